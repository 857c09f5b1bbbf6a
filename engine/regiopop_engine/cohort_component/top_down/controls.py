"""Control totals: an official projection's counts for groups of a country's cohorts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.top_down.rounding import Groups
from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import NO_LIMIT, SEXES, Bools, Floats, Grid, positions

CONTROLS = pl.Schema(
    {
        "scenario": pl.String(),
        "country": pl.String(),
        "year": pl.Int32(),
        "component": pl.String(),
        "sex": pl.String(),
        "age_from": pl.Int32(),
        "age_until": pl.Int32(),
        "value": pl.Float64(),
    }
)
_CELL = ["scenario", "component", "country", "sex", "age_from", "age_until"]


@dataclass(frozen=True)
class Level:
    """Controls of equal detail, which do not overlap. A last group has the cells outside them."""

    rows: pl.DataFrame
    groups: Groups
    whole: bool

    @property
    def inside(self) -> Bools:
        return self.groups.labels < len(self.rows)

    def totals(self, modelled: Floats) -> Floats:
        """Each control's total over a step. The model fills in the years that a control lacks."""
        lacking = np.append(self.rows["lacking"].to_numpy(), 0.0)
        given = np.append(self.rows["value"].to_numpy(), 0.0)
        totals = given + lacking * self.groups.total(modelled)
        return np.floor(totals + 0.5 + 1e-7) if self.whole else totals

    def refuse_outside(self, totals: Floats, least: Floats, most: Floats) -> None:
        bad = np.flatnonzero(((totals < least - 1e-6) | (totals > most + 1e-6))[:-1])
        if not bad.size:
            return
        at = int(bad[0])
        row = self.rows.row(at, named=True)
        low, until = row["age_from"], row["age_until"]
        ages = f"{low}+" if until == NO_LIMIT else f"{low}" + f"-{until - 1}" * (until > low + 1)
        cohorts = f"age_reached {ages}" * (ages != "0+")
        cell = [named(row["country"]), row["year"], row["sex"], cohorts]
        if least[at] == most[at]:
            why = f"its finer controls sum to {least[at]:,.0f}. Remove it, or give those by sex and age"
        elif totals[at] > most[at]:
            why = f"the people there and the other controls allow at most {most[at]:,.0f}"
        else:
            why = f"the people there and the other controls need at least {least[at]:,.0f}"
        raise ImpossibleError(
            f"Scenario '{row['scenario']}', national_controls: {row['component']} of "
            f"{', '.join(str(each) for each in cell if each)} cannot be {totals[at]:,.0f}: {why}."
        )


class Controls:
    """A scenario's control totals by step. `grid` has the countries as its regions."""

    def __init__(self, grid: Grid, rows: pl.DataFrame, base_year: int, whole: bool) -> None:
        self._grid, self._whole, year = grid, whole, pl.col("year")
        self._rows = (
            rows.group_by(*_CELL, year=year - (year - base_year) % grid.step)
            .agg(pl.sum("value"), lacking=1 - pl.len() / grid.step)
            .sort(_CELL)
            .partition_by("year", "component", as_dict=True)
        )

    def levels(self, year: int, component: str) -> Iterator[Level]:
        """A component's controls in the step from `year`, the most detailed first."""
        if (rows := self._rows.get((year, component))) is None:
            return
        grid, cohorts = self._grid, len(self._grid.ages) + 1
        first, until = pl.col("age_from") // grid.step, pl.col("age_until") // grid.step
        rows = rows.with_columns(
            first=first,
            width=until.clip(0, cohorts) - first,
            sexes=1 + pl.col("sex").is_null().cast(int),
        )
        parts = rows.partition_by("width", "sexes", as_dict=True)
        for width, sexes in sorted(parts, key=lambda size: (size[0] * size[1], size[1])):
            part = parts[width, sexes]
            labels = np.full((len(SEXES), cohorts, len(grid.regions)), len(part))
            sex = positions(part["sex"], SEXES).clip(0) + np.arange(sexes)[:, None, None]
            cohort = part["first"].to_numpy() + np.arange(width)[:, None]
            labels[sex, cohort, positions(part["country"], grid.regions)] = np.arange(len(part))
            yield Level(part, Groups(labels, len(part) + 1), self._whole)
