"""The settings that give the user the last word on the data checks."""

from typing import Annotated, Literal

from regiopop.config.sections import Year, one_or_many

Check = Literal[
    "stock_break",
    "stock_jump",
    "empty_year",
    "partial_year",
    "wrong_scale",
    "probabilities",
    "sex_ratio",
    "age_heaping",
]
Counted = Literal[
    "population",
    "births",
    "deaths",
    "immigration",
    "emigration",
    "net_migration",
    "internal_migration",
    "international_migration",
    "group_transitions",
]
Years = Annotated[list[Year], one_or_many(int)]
