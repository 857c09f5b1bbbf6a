"""Keep queries, exports and reports from writing over a project's own files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import duckdb

from regiopop.config.project_file import read_settings
from regiopop.sources.listing import candidates, would_be_read
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import DATA, MODELS, PROJECT_FILE, WAREHOUSE, WORK

# Settings and functions that have DuckDB write a profile, a log or its temporary files somewhere.
_NAMES_AN_OUTPUT = re.compile(
    r"profil(e|ing)_output|enable_(profiling|logging)|log_query_path|temp_directory|logging_output"
)
_LEAVES_ITS_FOLDER = re.compile(r"(?is)\b(filename_pattern|file_extension)\b.*\.\.[/\\]")


def refuse_own(folder: Path, target: Path) -> None:
    """Refuse a target that is one of the project's files, lies in one of its folders or holds one."""
    path, is_named = target.expanduser().resolve(), False
    names = [DATA, MODELS, WORK, PROJECT_FILE, WAREHOUSE, f"{WAREHOUSE}.wal"]
    with suppress(RegiopopError):
        settings = read_settings(folder)
        names += candidates(folder, settings)
        is_named = would_be_read(folder, settings, path)
    for own in ((folder / name).resolve() for name in names):
        if path.is_relative_to(own) and own.is_dir():
            raise RegiopopError(f"{target} is among the project's inputs. Write to another place.")
        if own.is_relative_to(path) or (own.exists() and path.exists() and own.samefile(path)):
            raise RegiopopError(
                f"The project's {own.name} would be overwritten. Write to another place."
            )
    if is_named:
        raise RegiopopError(f"{target} would be read as an input. Write to another place.")


def _tokens(sql: str) -> Iterator[tuple[str, str]]:
    """Each token's kind and text. What stands in brackets is one token, of the kind `bracket`."""
    text, depth, opened = sql.encode(), 0, 0
    found = [(at, kind.name) for at, kind in duckdb.tokenize(sql)]
    for (start, kind), (end, _) in pairwise([*found, (len(text), "")]):
        token = text[start:end].decode().strip()
        if kind == "operator" and token.startswith("("):
            opened, depth = opened if depth else start, depth + 1
        elif kind == "operator" and token.startswith(")"):
            if not (depth := depth - 1):
                yield "bracket", text[opened:end].decode()
        elif not depth and kind != "comment":
            yield kind, token


def _written(sql: str) -> list[str]:
    """The expressions for the paths that one statement would write to."""
    if _NAMES_AN_OUTPUT.search(sql.lower()):
        return re.findall(r"'(?:[^']|'')+'", sql)
    tokens = list(_tokens(sql))
    words = [text.lower() if kind == "keyword" else "" for kind, text in tokens]
    places = []
    if "copy" in words and "to" in words and words[1:3] != ["from", "database"]:
        places = tokens[words.index("to") + 1 :]
    # As the warehouse is opened read-only, so is a database that is attached without saying otherwise.
    attaches = words[:1] == ["attach"] and re.search(
        r"read_?write|read_?only\b(?!\s*(true)?\s*[,)])", sql.lower()
    )
    if attaches or words[:1] == ["export"]:
        places = [each for each in tokens if each[0] in ("string_const", "bracket")]
    if not places:
        return []
    kind, text = places[0]
    if kind in ("string_const", "bracket") or text[0] in "?$":
        return [text]
    parts = re.match(r'"[^"]*"|[^\s(;]+', "".join(each for _, each in places))
    return [f"$${parts[0].strip(chr(34))}$$"] if parts else []


def checked(
    warehouse: duckdb.DuckDBPyConnection, folder: Path, sql: str, parameters: Sequence[object] = ()
) -> str:
    """Run all but the last statement, which is given back. Each is checked before it runs."""
    statements = [each.query for each in warehouse.extract_statements(sql)]
    for place, statement in enumerate(statements, 1):
        for expression in _written(statement):
            if re.fullmatch(r"[?$]\w*", expression):
                paths = [str(each) for each in parameters if isinstance(each, str | Path)]
            else:
                paths = [str(path) for (path,) in warehouse.sql(f"select {expression}").fetchall()]
            if not paths:
                raise RegiopopError("Name the file to write in the query itself.")
            if _LEAVES_ITS_FOLDER.search(statement):
                raise RegiopopError("The files' names may not lead out of their folder with `..`.")
            ((home,),) = warehouse.sql("select current_setting('home_directory')").fetchall()
            for path in paths:
                plain = re.sub(r"^(file://|duckdb:|sqlite:)", "", path)
                at_home = home and plain.startswith("~")
                refuse_own(folder, Path(home + plain[1:] if at_home else plain))
        if place < len(statements):
            warehouse.execute(statement)
    return statements[-1] if statements else sql
