"""What a scenario may say."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from regiopop.config.sections import Amount, Section, Texts, Year, one_or_many, or_empty
from regiopop.config.uncertainty import Uncertainty
from regiopop.support.errors import listing

Number = Annotated[float, Field(allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_SOME = Field(min_length=1)
Amounts = Amount | Annotated[dict[Year, Amount], _SOME]
Numbers = Number | Annotated[dict[Year, Number], _SOME]
Shares = Share | Annotated[dict[Year, Share], _SOME]
Interpolation = Literal["linear", "step", "hermite", "hermite_printed", "exponential"]
Method = Literal["movement", "top_down", "transition"]


def _as_pair(value: Any) -> Any:
    """Read `2010-2019` as a pair, which is how a spreadsheet's cell holds one."""
    pair = isinstance(value, str) and re.fullmatch(r"([\d.]+) ?[-–;] ?([\d.]+)", value)
    return pair.groups() if pair else value


Period = Annotated[
    tuple[Year, Year], BeforeValidator(_as_pair, json_schema_input_type=tuple[Year, Year] | str)
]
Bounds = Annotated[tuple[Amount, Amount], BeforeValidator(_as_pair)]
ByAge = Annotated[dict[str, Amount], _SOME]
AgeSchedule = ByAge | Annotated[dict[Literal["female", "male"], ByAge], _SOME]

_SHAPE = ("interpolation", "initial_slope", "decay")
_PATH = (*_SHAPE, "start")
_AGES = ("schedule", "loss_schedule")
# Each setting, and the keys that may stand beside it in a component that has them.
SETTINGS = {
    "multiplier": (*_PATH, "part"),
    "chained": ("part",),
    "zero_by": ("part",),
    "tfr": _PATH,
    "mean_age": _PATH,
    "life_expectancy": (*_PATH, "gain"),
    "record_gain": ("record", "convergence", "start", "gain"),
    "offset": (*_SHAPE, *_AGES, "gain", "part"),
    "migrants": (*_PATH, *_AGES, "part"),
    "rate": (*_PATH, "schedule", "never_decreasing"),
    "share": _PATH,
    "mean": (),
    "trend": ("bounds", "until"),
    "arrivals": (),
    "converge_by": (),
    "damping": ("interpolation",),
    "age_damping": ("interpolation",),
    "improvement": (),
    "level": (*_PATH, "hold", "schedule"),
    "schedule": ("interpolation", "decay", "never_decreasing"),
}


class Where(Section):
    """The regions, groups, sexes and ages that a rule applies to: those that meet every key given."""

    region: Texts | None = None
    """The regions that the rule applies to. A larger area stands for all of its regions."""
    country: Texts | None = None
    """The code of the country that the rule applies to, or a list of codes."""
    typology: str | None = None
    """The typology of `type`. It is needed only if several typologies have a type of that name."""
    type: Texts | None = None
    """The rule applies to the regions of these types, from `region_types`."""
    population_group: Texts | None = None
    """The population groups that the rule applies to. A target holds for each group named, and
    without any for all groups together."""
    household_type: Texts | None = None
    """For `headship`, the household types that the rule applies to. Default: all."""
    measure: Texts | None = None
    """For `prevalence`, the measures that the rule applies to. Default: each."""
    sex: Literal["female", "male"] | None = None
    """The sex that the rule applies to. Default: both."""
    age: str | tuple[int, int] | None = None
    """The ages that the rule applies to, in whole age groups: `20-39`, `65+` or `[20, 39]`."""
    origin: Texts | None = None
    """The regions of origin of the migrants that the rule applies to, or `rest_of_country`."""
    destination: Texts | None = None
    """Where the migrants go: regions or `rest_of_country` or, for emigration, countries or `world`.
    Migrants whom a rule stops stay at home. For group transitions, it is the group that is joined."""


