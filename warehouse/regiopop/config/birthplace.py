"""What `birthplace:` in the project file may say."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from regiopop.config.sections import Section, Texts, Year, one_or_many

BirthplaceMethod = Literal[
    "auto",
    "cohort_interpolation",
    "period_interpolation",
    "cohort_propagation",
    "period_propagation",
    "mixed_propagation",
    "weighted_propagation",
    "component",
]
_Age = Annotated[int, Field(ge=0, le=125)]


class MethodOverride(Section):
    method: BirthplaceMethod
    """For the years without full counts."""
    region: Texts | None = None
    """Regions, or areas above them. Default: all."""
    years: Annotated[list[Year], Field(min_length=1, max_length=2), one_or_many(int)] | None = None
    """One year, or [first, last]. Default: all."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.years and self.years != sorted(self.years):
            raise ValueError(f"years {self.years} must be [first, last], in order")
        return self


class Birthplace(Section):
    """How `harmonised.stocks_by_birthplace` is estimated."""

    groups: Literal["auto", "eu", "as_given"] = "auto"
    """`eu` sums countries to native, eu and non_eu. `auto` does if the labels are countries."""
    eu_on: date | None = None
    """The day whose members are the EU. Default: the 27 since February 2020."""
    native: Texts | None = None
    """Labels that mean the country of residence, where its code or name does not show it."""
    unknown: str = "spread"
    """`spread`, or the group that takes those of unknown birthplace."""
    method: BirthplaceMethod = "auto"
    """For the years without full counts."""
    overrides: Annotated[list[MethodOverride], one_or_many(MethodOverride)] = []
    """Methods for some areas or years. A later one wins."""
    growth: Literal["linear", "geometric"] = "linear"
    """Of interpolation and extrapolation."""
    dividing_age: _Age = 35
    """`mixed_propagation` carries shares by age below it, and by cohort from it on."""
    weights: dict[_Age, Annotated[float, Field(ge=0, le=1)]] = {}
    """For `weighted_propagation`: the cohort's weight at some ages, linear between them."""
    borrow: dict[str, str] = {}
    """Areas without counts, each with the area whose shares it takes."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        weighted = "weighted_propagation" in {self.method, *(o.method for o in self.overrides)}
        if weighted != bool(self.weights):
            raise ValueError("weighted_propagation and `weights`, as in {0: 0, 40: 1}, go together")
        return self
