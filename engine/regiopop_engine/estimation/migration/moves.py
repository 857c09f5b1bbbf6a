"""What counted moves leave open: the leavers' ages, and who goes from where to where."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.assumptions.schedules import Schedule
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import SEXES, Floats, Grid, positions, ratio
from regiopop_engine.core.ipf import Margin, iterative_fit
from regiopop_engine.estimation.migration.matrix import (
    AGE,
    DESTINATION,
    ORIGIN,
    SEX,
    Gravity,
    destination_shares,
    full_matrix,
    refuse_too_large,
    scaled_arrivals,
)
from regiopop_engine.estimation.schedule_rows import by_region, country_rows


def _margin(name: str, cells: Floats, end: int, by_sex: bool, by_age: bool) -> Margin:
    """From [sex, age, region], keeping only what was counted."""
    kept = [axis for axis, known in ((SEX, by_sex), (AGE, by_age)) if known]
    return Margin(name, (*kept, end), cells.sum(axis=tuple({SEX, AGE} - set(kept))))


@dataclass(frozen=True)
class Moves:
    """`people` and `arrivals` (a year's) are [sex, age, region]; `form` is `internal_flows`."""

    grid: Grid
    schedules: pl.DataFrame
    people: Floats
    arrivals: Floats
    form: str
    gravity: Gravity

    def _counted_shares(self, country: int) -> Floats:
        grid = self.grid
        regions = grid.regions[grid.blocks[country]]
        rows = self.schedules.filter(
            component="internal_destinations", country=grid.countries[country]
        ).with_columns(period=0)
        places = [positions(rows[end], regions) for end in ("area", "destination")]
        return Schedule(grid, rows, places, [len(regions)] * 2).at({0: 1.0}).value

    def _of_country(self, rates: ByAge, known: dict[str, Any]) -> Iterator[pl.DataFrame]:
        grid, name = self.grid, known["country"]
        country = grid.countries.index(name)
        block = grid.blocks[country]
        regions, people = grid.regions[block], self.people[..., block]
        leaving, arriving = rates.value[..., block] * people, self.arrivals[..., block]
        labels = [SEXES, [f"age {age}" for age in grid.ages], regions, regions]

        def shares_rows(shares: Floats, method: str) -> pl.DataFrame:
            figures = ByAge.even(shares)
            return country_rows(grid, country, "internal_destinations", figures, method, regions)

        def rates_rows(movers: Floats) -> pl.DataFrame:
            figures = ByAge.even(ratio(movers, people))
            return country_rows(grid, country, "internal_migration", figures, "borrowed")

        borrows = known["in_by_age"] and not known["out_by_age"] and arriving.any()
        by_sex = known["out_by_sex"] or not borrows
        out = _margin(f"the departures within {name}", leaving, ORIGIN, by_sex, not borrows)
        into = _margin(
            f"the arrivals within {name}",
            arriving,
            DESTINATION,
            known["in_by_sex"],
            known["in_by_age"],
        )
        by_size = Gravity(self.gravity.places, None, 0).shares(regions, people.sum(axis=(0, 1)))

        if not known["has_pairs"] and self.form in ("auto", "pool"):
            if borrows:
                ages = Margin(
                    into.name, into.axes[:-1], scaled_arrivals(into.totals, leaving).sum(-1)
                )
                yield rates_rows(iterative_fit(leaving, [out, ages], labels, rounding=None))
            return
        if known["has_pairs"]:
            shares = self._counted_shares(country)
        else:
            shares = self.gravity.shares(regions, people.sum(axis=(0, 1)))[None, None]
        if arriving.any() and (known["in_adds"] or not known["has_pairs"]):
            refuse_too_large(grid, country)
            seed = leaving[..., None] * shares
            pairs = Margin(f"the flows within {name}", (ORIGIN, DESTINATION), seed.sum(axis=(0, 1)))
            margins = [out, pairs] if known["has_pairs"] and known["same_years"] else [out]
            flows = full_matrix(seed, margins, into, labels)
            shares = destination_shares(flows, by_size)
            if borrows:
                leaving = flows.sum(axis=-1)
                yield rates_rows(leaving)
        elif known["has_pairs"] and self.form != "pool":
            return
        if self.form == "pool":
            pooled = (leaving[..., None, :] @ shares)[..., :1, :]
            yield shares_rows(destination_shares(pooled, by_size.mean(axis=0)), "pooled")
        else:
            shares = np.broadcast_to(shares, (len(SEXES), *shares.shape[1:]))
            modelled = self.gravity.by and not known["has_pairs"]
            yield shares_rows(shares, "gravity" if modelled else "fitted")

    def estimates(self, countries: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Rows that replace the pooled ones. `countries` says what each has counted."""
        rates = by_region(self.grid, self.schedules, "internal_migration")
        for known in countries.sort("country").iter_rows(named=True):
            yield from self._of_country(rates, known)