class Statement(Section):
    """What all rules have: where the rule applies, and the shape of its path over time."""

    where: Annotated[Where, or_empty(Where)] = Where()
    """The regions, sexes and ages that the rule applies to. Default: all."""
    interpolation: Interpolation | dict[Year, Interpolation] | None = None
    """How a path joins its points: one kind, or {year in which a piece ends: kind}."""
    initial_slope: Number | None = None
    """The change per year with which a path starts, under `interpolation: hermite`."""
    decay: Positive | None = None
    """The yearly rate at which a path approaches its point, under `interpolation: exponential`."""
    start: Number | None = None
    """The path's value in the year before the jump-off. Default: that of the base rates."""

    # The file and row that state the rule, if it comes from a table of assumptions.
    _row: str | None = PrivateAttr(None)
    default_setting: ClassVar[str | None] = None

    @property
    def details(self) -> dict[str, Any]:
        return self.model_dump(exclude={"where"}, exclude_none=True)

    @property
    def setting(self) -> str:
        given = self.details
        return self.default_setting or next(name for name in SETTINGS if name in given)

    def _check_keys(self) -> None:
        given = self.details
        if not self.default_setting and not given.keys() & SETTINGS:
            offered = [name for name in SETTINGS if name in type(self).model_fields]
            raise ValueError(f"the rule has no setting. Give one of {listing(offered, 12)}")
        for key in sorted(given.keys() - {self.setting, *SETTINGS[self.setting]}):
            if key in SETTINGS:
                raise ValueError(
                    f"`{self.setting}` and `{key}` contradict each other in one rule. "
                    "Keep one, or list them as two rules"
                )
            raise ValueError(f"`{key}` has no effect beside `{self.setting}`. Remove it")

    def _check_path(self) -> None:
        given = self.details
        points = given.get(self.setting)
        if not isinstance(points, dict):
            if idle := [key for key in _PATH if key in given]:
                if self.setting == "record_gain":
                    return
                raise ValueError(f"`{idle[0]}` needs a path, as in {self.setting}: {{2050: …}}")
            return
        kinds = self.interpolation or "linear"
        kinds = dict.fromkeys(points, kinds) if isinstance(kinds, str) else kinds
        if stray := sorted(kinds.keys() - points.keys()):
            raise ValueError(
                f"`interpolation` names {stray[0]}, in which no piece of the path ends"
            )
        if "initial_slope" in given and not kinds.get(min(points), "").startswith("hermite"):
            raise ValueError("`initial_slope` needs a first piece with `interpolation: hermite`")
        if "decay" in given and "exponential" not in kinds.values():
            raise ValueError("`decay` needs `interpolation: exponential`")

    def _check_setting(self) -> None:
        """Make the checks that are particular to one component. Its subclass overrides this."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_keys()
        self._check_path()
        self._check_setting()
        return self


class Rule(Statement):
    multiplier: Amounts | None = None
    """A factor on the rates or counts that earlier rules give: a number, or {year: factor}."""
    chained: Amounts | None = None
    """Factors on the previous step, as {first year of a step: factor}, or one for every step."""


class Converging(Rule):
    converge_by: Annotated[int, Field(ge=1500, le=9999)] | Literal["never"] | None = None
    """The year by which the regions' rates converge to those of their country."""


class Fertility(Converging):
    tfr: Amounts | None = None
    """The target total fertility rate (TFR), in children per woman."""
    mean_age: Amounts | None = None
    """The target mean age at childbearing."""
    offset: Numbers | None = None
    """Children per woman added to the total fertility rate that earlier rules give."""


class Mortality(Converging):
    life_expectancy: Amounts | None = None
    """The target life expectancy at birth, for each sex."""
    offset: Numbers | None = None
    """Years added to the life expectancy that earlier rules give."""
    gain: Literal["all", "young", "adults"] | None = None
    """The ages at which rates change to meet a life expectancy: all, under 20, or 20 and over."""
    improvement: Annotated[float, Field(ge=-0.2, le=0.2)] | None = None
    """The proportion by which death rates fall each year. Above age 75 they fall by less."""
    record_gain: Numbers | None = None
    """The yearly gain of the record life expectancy, to which areas converge: {from year: gain}."""
    record: Positive | None = None
    """For `record_gain`, the record life expectancy in the year before the jump-off."""
    convergence: Amount | None = None
    """For `record_gain`, the years by which the gap to the record narrows in the first year."""

    def _check_setting(self) -> None:
        if self.setting == "record_gain" and None in (self.record, self.convergence):
            raise ValueError("`record_gain` needs `record` and `convergence` beside it")
        if self.gain and self.where.age:
            raise ValueError("`gain` and `where.age` both choose ages. Keep one")


