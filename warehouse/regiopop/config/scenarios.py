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
    """A table's cell holds a pair as `2010-2019`."""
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
    """The cells that a rule reaches: those that meet every key given."""

    region: Texts | None = None
    """A parent stands for its regions."""
    country: Texts | None = None
    """A code, or a list."""
    typology: str | None = None
    """Needed only if the type's name occurs in several."""
    type: Texts | None = None
    """Region types."""
    sex: Literal["female", "male"] | None = None
    """Default: both."""
    age: str | tuple[int, int] | None = None
    """Whole age groups: `20-39`, `65+` or `[20, 39]`."""
    origin: Texts | None = None
    """Regions that migrants leave."""
    destination: Texts | None = None
    """Regions; for emigration, countries or `world`. Migrants who are stopped stay at home."""


class Statement(Section):
    """One setting, the cells that it reaches and the shape of its path."""

    where: Annotated[Where, or_empty(Where)] = Where()
    """The cells that it reaches. Default: all."""
    interpolation: Interpolation | dict[Year, Interpolation] | None = None
    """How a path joins its points: one kind, or kinds by the year in which their piece ends."""
    initial_slope: Number | None = None
    """The change per year with which a Hermite path starts."""
    decay: Positive | None = None
    """The yearly rate at which an exponential piece nears its point."""
    start: Number | None = None
    """The path's value in the year before base_year, in place of the benchmark's."""

    # Where a table states it: the file and row.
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
        """What only one component's rules must satisfy."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_keys()
        self._check_path()
        self._check_setting()
        return self


class Rule(Statement):
    multiplier: Amounts | None = None
    """A factor on the figures that earlier rules give."""
    chained: Amounts | None = None
    """Factors on the step before, by the first year of their step; a number for every step."""


class Converging(Rule):
    converge_by: Annotated[int, Field(ge=1500, le=9999)] | Literal["never"] | None = None
    """The year in which a country's regions would no longer differ."""


class Fertility(Converging):
    tfr: Amounts | None = None
    """Children per woman."""
    mean_age: Amounts | None = None
    """The mean age at childbearing."""
    offset: Numbers | None = None
    """Added to the TFR that earlier rules give."""


class Mortality(Converging):
    life_expectancy: Amounts | None = None
    """At birth, for each sex."""
    offset: Numbers | None = None
    """Years added to the life expectancy that earlier rules give."""
    gain: Literal["all", "young", "adults"] | None = None
    """The ages whose rates change: all, those under 20, or the others."""
    improvement: Annotated[float, Field(ge=-0.2, le=0.2)] | None = None
    """The share by which death rates fall each year; less above age 75."""
    record_gain: Numbers | None = None
    """Yearly gains of the record life expectancy, by the year from which they hold."""
    record: Positive | None = None
    """The record life expectancy in the year before base_year."""
    convergence: Amount | None = None
    """The years by which the gap to the record narrows in the first year."""

    def _check_setting(self) -> None:
        if self.setting == "record_gain" and None in (self.record, self.convergence):
            raise ValueError("`record_gain` needs `record` and `convergence` beside it")
        if self.gain and self.where.age:
            raise ValueError("`gain` and `where.age` both choose ages. Keep one")


class Migration(Converging):
    offset: Numbers | None = None
    """People a year, added to those that earlier rules give."""
    zero_by: Year | None = None
    """The year by which migration has declined to nothing."""
    mean: Period | Annotated[dict[Year, Amount], _SOME] | None = None
    """The mean of the years [first, last], or of {year: weight}."""
    trend: Period | None = None
    """The straight line through the years [first, last], continued."""
    bounds: Bounds | None = None
    """The least and the most that a trend may come to, as multiples of the benchmark."""
    until: Year | None = None
    """The year after which a trend stays level."""
    schedule: str | None = None
    """The name of one of `age_schedules`."""

    def _check_setting(self) -> None:
        period = self.trend or self.mean
        if isinstance(period, tuple) and period[0] + (self.setting == "trend") > period[1]:
            raise ValueError(f"`{self.setting}` must be [first, last], in order")
        if isinstance(period, dict) and not any(period.values()):
            raise ValueError("the weights of `mean` are all zero")
        if self.bounds and self.bounds[0] > self.bounds[1]:
            raise ValueError("`bounds` must be [least, most], in order")
        if self.schedule and self.details.get("migrants") == "constant":
            raise ValueError("`migrants: constant` takes no `schedule`. List it as a rule before")


