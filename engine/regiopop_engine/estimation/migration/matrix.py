"""Internal flows [sex, age, origin, destination] from their margins, or from a gravity model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import SEXES, Floats, Grid, ratio
from regiopop_engine.core.ipf import Margin, iterative_fit, reconciled, refuse_unmet

SEX, AGE, ORIGIN, DESTINATION = range(4)
MOST_CELLS = 20_000_000
_EARTH_RADIUS = 6371.0
_NEAREST_KM = 1.0
# In-migrants by age are estimates themselves, so only a region's total must be met, to this share.
_IN_MIGRANTS_MET = 0.02


def distances(latitude: Floats, longitude: Floats) -> Floats:
    """Great-circle kilometres between all pairs."""
    north, east = np.radians(latitude), np.radians(longitude)
    rise, run = (np.sin((each[:, None] - each) / 2) ** 2 for each in (north, east))
    chord = np.sqrt(rise + np.cos(north)[:, None] * np.cos(north) * run)
    kilometres: Floats = 2 * _EARTH_RADIUS * np.arcsin(chord.clip(max=1))
    return kilometres


def economic_distances(index: Floats) -> Floats:
    """How many times richer the origin is than the destination, and 1 if it is not."""
    return np.maximum(index[:, None] / index, 1.0)


@dataclass(frozen=True)
class Gravity:
    """A gravity model, with distance measured `by` kilometres or economic index, or not at all.

    `places` has region, latitude, longitude and economic_index.
    """

    places: pl.DataFrame
    by: str | None
    exponent: float

    def shares(self, regions: Sequence[str], people: Floats) -> Floats:
        """The shares [origin, destination], in proportion to people / distance ^ exponent."""
        pull = (people + 1e-9) * (1 - np.eye(len(regions)))
        if self.by:
            needed = ["latitude", "longitude"] if self.by == "distance" else ["economic_index"]
            known = pl.DataFrame({"region": regions}).join(
                self.places, on="region", how="left", maintain_order="left"
            )
            lacking = known.filter(pl.any_horizontal(pl.col(needed).is_null()))["region"]
            if len(lacking):
                table = "regions" if self.by == "distance" else "economic_index"
                raise ImpossibleError(
                    f"The gravity model needs the {' and '.join(needed)} of every region, but "
                    f"{len(lacking)} have none, such as {lacking[0]}. Give them in `{table}`."
                )
            columns = [known[name].to_numpy() for name in needed]
            apart = distances(*columns) if self.by == "distance" else economic_distances(*columns)
            pull = pull / np.maximum(apart, _NEAREST_KM) ** self.exponent
        return ratio(pull, pull.sum(axis=1, keepdims=True))


def refuse_too_large(grid: Grid, country: int) -> None:
    regions = len(grid.regions[grid.blocks[country]])
    if (cells := len(SEXES) * len(grid.ages) * regions**2) > MOST_CELLS:
        raise ImpossibleError(
            f"Flows between the {regions} regions of {named(grid.countries[country])} by sex and "
            f"age would have {cells:,} cells; the limit is {MOST_CELLS:,}. Use `step: 5`, or "
            "`internal_flows: pool` under `estimation:`."
        )


def scaled_in_migrants(in_migrants: Floats, out_migrants: Floats) -> Floats:
    """Scale in-migrants to out-migrants. The rest came from abroad (UN 1992, table 2)."""
    return in_migrants * ratio(out_migrants.sum(), in_migrants.sum())


def full_matrix(
    seed: Floats, known: list[Margin], in_migrants: Margin | None, labels: Sequence[Sequence[str]]
) -> Floats:
    """Fit the seed by IPF to the flows or out-migrants that are `known`, and to the in-migrants."""
    if in_migrants is None:
        return iterative_fit(seed, known, labels)

    def by_destination(margin: Margin) -> Margin:
        totals = margin.totals.reshape(-1, seed.shape[DESTINATION]).sum(axis=0)
        return Margin(margin.name, (DESTINATION,), totals)

    totals = scaled_in_migrants(in_migrants.totals, known[0].totals)
    # A tiny number is added, so that out-migrants of an age with no in-migrants still go somewhere.
    in_migrants = replace(in_migrants, totals=totals + 1e-12 * totals.mean())
    reconciled([*known, by_destination(in_migrants)], labels)
    margins = reconciled([*known, in_migrants], labels, rounding=None)
    flows = iterative_fit(seed, margins, labels, tolerance=1e-8, rounding=None)
    refuse_unmet(flows, [*margins[:-1], by_destination(margins[-1])], labels, _IN_MIGRANTS_MET)
    return flows


def destination_shares(flows: Floats, otherwise: Floats) -> Floats:
    """Each origin's destination shares. An age without migrants takes the shares of all ages
    together, and an origin without any takes `otherwise`."""
    overall = flows.sum(axis=(SEX, AGE))
    overall = ratio(overall, overall.sum(axis=-1, keepdims=True), otherwise)
    return ratio(flows, flows.sum(axis=-1, keepdims=True), overall)
