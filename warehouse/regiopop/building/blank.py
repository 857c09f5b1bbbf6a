"""A warehouse with every view and seed and all tables empty, from which new ones start."""

from pathlib import Path

from regiopop.config.settings import Limits
from regiopop.database.ledger import Ledger, Relation
from regiopop.database.query import quoted
from regiopop.database.resources import connect
from regiopop.support import cache
from regiopop.support.digests import program_digest

_KEY = "blank warehouse"
_SEEDS = "reference"


def start_blank(path: Path) -> Ledger:
    """Write the blank warehouse to `path`, if the cache has it. Gives what the file then holds."""
    content, built = cache.get(_KEY) or (None, {})
    if not content:
        return Ledger()
    path.write_bytes(content)
    return Ledger({"program": program_digest()}, built=built)


def keep_blank(finished: Path, built: dict[Relation, str], limits: Limits) -> None:
    """Cache the blank form of a warehouse that holds nothing of the user's own making."""
    path = finished.with_name("blank.duckdb")
    with connect(path, limits) as blank:
        file = str(finished).replace("'", "''")
        blank.execute(f"attach '{file}' as finished (read_only)")
        blank.execute("copy from database finished to blank (schema)")
        for seed in (quoted(name) for schema, name in built if schema == _SEEDS):
            blank.execute(f"insert into {_SEEDS}.{seed} from finished.{_SEEDS}.{seed}")
        blank.execute("detach finished")
    cache.put(_KEY, (path.read_bytes(), built))
    path.unlink()
