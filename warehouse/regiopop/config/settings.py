"""What `regiopop.yml` may say."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from regiopop.config.birthplace import Birthplace
from regiopop.config.data_checks import Check, Counted, Years
from regiopop.config.scenarios import AgeSchedule, Method, Scenario
from regiopop.config.sections import Amount, Section, Texts, Year, one_or_many, or_empty


class Exclusion(Section):
    labels: Texts = Field(alias="not")
    """The labels whose rows are left out."""


class Source(Section):
    """How to read a file whose name, columns or labels are not those of an input table."""

    file: str
    """The path from the project's folder, in which `*` matches several files. A file may have
    several entries."""
    table: str | None = None
    """The input table that the file fills. Several files may fill one, if they do not overlap."""
    member: str | None = None
    """The file to read from inside a zip archive."""
    sheet: Texts | None = None
    """The worksheet to read from a workbook, or a list of them, in which `*` matches anything.
    Default: those that together hold the table."""
    from_table: str | None = None
    """The table to read from a DuckDB file or a JSON-stat bundle."""
    language: str | None = None
    """The language in which to read a multilingual PC-Axis file."""
    encoding: str | None = None
    """The file's character encoding, such as `cp1250`. Default: detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal sign of the file's numbers. Default: detected."""
    skip_rows: int = Field(0, ge=0)
    """The number of lines to skip at the top of the file."""
    across: Annotated[list[str], one_or_many(str)] = []
    """The dimensions across the header of a wide table, in order, if they are not detected."""
    fill_down: Annotated[list[str], one_or_many(str)] = []
    """The columns in which a blank cell means "as above"."""
    columns: dict[str, Texts] = {}
    """Pairs of {regiopop's name for a column: the file's}, or a list of the file's for a key in
    several columns. A column without a header is called `column 1`, `column 2` and so on."""
    where: dict[str, Texts | Exclusion] = {}
    """{column: label or list of labels}: only the rows that have these are read. `{not: …}` in
    place of the labels leaves rows out, and `*` in a label matches anything."""
    sum_over: Annotated[list[str], one_or_many(str)] = []
    """The columns over which counts are added up. Any other column that splits rows is an error."""
    constants: dict[str, str] = {}
    """{column: value} for columns that the file lacks, such as the year of a single census."""
    recode: dict[str, dict[str, str | None]] = {}
    """{column: {the file's label: regiopop's}}. Rows recoded to the same label are added up."""
    year_offset: int = Field(0, ge=-100, le=100)
    """A number added to the file's years: 1 for populations at the end of the year. It replaces
    the day that the file states."""
    scale: float = Field(1, gt=0, allow_inf_nan=False)
    """A factor on the file's values: 1000 for thousands, 0.001 for rates per thousand. It replaces
    the unit that the file states."""
    unit: Literal["probability"] | None = None
    """Says that a table of rates holds probabilities: by `age` a life table's q, and by
    `age_reached` shares of the cohort at the year's start."""

    def header(self, name: str) -> str:
        """The file's name for one of the input table's columns."""
        return " + ".join(self.columns.get(name, [name]))


class Conversion(Section):
    """A table of weights that converts counts from old zones to the project's regions."""

    file: str
    """The path of the table of weights, from the project's folder."""
    old: str = Field(alias="from")
    """The column that has the codes of the old zones."""
    new: str = Field(alias="to")
    """The column that has the codes of the project's regions."""
    weight: str
    """The column of weights, in proportion to which an old zone's counts are divided."""


class Geography(Section):
    countries: Texts | None = None
    """The countries, as codes, names, EU27, EU28 or EFTA. Default: all that have a population."""
    level: int | None = Field(None, ge=0, le=3)
    """The NUTS level of the regions. Default: the finest available."""
    files: Texts | None = None
    """Files that list NUTS regions. The first gives the regions; others add names and types."""
    conversion: Conversion | None = None
    """Converts counts from old zones to the project's regions, where boundaries have changed."""
    part_of_country: bool = False
    """Whether the regions exchange internal migrants with `rest_of_country`, as a lone region
    always does."""


class AgeLimits(Section):
    """Where working age, old age and very old age begin, for the dependency ratios."""

    working: int = Field(15, gt=0)
    """The age at which working age begins."""
    old: int = 65
    """The age at which old age begins."""
    very_old: int = 75
    """The age at which very old age begins."""


def _as_size(value: Any) -> Any:
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])(i?)B", str(value).strip(), re.IGNORECASE)
    if not size or float(size[1]) * 1000 ** "MGT".index(size[2].upper()) < 100:
        raise ValueError("write a size of 100MB or more, such as 500MB or 4GB")
    return f"{size[1]}{size[2].upper()}{size[3].lower()}B"


class Limits(Section):
    """The resources that a build may use. None of these settings changes a result."""

    memory: Annotated[str, BeforeValidator(_as_size)] = "2GB"
    """The memory that DuckDB may use before it works on disk. The engine's arrays come on top."""
    threads: int | None = Field(None, ge=1, le=1024)
    """The number of threads, and of processes that simulate intervals. Default: all cores."""
    result_rows: int = Field(200_000_000, ge=1)
    """The most rows that `results.cohort_accounts` may have. A larger project is refused."""
    wait: Amount = 60
    """Seconds to wait for another build, a writer or a cluster. `--wait` overrides the first two."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then run the simulations for intervals."""


