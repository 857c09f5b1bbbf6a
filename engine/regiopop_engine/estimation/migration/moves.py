"""Estimate what counts of internal moves lack: the out-migrants' ages, and their destinations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.assumptions.schedules import Schedule
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.errors import named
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
    scaled_in_migrants,
)
from regiopop_engine.estimation.schedule_rows import by_region, country_rows


def _margin(name: str, cells: Floats, end: int, by_sex: bool, by_age: bool) -> Margin:
    """Sum cells [sex, age, region] to a margin that has only the detail that was counted."""
    kept = [axis for axis, known in ((SEX, by_sex), (AGE, by_age)) if known]
    return Margin(name, (*kept, end), cells.sum(axis=tuple({SEX, AGE} - set(kept))))


@dataclass(frozen=True)
class Moves:
    """`people` and annual `in_migrants` are [sex, age, region]. `form` is `internal_flows`."""

    grid: Grid
    schedules: pl.DataFrame
    people: Floats
    in_migrants: Floats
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
        grid, name = self.grid, named(known["country"])
        country = grid.countries.index(known["country"])
        block = grid.blocks[country]
        regions, people = grid.regions[block], self.people[..., block]
        outflow, inflow = rates.value[..., block] * people, self.in_migrants[..., block]
        labels = [SEXES, [f"age {age}" for age in grid.ages], regions, regions]

        def shares_rows(shares: Floats, method: str) -> pl.DataFrame:
            values = ByAge.even(shares)
            return country_rows(grid, country, "internal_destinations", values, method, regions)

        def rates_rows(movers: Floats) -> pl.DataFrame:
            values = ByAge.even(ratio(movers, people))
            return country_rows(grid, country, "internal_migration", values, "borrowed")

        borrows = known["in_by_age"] and not known["out_by_age"] and inflow.any()
        by_sex = known["out_by_sex"] or not borrows
        out = _margin(f"the departures within {name}", outflow, ORIGIN, by_sex, not borrows)
        detail = known["in_by_sex"], known["in_by_age"]
        into = _margin(f"the arrivals within {name}", inflow, DESTINATION, *detail)
        by_size = Gravity(self.gravity.places, None, 0).shares(regions, people.sum(axis=(0, 1)))

        if not known["has_pairs"] and self.form in ("auto", "pool"):
            if borrows:
                totals = scaled_in_migrants(into.totals, outflow).sum(-1)
                ages = Margin(into.name, into.axes[:-1], totals)
                yield rates_rows(iterative_fit(outflow, [out, ages], labels, rounding=None))
            return
        if known["has_pairs"]:
            shares = self._counted_shares(country)
        else:
            shares = self.gravity.shares(regions, people.sum(axis=(0, 1)))[None, None]
        if inflow.any() and (known["in_adds"] or not known["has_pairs"]):
            refuse_too_large(grid, country)
            seed = outflow[..., None] * shares
            pairs = Margin(f"the flows within {name}", (ORIGIN, DESTINATION), seed.sum(axis=(0, 1)))
            margins = [out, pairs] if known["has_pairs"] and known["same_years"] else [out]
            flows = full_matrix(seed, margins, into, labels)
            shares = destination_shares(flows, by_size)
            if borrows:
                outflow = flows.sum(axis=-1)
                yield rates_rows(outflow)
        elif known["has_pairs"] and self.form != "pool":
            return
        if self.form == "pool":
            pooled = (outflow[..., None, :] @ shares)[..., :1, :]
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
