"""What `regiopop.yml` may say."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from regiopop.birthplace.options import Birthplace
from regiopop.scenarios.language import AgeSchedule, Method, Scenario
from regiopop.sections import Amount, Section, Texts, Year, one_or_many, or_empty


class Source(Section):
    """How to read a file that is not in a native layout."""

    file: str
    table: str | None = None
    member: str | None = None
    sheet: str | None = None
    from_table: str | None = None
    language: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    skip_rows: int = Field(0, ge=0)
    across: Annotated[list[str], one_or_many(str)] = []
    fill_down: Annotated[list[str], one_or_many(str)] = []
    columns: dict[str, str] = {}
    where: dict[str, Texts] = {}
    sum_over: Annotated[list[str], one_or_many(str)] = []
    constants: dict[str, str] = {}
    recode: dict[str, dict[str, str | None]] = {}
    year_offset: int = Field(0, ge=-100, le=100)
    scale: float = Field(1, gt=0, allow_inf_nan=False)


class Conversion(Section):
    """A table of weights, and its columns."""

    file: str
    old: str = Field(alias="from")
    new: str = Field(alias="to")
    weight: str


class Geography(Section):
    countries: Texts | None = None
    level: int | None = Field(None, ge=0, le=3)
    files: Texts | None = None
    conversion: Conversion | None = None


class AgeLimits(Section):
    """Where working age, old age and very old age begin, for the dependency ratios."""

    working: int = Field(15, gt=0)
    old: int = 65
    very_old: int = 75


def _as_size(value: Any) -> Any:
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])(i?)B", str(value).strip(), re.IGNORECASE)
    if not size or float(size[1]) * 1000 ** "MGT".index(size[2].upper()) < 100:
        raise ValueError("write a size of 100MB or more, such as 500MB or 4GB")
    return f"{size[1]}{size[2].upper()}{size[3].lower()}B"


class Limits(Section):
    """What a build may take. None of it changes a result."""

    memory: Annotated[str, BeforeValidator(_as_size)] = "2GB"
    threads: int | None = Field(None, ge=1, le=1024)
    result_rows: int = Field(200_000_000, ge=1)
    wait: Amount = 60
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then make the draws."""


Switch = Annotated[
    Literal["auto", "always", "never"],
    BeforeValidator(
        lambda value: {"true": "always", "false": "never"}.get(str(value).lower(), value),
        json_schema_input_type=Literal["auto", "always", "never"] | bool,
    ),
]


class Gravity(Section):
    by: Literal["distance", "economic_index"] = "distance"
    exponent: Amount = 1.0


class Estimation(Section):
    """How to estimate what the sources lack. `auto` takes the best that the data allows."""

    age_split: Literal["auto", "prorate", "karup_king", "sprague", "beers"] = "auto"
    between_censuses: Literal["none", "cohort", "period"] = "none"
    """Interpolate the population for every year between two counts, by cohort or by age."""
    growth: Literal["linear", "geometric"] = "linear"
    """Of an interpolated population."""
    old_age_mortality: Literal["kannisto", "constant"] = "kannisto"
    activity: Literal["auto", "constant"] = "auto"
    migration_model: Literal[
        "western_standard",
        "low_dependency",
        "high_dependency",
        "young_entry",
        "old_entry",
        "low_dependency_young_entry",
    ] = "western_standard"
    migration_parameters: dict[str, Amount] | None = None
    internal_flows: Literal["auto", "pool", "matrix", "gravity"] = "auto"
    gravity: Gravity = Gravity()
    reporter: Literal["larger", "origin", "destination"] = "larger"
    short_durations: Literal["as_counted", "linear", "exponential"] = "as_counted"
    residual: Literal["auto", "forward", "reverse", "averaged"] = "auto"
    calibrate: Switch = "auto"
    internal_rate: float = Field(0.02, gt=0, le=0.2)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "gravity" in self.model_fields_set and self.internal_flows != "gravity":
            raise ValueError("gravity has no effect without `internal_flows: gravity`")
        if (given := self.migration_parameters) is not None:
            # Here, so that an idle build need not import the engine.
            from regiopop_engine.migration.rogers_castro import PARAMETERS

            if "migration_model" in self.model_fields_set:
                raise ValueError("give migration_model or migration_parameters, not both")
            if not any(set(given) == set(names) for names in PARAMETERS.values()):
                families = "; ".join(", ".join(names) for names in PARAMETERS.values())
                raise ValueError(f"migration_parameters must be one of these sets: {families}")
            if given["c"] == 0:
                raise ValueError("migration_parameters needs c above 0, or some ages never move")
        return self