class Emigration(Migration):
    migrants: Amounts | Literal["constant"] | None = None
    """People a year, or as many from each region as in the benchmark."""
    rate: Amounts | None = None
    """Migrants per person and year."""
    share: Shares | None = None
    """The share of migrants that goes to `where.destination`."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if self.schedule and self.setting == "offset":
            raise ValueError(
                "an `offset` scales the rates as they are. List `schedule` as its own rule"
            )


class InternalMigration(Emigration):
    arrivals: Literal["destination_shares", "scaled"] | None = None
    """How in-migrants are made to equal out-migrants."""
    age_damping: Shares | None = None
    """How far a region's leavers take on the sexes and ages of its arrivals."""


class Immigration(Migration):
    migrants: Amounts | None = None
    """People a year from the rest of the world."""
    share: Shares | None = None
    """The share of their country's immigrants that the regions of `where` take."""
    arrivals: Literal["population"] | None = None
    """Immigrants settle in proportion to the population of each step."""


class NetMigration(Migration):
    migrants: Numbers | None = None
    """People a year, in place of both flows with the rest of the world."""
    damping: Shares | None = None
    """The share of a country's balance with each other, and with the world, that does not go on."""
    loss_schedule: str | None = None
    """The schedule while the number is negative."""
    part: str | None = None
    """Parts with different names add up."""

    def _check_setting(self) -> None:
        super()._check_setting()
        if self.setting == "schedule":
            raise ValueError("`schedule` needs `migrants` or `offset` beside it")
        if self.part and isinstance(self.migrants, dict) and self.start is None:
            raise ValueError("a part has no benchmark, so its path needs a `start`")


class Activity(Rule):
    rate: Shares | None = None
    """The share that is active, at each age of `where`."""
    schedule: str | Annotated[dict[Year, str], _SOME] | None = None
    """One of `age_schedules`, or a path of them."""
    never_decreasing: bool | None = None
    """A rate above its target stays where it is."""

    def _check_setting(self) -> None:
        if self.setting not in ("rate", "schedule"):
            return
        if self.rate is not None and self.schedule:
            raise ValueError("`rate` and `schedule` contradict each other. Keep one")
        if self.start is not None or self.initial_slope is not None:
            raise ValueError("each age starts level from its own rate: remove `start` and slopes")
        if "exponential" in str(self.interpolation) and self.decay is None:
            raise ValueError("an exponential path of activity needs a `decay`")


class Replacement(Statement):
    """The further immigration that holds an indicator of each country."""

    default_setting = "level"

    hold: Literal["population", "labour_force", "odr", "eodr", "lmdr", "vodr"]
    """The indicator."""
    level: Positive | Annotated[dict[Year, Positive], _SOME] | None = None
    """Where to hold it; by default where it stands in base_year."""
    schedule: str | None = None
    """The migrants' sex and age structure: one of `age_schedules`."""


class Scenario(Section):
    extends: str | None = None
    """The scenario whose rules apply first."""
    method: Method | None = None
    """Default: that of the scenario extended, or the project's."""
    decompose: bool = False
    """Whether to fill results.decomposition."""
    uncertainty: Uncertainty | None = None
    """Draws for results.intervals. Scenarios that extend this one do not inherit it."""
    whole_persons: bool | None = None
    """False to run top_down without rounding."""
    fertility: Annotated[list[Fertility], one_or_many(Fertility)] = []
    """Rules on birth rates."""
    mortality: Annotated[list[Mortality], one_or_many(Mortality)] = []
    """Rules on death rates."""
    internal_migration: Annotated[list[InternalMigration], one_or_many(InternalMigration)] = []
    """Rules on moves within a country."""
    emigration: Annotated[list[Emigration], one_or_many(Emigration)] = []
    """Rules on moves to other countries, modelled or not."""
    immigration: Annotated[list[Immigration], one_or_many(Immigration)] = []
    """Rules on arrivals from the rest of the world."""
    net_migration: Annotated[list[NetMigration], one_or_many(NetMigration)] = []
    """Rules on the balance with the rest of the world."""
    activity: Annotated[list[Activity], one_or_many(Activity)] = []
    """Rules on activity rates."""
    replacement: Replacement | None = None
    """Further immigration that holds an indicator."""


COMPONENTS: dict[str, type[Statement]] = {
    "fertility": Fertility,
    "mortality": Mortality,
    "internal_migration": InternalMigration,
    "emigration": Emigration,
    "immigration": Immigration,
    "net_migration": NetMigration,
    "activity": Activity,
    "replacement": Replacement,
}


def statements(scenario: Scenario, component: str) -> list[Statement]:
    stated = getattr(scenario, component)
    return stated if isinstance(stated, list) else [stated] * (stated is not None)
