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
    """The method that estimates birthplaces in the years without full counts."""
    region: Texts | None = None
    """The regions, or areas above them, that take this method. Default: all."""
    years: Annotated[list[Year], Field(min_length=1, max_length=2), one_or_many(int)] | None = None
    """The year, or [first, last], in which this method is used. Default: all years."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.years and self.years != sorted(self.years):
            raise ValueError(f"years {self.years} must be [first, last], in order")
        return self


class Birthplace(Section):
    """How `harmonised.stocks_by_birthplace` is estimated."""

    groups: Literal["auto", "eu", "as_given"] = "auto"
    """`eu` sums countries of birth to native, eu and non_eu. `auto` does if it finds countries."""
    eu_on: date | None = None
    """The date on which EU membership is taken. Default: the 27 members since February 2020."""
    native: Texts | None = None
    """The labels of the native-born, where the country's code or name does not show them."""
    unknown: str = "spread"
    """The group for people of unknown birthplace, or `spread` to prorate them over the groups."""
    method: BirthplaceMethod = "auto"
    """The method that estimates birthplaces in the years without full counts."""
    overrides: Annotated[list[MethodOverride], one_or_many(MethodOverride)] = []
    """Other methods for some areas or years. Where two apply, the later one is used."""
    growth: Literal["linear", "geometric"] = "linear"
    """The form of change that interpolation and extrapolation assume between dates."""
    dividing_age: _Age = 35
    """`mixed_propagation` carries shares forward by age below this age, and by cohort from it."""
    weights: dict[_Age, Annotated[float, Field(ge=0, le=1)]] = {}
    """For `weighted_propagation`, {age: weight of the cohort's share}, linear between the ages."""
    borrow: dict[str, str] = {}
    """{area: donor}: an area without counts by birthplace borrows the shares of its donor."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        weighted = "weighted_propagation" in {self.method, *(o.method for o in self.overrides)}
        if weighted != bool(self.weights):
            raise ValueError("weighted_propagation and `weights`, as in {0: 0, 40: 1}, go together")
        return self
