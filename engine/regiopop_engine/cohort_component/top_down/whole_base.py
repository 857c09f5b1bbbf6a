"""Round the jump-off population to whole persons, where splitting age groups left fractions."""

import numpy as np
import scipy

from regiopop_engine.cohort_component.top_down.rounding import Groups, rounded
from regiopop_engine.core.grid import Floats, Grid, Ints

_PUBLISHED_WIDTH = 5


def _exchanged(
    people: Floats, whole: Floats, rows: Groups, columns: Groups, wanted: Floats
) -> Floats:
    """Moves rounded-up persons within rows, from columns with too many to those with too few."""
    excess = (columns.total(whole) - wanted).round().astype(np.int32)
    up, down = whole > people + 1e-7, whole < people - 1e-7
    row, column = rows.labels + columns.count, columns.labels
    source, every = rows.count + columns.count, np.arange(columns.count)
    starts = [column[up], row[down], np.full_like(every, source), every]
    ends = [row[up], column[down], every, np.full_like(every, source + 1)]
    room = [np.ones((up | down).sum(), np.int32), excess.clip(0), (-excess).clip(0)]
    graph = scipy.sparse.csr_array(
        (np.concatenate(room), (np.concatenate(starts), np.concatenate(ends))), (source + 2,) * 2
    )
    flow = scipy.sparse.csgraph.maximum_flow(graph, source, source + 1).flow
    return whole + np.asarray(flow[row.ravel(), column.ravel()]).reshape(whole.shape)


def _controlled(grid: Grid, people: Floats, bands: Ints, totals: Floats) -> Floats:
    """Round [sex, region, age] so that both the bands of ages and the countries keep their sums."""

    def by_country(values: Floats) -> Floats:
        return grid.by_country(values.swapaxes(1, 2)).swapaxes(1, 2).copy()

    rows, national = Groups.along(people.shape, bands), by_country(people)
    wanted = rounded(Groups.along(national.shape, bands), national, by_country(totals))
    columns = Groups(np.arange(wanted.size).reshape(wanted.shape)[:, grid.country_of], wanted.size)
    return _exchanged(people, rounded(rows, people, totals), rows, columns, wanted.ravel())


def whole_persons(grid: Grid, population: Floats) -> Floats:
    """Keeps each region's total by sex and five-year group, and each country's by sex and age."""
    if np.abs(population - population.round()).max() < 1e-7:
        return population.round()
    people, bands = population.swapaxes(1, 2).copy(), grid.ages // _PUBLISHED_WIDTH
    by_band = Groups.along(people.shape, bands).total(people).reshape(*people.shape[:2], -1)
    by_sex = by_band.sum(axis=2)
    by_sex = rounded(Groups.along(by_sex.shape, grid.country_of), by_sex)
    by_band = _controlled(grid, by_band, np.zeros(by_band.shape[2], int), by_sex[..., None])
    return _controlled(grid, people, bands, by_band).swapaxes(1, 2).copy()
