"""What a data check found, as a row of `harmonised.data_checks`."""

from typing import Literal, NamedTuple

import polars as pl

SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("check_name", "input_table", "region"), pl.String()),
        "year": pl.Int32(),
        **dict.fromkeys(("observed", "expected"), pl.Float64()),
        **dict.fromkeys(("action", "message"), pl.String()),
    }
)
# A finding that is `refused` stops the build, and so is never stored.
Action = Literal["noted", "adjusted", "left_out", "refused"]


class Finding(NamedTuple):
    check_name: str
    input_table: str
    region: str | None
    year: int | None
    observed: float
    expected: float
    action: Action
    message: str
