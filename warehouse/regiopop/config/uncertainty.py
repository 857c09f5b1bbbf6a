"""What `uncertainty:` on a scenario may say."""

from typing import Annotated

from pydantic import AfterValidator, Field

from regiopop.config.sections import Section

_Spread = Annotated[float, Field(ge=0, le=1)]
_Quantile = Annotated[float, Field(gt=0, lt=1)]


class Variation(Section):
    """What is left out is estimated from the project's history, or is the default."""

    national: _Spread | None = None
    """The standard deviation of a year's change in the logarithm of a country's rates."""
    regional: _Spread | None = None
    """That of a region against its country; for internal migration, of its net migration rate."""
    persistence: Annotated[float, Field(ge=0, le=1)] | None = None
    """The share of a departure that lasts into the next year."""


class Uncertainty(Section):
    """Fills results.intervals."""

    draws: int = Field(1000, ge=2, le=1_000_000)
    """How many projections."""
    seed: int = Field(0, ge=0)
    """The same seed gives the same numbers."""
    quantiles: Annotated[
        tuple[_Quantile, ...], Field(min_length=1), AfterValidator(lambda q: tuple(sorted(set(q))))
    ] = (0.025, 0.05, 0.1, 0.5, 0.9, 0.95, 0.975)
    """Default: 0.025, 0.05, 0.1, 0.5, 0.9, 0.95 and 0.975."""
    scale: float = Field(1, ge=0, le=10)
    """A factor on every spread, and on chance."""
    chance: bool = True
    """Whether counts of events also vary by chance."""
    fertility: Variation = Variation()
    """How birth rates vary."""
    mortality: Variation = Variation()
    """How death rates vary."""
    internal_migration: Variation = Variation()
    """How moves within a country vary."""
    emigration: Variation = Variation()
    """How rates of leaving a country vary."""
    immigration: Variation = Variation()
    """How arrivals from the world, or net migrants, vary."""
