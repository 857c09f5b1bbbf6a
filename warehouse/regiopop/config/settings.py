"""What `regiopop.yml` may say."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from regiopop.config.birthplace import Birthplace
from regiopop.config.scenarios import AgeSchedule, Method, Scenario
from regiopop.config.sections import Amount, Section, Texts, Year, one_or_many, or_empty


class Source(Section):
    """How to read a file that is not in a native layout."""

    file: str
    """The path from the project's folder; `*` matches several files. A file may have several entries."""
    table: str | None = None
    """The table that it fills. Several files may fill one, if they do not overlap."""
    member: str | None = None
    """The file in a zip."""
    sheet: str | None = None
    """The worksheet."""
    from_table: str | None = None
    """The table of a DuckDB file or a JSON-stat bundle."""
    language: str | None = None
    """The language of a PC-Axis file."""
    encoding: str | None = None
    """The code page."""
    decimal: Literal[".", ","] | None = None
    """The decimal sign."""
    skip_rows: int = Field(0, ge=0)
    """Lines to pass over."""
    across: Annotated[list[str], one_or_many(str)] = []
    """The dimensions in the header, in order, where they are not found."""
    fill_down: Annotated[list[str], one_or_many(str)] = []
    """Columns whose blanks mean "as above"."""
    columns: dict[str, str] = {}
    """regiopop's name: the file's. A column without a header is `column 1`, `column 2`, …"""
    where: dict[str, Texts] = {}
    """Keeps the rows with this value, or one of a list."""
    sum_over: Annotated[list[str], one_or_many(str)] = []
    """Adds up over these columns. Any other column that splits rows is an error."""
    constants: dict[str, str] = {}
    """Fills a column that the file lacks."""
    recode: dict[str, dict[str, str | None]] = {}
    """Per column, the file's label: regiopop's. Rows recoded to one label are added up."""
    year_offset: int = Field(0, ge=-100, le=100)
    """Added to the years: 1 for stocks at the end of the year."""
    scale: float = Field(1, gt=0, allow_inf_nan=False)
    """Multiplies the values: 1000 for thousands, 0.001 for rates per thousand."""


class Conversion(Section):
    """A table of weights, and its columns."""

    file: str
    """The path from the project's folder."""
    old: str = Field(alias="from")
    """The column of the old zones."""
    new: str = Field(alias="to")
    """The column of the project's regions."""
    weight: str
    """The column by which an old zone is shared out."""


class Geography(Section):
    countries: Texts | None = None
    """Codes, names, EU27, EU28 or EFTA. Default: all that have stocks."""
    level: int | None = Field(None, ge=0, le=3)
    """The NUTS level. Default: the finest."""
    files: Texts | None = None
    """Lists of NUTS regions. The first gives the regions; others add names and typologies."""
    conversion: Conversion | None = None
    """Moves counts from old zones to the project's."""


class AgeLimits(Section):
    """Where working age, old age and very old age begin, for the dependency ratios."""

    working: int = Field(15, gt=0)
    """The first working age."""
    old: int = 65
    """The first old age."""
    very_old: int = 75
    """The first very old age."""


def _as_size(value: Any) -> Any:
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])(i?)B", str(value).strip(), re.IGNORECASE)
    if not size or float(size[1]) * 1000 ** "MGT".index(size[2].upper()) < 100:
        raise ValueError("write a size of 100MB or more, such as 500MB or 4GB")
    return f"{size[1]}{size[2].upper()}{size[3].lower()}B"


class Limits(Section):
    """What a build may take. None of it changes a result."""

    memory: Annotated[str, BeforeValidator(_as_size)] = "2GB"
    """DuckDB's; beyond it, it works on disk. The engine's arrays come on top."""
    threads: int | None = Field(None, ge=1, le=1024)
    """Also the number of processes that draw. Default: all cores."""
    result_rows: int = Field(200_000_000, ge=1)
    """Of results.cohort_accounts; a larger project is refused at once."""
    wait: Amount = 60
    """Seconds to wait for another build, a writer or a cluster. `--wait` overrides the first two."""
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
    """What weakens a destination's pull."""
    exponent: Amount = 1.0
    """Its power."""