class Trending(Rule):
    trend: Period | None = None
    """Extrapolates the linear trend of what was observed in the years [first, last]."""
    bounds: Bounds | None = None
    """The [least, most] that a `trend` may reach, as multiples of the base rates."""
    until: Year | None = None
    """The year after which a `trend` stays level."""

    def _check_setting(self) -> None:
        if self.trend and self.trend[0] >= self.trend[1]:
            raise ValueError("`trend` must be [first, last], in order")
        if self.bounds and self.bounds[0] > self.bounds[1]:
            raise ValueError("`bounds` must be [least, most], in order")


class Migration(Trending, Converging):
    offset: Numbers | None = None
    """Migrants a year, added to those that earlier rules give."""
    zero_by: Year | None = None
    """The year by which migration has declined to zero, in a straight line."""
    mean: Period | Annotated[dict[Year, Amount], _SOME] | None = None
    """Sets migration to its observed mean over the years [first, last], or over {year: weight}."""
    schedule: str | None = None
    """The migrants' age profile, as the name of one of `age_schedules`."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if isinstance(self.mean, tuple) and self.mean[0] > self.mean[1]:
            raise ValueError("`mean` must be [first, last], in order")
        if isinstance(self.mean, dict) and not any(self.mean.values()):
            raise ValueError("the weights of `mean` are all zero")
        if self.schedule and self.details.get("migrants") == "constant":
            raise ValueError("`migrants: constant` takes no `schedule`. List it as a rule before")


class Emigration(Migration):
    migrants: Amounts | Literal["constant"] | None = None
    """Out-migrants a year. `constant` keeps each region's number as the base rates give it."""
    rate: Amounts | None = None
    """The out-migration rate, in migrants per person and year."""
    share: Shares | None = None
    """The share of out-migrants who go to `where.destination`."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if self.schedule and self.setting == "offset":
            raise ValueError(
                "an `offset` scales the rates as they are. List `schedule` as its own rule"
            )


class InternalMigration(Emigration):
    arrivals: Literal["destination_shares", "scaled"] | None = None
    """`destination_shares` divides out-migrants among destinations. `scaled` gives each region
    in-migrants at its own rate, scaled to the total of out-migrants."""
    age_damping: Shares | None = None
    """How far (0 to 1) a region's out-migrants take the sex and age profile of its in-migrants."""


class Immigration(Migration):
    migrants: Amounts | None = None
    """Immigrants a year from the rest of the world."""
    share: Shares | None = None
    """The share of their country's immigrants who settle in the regions of `where`."""
    arrivals: Literal["population"] | None = None
    """`population` distributes immigrants in proportion to the regions' population in each step."""


class NetMigration(Migration):
    migrants: Numbers | None = None
    """Net migrants a year, in place of immigration from and emigration to the rest of the world."""
    damping: Shares | None = None
    """The share taken off a country's net migration with each other country and with the world."""
    loss_schedule: str | None = None
    """The age profile while net migration is negative, as the name of one of `age_schedules`."""
    part: str | None = None
    """A name for one part of net migration. Parts with different names add up."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if self.setting == "schedule":
            raise ValueError("`schedule` needs `migrants` or `offset` beside it")
        if self.part and isinstance(self.migrants, dict) and self.start is None:
            raise ValueError("a part has no base rates, so its path needs a `start`")


class GroupTransitions(Rule):
    zero_by: Year | None = None
    """The year by which the changes of group have declined to zero, in a straight line."""
    rate: Amounts | None = None
    """The changes of group per person and year, among the people of `where`."""
    migrants: Amounts | None = None
    """The number of people a year who change group."""


class Activity(Trending):
    """A rule on the share of people who are in some state: active, heading a household, at school."""

    rate: Shares | None = None
    """The target rate, from 0 to 1, at each age of `where`."""
    schedule: str | Annotated[dict[Year, str], _SOME] | None = None
    """Target rates by age: the name of one of `age_schedules`, or a path {year: name}."""
    never_decreasing: bool | None = None
    """If true, a rate that is above its target stays where it is."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if self.setting not in ("rate", "schedule"):
            return
        if self.rate is not None and self.schedule:
            raise ValueError("`rate` and `schedule` contradict each other. Keep one")
        if self.start is not None or self.initial_slope is not None:
            raise ValueError("each age starts level from its own rate: remove `start` and slopes")
        if "exponential" in str(self.interpolation) and self.decay is None:
            raise ValueError("an exponential path of such rates needs a `decay`")


