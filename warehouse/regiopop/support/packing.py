"""Lets an object with a large frame come out of the cache without the cost of unpacking that."""

from typing import TYPE_CHECKING, Any

import polars as pl

# A frame with fewer rows than this is not worth packing.
_LARGE = 20_000


def _packed(rows: pl.DataFrame) -> tuple[bytes, pl.Schema]:
    """Input rows are mostly empty columns and repeated labels, which pack to very little."""
    filled = [each for each in rows if each.null_count() < len(rows)]
    labels = (pl.col(e.name).cast(pl.Categorical) for e in filled if e.dtype == pl.String)
    packed = pl.DataFrame(filled).with_columns(labels).write_ipc(None, compression="lz4")
    return packed.getvalue(), rows.schema


def _unpacked(packed: bytes, schema: pl.Schema) -> pl.DataFrame:
    rows = pl.read_ipc(packed)
    return rows.select(
        pl.col(name).cast(kind) if name in rows else pl.lit(None, kind).alias(name)
        for name, kind in schema.items()
    )


class PacksRows:
    """Pickles the attribute `rows` packed, and unpacks it when it is first used.

    A build that changes only a scenario needs no more than the digests that stand beside the rows.
    """

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if len(state.get("rows", ())) >= _LARGE:
            state["_packed"] = _packed(state.pop("rows"))
        return state

    # Hidden from mypy, which would otherwise allow any attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> pl.DataFrame:
            if name != "rows":
                raise AttributeError(name)
            return vars(self).setdefault("rows", _unpacked(*self._packed))