Switch = Annotated[
    Literal["auto", "always", "never"],
    BeforeValidator(
        lambda value: {"true": "always", "false": "never"}.get(str(value).lower(), value),
        json_schema_input_type=Literal["auto", "always", "never"] | bool,
    ),
]


class Gravity(Section):
    by: Literal["distance", "economic_index"] = "distance"
    """What deters migrants in the gravity model: distance, or how much richer their origin is."""
    exponent: Amount = 1.0
    """The power to which the gravity model raises that deterrent."""


class Estimation(Section):
    """How to estimate what the sources lack. `auto` takes the best that the data allows."""

    age_split: Literal["auto", "prorate", "karup_king", "sprague", "beers"] = "auto"
    """How age groups are split: smoothly (`auto`), by prorating, or by a formula (`step: 1`)."""
    between_censuses: Literal["none", "cohort", "period"] = "none"
    """Interpolates the population in every year between two censuses, by cohort or by age."""
    growth: Literal["linear", "geometric"] = "linear"
    """The form of growth by which a population is interpolated between censuses."""
    old_age_mortality: Literal["kannisto", "constant"] = "kannisto"
    """How death rates run within the data's open age group: on Kannisto's curve, or level."""
    activity: Literal["auto", "constant"] = "auto"
    """How activity rates run within the data's age groups: on a smooth curve (`auto`), or level."""
    migration_model: Literal[
        "western_standard",
        "low_dependency",
        "high_dependency",
        "young_entry",
        "old_entry",
        "low_dependency_young_entry",
    ] = "western_standard"
    """The UN model migration schedule that gives migrants their ages where the data has none."""
    migration_parameters: dict[str, Amount] | None = None
    """The parameters of your own Rogers-Castro schedule, in place of `migration_model`."""
    internal_flows: Literal["auto", "pool", "matrix", "gravity"] = "auto"
    """How internal migrants get destinations: through a migrant pool, an origin-destination matrix
    or a gravity model. `auto` follows the data."""
    gravity: Gravity = Gravity()
    """The form of the gravity model, for `internal_flows: gravity`."""
    reporter: Literal["larger", "origin", "destination"] = "larger"
    """Whose count is used for a flow that both the origin and the destination country report."""
    short_durations: Literal["as_counted", "linear", "exponential"] = "as_counted"
    """Raises the first year's count in `last_residence` to the trend of the next five years."""
    residual: Literal["auto", "forward", "reverse", "averaged"] = "auto"
    """The census survival method that estimates net migration as a residual. `auto` prefers vital
    statistics and life tables."""
    calibrate: Switch = "auto"
    """Whether migration rates are calibrated to the observed change of each cohort."""
    internal_rate: float = Field(0.02, gt=0, le=0.2)
    """The share of people assumed to change region each year, where no data gives it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if "gravity" in self.model_fields_set and self.internal_flows != "gravity":
            raise ValueError("gravity has no effect without `internal_flows: gravity`")
        if (given := self.migration_parameters) is not None:
            # This is imported late, so that a build with nothing to do need not load the engine.
            from regiopop_engine.demography.rogers_castro import PARAMETERS

            if "migration_model" in self.model_fields_set:
                raise ValueError("give migration_model or migration_parameters, not both")
            if not any(set(given) == set(names) for names in PARAMETERS.values()):
                families = "; ".join(", ".join(names) for names in PARAMETERS.values())
                raise ValueError(f"migration_parameters must be one of these sets: {families}")
            if given["c"] == 0:
                raise ValueError("migration_parameters needs c above 0, or some ages never move")
        return self


_MigrationCurve = Literal[
    "none", "topals", "rogers_castro_7", "rogers_castro_9", "rogers_castro_11", "rogers_castro_13"
]


class Smoothing(Section):
    """How base rates are smoothed over age. A key that is left out is as in `topals`, or under
    `method: top_down` as in `europop`."""

    mortality: Literal["none", "topals", "heligman_pollard"] | None = None
    """The curve that smooths age-specific death rates."""
    fertility: Literal["none", "topals", "concave_spline"] | None = None
    """The curve that smooths age-specific fertility rates."""
    migration: _MigrationCurve | None = None
    """The curve that smooths out-migration rates, internal and international."""
    level: Literal["pooled", "latest_year"] | None = None
    """Whether smoothed rates reproduce the births and deaths of all reference years or the last."""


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
    """Projections from past years, compared with what happened in `results.backtests`."""

    base_years: Annotated[
        list[Year], one_or_many(int), AfterValidator(lambda v: sorted(set(v)))
    ] = []
    """The past jump-off years to project from."""
    horizon: int | None = Field(None, ge=1)
    """The most years to project ahead. Default: up to the last observed population."""
    scenarios: Texts | None = None
    """The scenarios to back-test. Default: `status_quo` and `trend`."""


def _as_day(value: str) -> str:
    try:
        day = date.fromisoformat(f"2001-{value}")
    except ValueError:
        raise ValueError("write a month and a day, as in 06-30") from None
    if (day.month, day.day) == (12, 31):
        raise ValueError(
            "a stock of 31 December is the stock at the start of the next year. Remove stock_date, "
            "and add `year_offset: 1` to each source that labels such a stock with the old year"
        )
    return f"{day:%m-%d}"


class Settings(Section):
    base_year: Year | None = None
    """The jump-off year: the projection starts from the population at the start of this year."""
    end_year: Year | None = None
    """The year in which the projection ends, rounded up to a whole step. Without it nothing is
    projected, `base_year` is optional, and `results.indicators` has the scenario `observed`."""
    step: Annotated[Literal[1, 5], BeforeValidator(lambda v: {"1": 1, "5": 5}.get(str(v), v))] = 1
    """The years in a projection step, which is also the width of an age group."""
    open_age: int = Field(100, ge=1, le=125)
    """The age at which the last, open age group begins."""
    stock_date: Annotated[str, AfterValidator(_as_day)] | None = None
    """The day of the year to which stocks refer, such as `06-30`. A year's events lie between its
    stock and the next. Default: the day that the population's files state, or else `01-01`."""
    reference_years: tuple[Year, Year] | None = None
    """The years [first, last] pooled into the base rates. Default: the five before `base_year`."""
    exclude_years: dict[Counted, Years] | Years = []
    """Years that are left out of every pooled rate and residual: a list, or {input table: list}."""
    accept: Annotated[list[Check], one_or_many(Check)] = []
    """The data checks that you have looked at. They no longer refuse, adjust or warn."""
    method: Method = "movement"
    """The variant of the cohort-component method. A scenario may choose its own."""
    smoothing: Smoothing | Literal["none", "topals", "europop"] = Smoothing()
    """How base rates are smoothed over age. Default: `topals`, or `europop` under `top_down`."""
    estimation: Annotated[Estimation, or_empty(Estimation)] = Estimation()
    """How gaps in the data are filled."""
    population_groups: Literal["birthplace"] | None = None
    """Projects by place of birth, from `population_by_birthplace`. Other groups need no setting,
    only a column `population_group` in the population."""
    birthplace: Annotated[Birthplace, or_empty(Birthplace)] = Birthplace()
    """The groups and methods by which the population by place of birth is estimated."""
    backtest: Annotated[Backtest, or_empty(Backtest)] = Backtest()
    """Projections from past years, to be compared with what happened."""
    male_birth_share: float = Field(0.512, ge=0, le=1)
    """The share of boys among births, where neither `births` nor `male_birth_shares` gives it."""
    institutional_share_from: int = Field(75, ge=0)
    """The age from which the institutional population keeps its share of the people. Below it, its
    number stays."""
    age_limits: AgeLimits = AgeLimits()
    """The ages at which working age, old age and very old age begin in the dependency ratios."""
    limits: Annotated[Limits, or_empty(Limits)] = Limits()
    """The memory, threads and time that a build may use."""
    geography: Geography | None = None
    """The choice of NUTS regions, and the conversion of counts from old zones."""
    eurostat_url: str = "https://ec.europa.eu/eurostat/api/dissemination"
    """Where `regiopop fetch eurostat` downloads from."""
    gisco_url: str = "https://gisco-services.ec.europa.eu/distribution/v2"
    """Where `regiopop fetch nuts` downloads from."""
    sources: Annotated[
        list[Source],
        one_or_many(Source),
        BeforeValidator(lambda v: v or [], json_schema_input_type=Source | list[Source] | None),
    ] = []
    """How to read the files that are neither named after an input table nor Eurostat's."""
    age_schedules: Annotated[dict[str, AgeSchedule], or_empty(dict[str, AgeSchedule])] = {}
    """Named age profiles for rules to refer to: {name: {age: value}}, or that for each sex."""
    scenarios: Annotated[
        dict[str, Annotated[Scenario, or_empty(Scenario)]],
        BeforeValidator(lambda value: value or {"status_quo": {}}),
    ] = {"status_quo": Scenario()}
    """The scenarios to project, by name. Default: `status_quo`, which keeps the base rates."""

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
        if self.institutional_share_from % self.step:
            raise ValueError(f"institutional_share_from must be a multiple of step {self.step}")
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
        """The jump-off year. Reading a project fills it in where the file has no `base_year`."""
        assert self.base_year is not None
        return self.base_year

    @property
    def excluded(self) -> dict[str, list[int]]:
        """`exclude_years` for each input table."""
        if isinstance(self.exclude_years, dict):
            return {str(table): years for table, years in self.exclude_years.items()}
        return dict.fromkeys(get_args(Counted), self.exclude_years)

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
        """The year in which the last step ends: `end_year`, rounded up to a whole step."""
        end = self.end_year or self.first_year
        return end + (self.first_year - end) % self.step
