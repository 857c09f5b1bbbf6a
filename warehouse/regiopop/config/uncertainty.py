"""What `uncertainty:` on a scenario may say."""

from typing import Annotated

from pydantic import AfterValidator, Field

from regiopop.config.sections import Section

_StandardDeviation = Annotated[float, Field(ge=0, le=1)]
_Quantile = Annotated[float, Field(gt=0, lt=1)]


class Variation(Section):
    """How a component varies. What is left out is estimated from the past, or takes a default."""

    national: _StandardDeviation | None = None
    """The standard deviation of a year's change in the logarithm of a country's rates."""
    regional: _StandardDeviation | None = None
    """The standard deviation of a year's change in a region's log rates against its country's. For
    internal migration, it is that of the region's net migration rate."""
    persistence: Annotated[float, Field(ge=0, le=1)] | None = None
    """The share of a deviation from the scenario that lasts into the next year
    (autocorrelation)."""


class Uncertainty(Section):
    """Prediction intervals in `results.intervals`, from projections with randomly drawn rates."""

    draws: int = Field(1000, ge=2, le=1_000_000)
    """The number of simulated projections."""
    seed: int = Field(0, ge=0)
    """The seed of the random numbers. The same seed gives the same intervals."""
    quantiles: Annotated[
        tuple[_Quantile, ...], Field(min_length=1), AfterValidator(lambda q: tuple(sorted(set(q))))
    ] = (0.025, 0.05, 0.1, 0.5, 0.9, 0.95, 0.975)
    """The quantiles to report. Default: 0.025, 0.05, 0.1, 0.5, 0.9, 0.95 and 0.975."""
    scale: float = Field(1, ge=0, le=10)
    """A factor on every standard deviation, including that of demographic stochasticity."""
    chance: bool = True
    """Whether to add demographic stochasticity: the random variation of counts at given rates."""
    fertility: Variation = Variation()
    """How fertility rates vary between simulations."""
    mortality: Variation = Variation()
    """How death rates vary between simulations."""
    internal_migration: Variation = Variation()
    """How internal migration varies between simulations."""
    emigration: Variation = Variation()
    """How emigration rates vary between simulations."""
    immigration: Variation = Variation()
    """How immigration from the rest of the world, or net migration, varies between simulations."""