class Replacement(Statement):
    """Replacement migration: the further immigration that holds an indicator in each country."""

    default_setting = "level"

    hold: Literal["population", "labour_force", "odr", "eodr", "lmdr", "vodr"]
    """The indicator to hold: the population, the labour force or one of the dependency ratios."""
    level: Positive | Annotated[dict[Year, Positive], _SOME] | None = None
    """The value at which to hold the indicator. Default: its value in the jump-off year."""
    schedule: str | None = None
    """The further immigrants' sex and age profile, as the name of one of `age_schedules`."""


class Scenario(Section):
    extends: str | None = None
    """The scenario that this one builds on. Its rules apply first."""
    method: Method | None = None
    """The projection method. Default: that of the scenario extended, or else the project's."""
    decompose: bool = False
    """Whether to decompose each region's growth by cause, into `results.decomposition`."""
    uncertainty: Uncertainty | None = None
    """Adds prediction intervals by simulation. Scenarios that extend this one do not inherit it."""
    whole_persons: bool | None = None
    """Whether `method: top_down` rounds to whole persons. Default: true."""
    base_rates: Literal["reference_years", "history"] | None = None
    """The rates that the rules start from: those of the reference years, or with `history` a forecast
    of migration from all past stocks, and the latest year's fertility. Default: that of the scenario
    extended, or else `reference_years`."""
    fertility: Annotated[list[Fertility], one_or_many(Fertility)] = []
    """Rules on age-specific fertility rates."""
    mortality: Annotated[list[Mortality], one_or_many(Mortality)] = []
    """Rules on age-specific death rates."""
    internal_migration: Annotated[list[InternalMigration], one_or_many(InternalMigration)] = []
    """Rules on migration between the regions of a country."""
    emigration: Annotated[list[Emigration], one_or_many(Emigration)] = []
    """Rules on migration to other countries, whether they are in the project or not."""
    immigration: Annotated[list[Immigration], one_or_many(Immigration)] = []
    """Rules on immigration from the rest of the world."""
    net_migration: Annotated[list[NetMigration], one_or_many(NetMigration)] = []
    """Rules on net migration with the rest of the world."""
    group_transitions: Annotated[list[GroupTransitions], one_or_many(GroupTransitions)] = []
    """Rules on changes of population group, such as naturalisation."""
    activity: Annotated[list[Activity], one_or_many(Activity)] = []
    """Rules on activity (labour force participation) rates."""
    headship: Annotated[list[Activity], one_or_many(Activity)] = []
    """Rules on headship rates."""
    prevalence: Annotated[list[Activity], one_or_many(Activity)] = []
    """Rules on the `prevalence_rates` of derived measures."""
    control_migration: Literal["internal", "external"] | None = None
    """Where the people who meet `controls` come from and go to. Default: that of the scenario
    extended, or else the country's regions without a control, and abroad if there are none."""
    replacement: Replacement | None = None
    """Replacement migration: the further immigration that holds an indicator at some level."""


COMPONENTS: dict[str, type[Statement]] = {
    "fertility": Fertility,
    "mortality": Mortality,
    "internal_migration": InternalMigration,
    "emigration": Emigration,
    "immigration": Immigration,
    "net_migration": NetMigration,
    "group_transitions": GroupTransitions,
    "activity": Activity,
    "headship": Activity,
    "prevalence": Activity,
    "replacement": Replacement,
}


def statements(scenario: Scenario, component: str) -> list[Statement]:
    stated = getattr(scenario, component)
    return stated if isinstance(stated, list) else [stated] * (stated is not None)