class Smoothing(Section):
    """What is left out is as in `europop` under `method: top_down`, and else `topals`."""

    mortality: Literal["none", "topals", "heligman_pollard"] | None = None
    fertility: Literal["none", "topals", "concave_spline"] | None = None
    migration: (
        Literal[
            "none",
            "topals",
            "rogers_castro_7",
            "rogers_castro_9",
            "rogers_castro_11",
            "rogers_castro_13",
        ]
        | None
    ) = None
    level: Literal["pooled", "latest_year"] | None = None
    """The births and deaths that the rates give back."""


_PRESETS = {
    "none": Smoothing(mortality="none", fertility="none", migration="none", level="pooled"),
    "topals": Smoothing(mortality="topals", fertility="topals", migration="topals", level="pooled"),
    "europop": Smoothing(
        mortality="heligman_pollard",
        fertility="concave_spline",
        migration="rogers_castro_13",
        level="latest_year",
    ),
}


class Backtest(Section):
    """Fills results.backtests."""

    base_years: Annotated[
        list[Year], one_or_many(int), AfterValidator(lambda v: sorted(set(v)))
    ] = []
    horizon: int | None = Field(None, ge=1)
    """The most years ahead. Default: up to the last population."""
    scenarios: Texts | None = None
    """Those to test. Default: status_quo and trend."""


class Settings(Section):
    base_year: Year | None = None
    end_year: Year | None = None
    step: Annotated[Literal[1, 5], BeforeValidator(lambda v: {"1": 1, "5": 5}.get(str(v), v))] = 1
    open_age: int = Field(100, ge=1, le=125)
    reference_years: tuple[Year, Year] | None = None
    method: Method = "movement"
    smoothing: Smoothing | Literal["none", "topals", "europop"] = Smoothing()
    estimation: Annotated[Estimation, or_empty(Estimation)] = Estimation()
    birthplace: Annotated[Birthplace, or_empty(Birthplace)] = Birthplace()
    backtest: Annotated[Backtest, or_empty(Backtest)] = Backtest()
    male_birth_share: float = Field(0.512, ge=0, le=1)
    age_limits: AgeLimits = AgeLimits()
    limits: Annotated[Limits, or_empty(Limits)] = Limits()
    geography: Geography | None = None
    eurostat_url: str = "https://ec.europa.eu/eurostat/api/dissemination"
    gisco_url: str = "https://gisco-services.ec.europa.eu/distribution/v2"
    sources: Annotated[
        list[Source],
        one_or_many(Source),
        BeforeValidator(lambda v: v or [], json_schema_input_type=Source | list[Source] | None),
    ] = []
    age_schedules: Annotated[dict[str, AgeSchedule], or_empty(dict[str, AgeSchedule])] = {}
    scenarios: Annotated[
        dict[str, Annotated[Scenario, or_empty(Scenario)]],
        BeforeValidator(lambda value: value or {"status_quo": {}}),
    ] = {"status_quo": Scenario()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.end_year and not self.base_year:
            raise ValueError("end_year needs a base_year to project from")
        if self.end_year and self.base_year and self.end_year <= self.base_year:
            raise ValueError(f"end_year {self.end_year} must be after base_year {self.base_year}")
        if self.open_age % self.step:
            raise ValueError(f"open_age {self.open_age} must be a multiple of step {self.step}")
        first, last = self.reference_years or (0, 0)
        if first > last:
            raise ValueError(f"reference_years [{first}, {last}] must be [first, last], in order")
        limits = self.age_limits
        if not limits.working < limits.old <= limits.very_old:
            raise ValueError("age_limits must rise from working to old to very_old")
        for name in sorted(limits.model_fields_set):
            if (age := getattr(limits, name)) % self.step or age > self.open_age:
                raise ValueError(
                    f"age_limits.{name} {age} must begin an age group: "
                    f"a multiple of step {self.step}, up to open_age {self.open_age}"
                )
        return self

    @property
    def first_year(self) -> int:
        """`base_year`, once the project has been read: without a projection it has a default."""
        assert self.base_year is not None
        return self.base_year

    @property
    def smoothers(self) -> Smoothing:
        if isinstance(self.smoothing, str):
            return _PRESETS[self.smoothing]
        usual = _PRESETS["europop" if self.method == "top_down" else "topals"]
        return usual.model_copy(update=self.smoothing.model_dump(exclude_none=True))

    @property
    def reference_period(self) -> tuple[int, int]:
        return self.reference_years or (self.first_year - 5, self.first_year - 1)

    @property
    def final_year(self) -> int:
        """`end_year`, or the first year after it on which a step ends."""
        end = self.end_year or self.first_year
        return end + (self.first_year - end) % self.step