class Estimation(Section):
    """How to estimate what the sources lack. `auto` takes the best that the data allows."""

    age_split: Literal["auto", "prorate", "karup_king", "sprague", "beers"] = "auto"
    """How groups are split: smoothly, in plain proportion, or by a formula (with `step: 1`)."""
    between_censuses: Literal["none", "cohort", "period"] = "none"
    """Interpolate the population for every year between two counts, by cohort or by age."""
    growth: Literal["linear", "geometric"] = "linear"
    """Of an interpolated population."""
    old_age_mortality: Literal["kannisto", "constant"] = "kannisto"
    """Inside the data's open age group."""
    activity: Literal["auto", "constant"] = "auto"
    """A smooth curve, or constant inside each group."""
    migration_model: Literal[
        "western_standard",
        "low_dependency",
        "high_dependency",
        "young_entry",
        "old_entry",
        "low_dependency_young_entry",
    ] = "western_standard"
    """One of the UN's model schedules, each for both sexes."""
    migration_parameters: dict[str, Amount] | None = None
    """In its place, the parameters of your own Rogers-Castro schedule."""
    internal_flows: Literal["auto", "pool", "matrix", "gravity"] = "auto"
    """How internal migrants find destinations; `auto` is as the data has them."""
    gravity: Gravity = Gravity()
    """For `internal_flows: gravity`."""
    reporter: Literal["larger", "origin", "destination"] = "larger"
    """Whose figure stands, of a flow that both countries report."""
    short_durations: Literal["as_counted", "linear", "exponential"] = "as_counted"
    """Raises the first year of `last_residence` to the trend of the next five."""
    residual: Literal["auto", "forward", "reverse", "averaged"] = "auto"
    """The kind of census survival; `auto` prefers vital statistics and life tables."""
    calibrate: Switch = "auto"
    """Whether migration is fitted to the observed change of each cohort."""
    internal_rate: float = Field(0.02, gt=0, le=0.2)
    """The yearly share who change region, where no data says."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "gravity" in self.model_fields_set and self.internal_flows != "gravity":
            raise ValueError("gravity has no effect without `internal_flows: gravity`")
        if (given := self.migration_parameters) is not None:
            # Here, so that an idle build need not import the engine.
            from regiopop_engine.demography.rogers_castro import PARAMETERS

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
    """The curve for death rates."""
    fertility: Literal["none", "topals", "concave_spline"] | None = None
    """The curve for birth rates."""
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
    """The curve for rates of leaving."""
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
    """The years to project from."""
    horizon: int | None = Field(None, ge=1)
    """The most years ahead. Default: up to the last population."""
    scenarios: Texts | None = None
    """Those to test. Default: status_quo and trend."""


class Settings(Section):
    base_year: Year | None = None
    """The projection starts from the stock at the start of this year."""
    end_year: Year | None = None
    """Between steps, the run goes on to the next. Without it nothing is projected, `base_year`
    may be left out, and results.indicators has the stocks as the scenario `observed`."""
    step: Annotated[Literal[1, 5], BeforeValidator(lambda v: {"1": 1, "5": 5}.get(str(v), v))] = 1
    """Years per step, and the width of an age group."""
    open_age: int = Field(100, ge=1, le=125)
    """The lower bound of the last age group."""
    reference_years: tuple[Year, Year] | None = None
    """[first, last]: the years of events pooled into rates. Default: the five before `base_year`."""
    method: Method = "movement"
    """A scenario may have its own."""
    smoothing: Smoothing | Literal["none", "topals", "europop"] = Smoothing()
    """How pooled rates are smoothed. Default: `topals`, or `europop` under `top_down`."""
    estimation: Annotated[Estimation, or_empty(Estimation)] = Estimation()
    """How gaps in the data are filled."""
    birthplace: Annotated[Birthplace, or_empty(Birthplace)] = Birthplace()
    """Groups and methods of the stocks by place of birth."""
    backtest: Annotated[Backtest, or_empty(Backtest)] = Backtest()
    """Projections from past years, to be compared with what happened."""
    male_birth_share: float = Field(0.512, ge=0, le=1)
    """For countries with neither births by sex nor `male_birth_shares`."""
    age_limits: AgeLimits = AgeLimits()
    """Where the ages of the dependency ratios begin."""
    limits: Annotated[Limits, or_empty(Limits)] = Limits()
    """What a build may take."""
    geography: Geography | None = None
    """NUTS regions, and changing zones."""
    eurostat_url: str = "https://ec.europa.eu/eurostat/api/dissemination"
    """Where `regiopop fetch eurostat` downloads from."""
    gisco_url: str = "https://gisco-services.ec.europa.eu/distribution/v2"
    """Where `regiopop fetch nuts` downloads from."""
    sources: Annotated[
        list[Source],
        one_or_many(Source),
        BeforeValidator(lambda v: v or [], json_schema_input_type=Source | list[Source] | None),
    ] = []
    """Files that are neither named after a table nor Eurostat's."""
    age_schedules: Annotated[dict[str, AgeSchedule], or_empty(dict[str, AgeSchedule])] = {}
    """Named figures by age, or by sex and age, for rules."""
    scenarios: Annotated[
        dict[str, Annotated[Scenario, or_empty(Scenario)]],
        BeforeValidator(lambda value: value or {"status_quo": {}}),
    ] = {"status_quo": Scenario()}
    """By name. Default: `status_quo` alone."""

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
