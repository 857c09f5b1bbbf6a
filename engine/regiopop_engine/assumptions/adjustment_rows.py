"""Write adjustments as rows of `scenario.factors` and `scenario.patterns`, and read them back.

Only factors that differ from the default are stored. The default is 1 for the scenario's own
schedule, and 0 for an age profile that a rule adds.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustments import Adjustment, Factor, narrowed
from regiopop_engine.assumptions.schedules import GROUP_TRANSITIONS, INTERNAL, destinations_of
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import NO_LIMIT, WORLD, Floats, Grid, Ints, positions

FACTORS = pl.Schema(
    {
        **dict.fromkeys(("component", "pattern", "area", "destination", "sex"), pl.String()),
        "age_from": pl.Int32(),
        "age_until": pl.Int32(),
        "factor": pl.Float64(),
    }
)
PATTERNS = pl.Schema(
    {
        **dict.fromkeys(("component", "pattern", "region", "sex"), pl.String()),
        "age": pl.Int32(),
        "value": pl.Float64(),
        "lower_value": pl.Float64(),
    }
)


def _runs(grid: Grid, values: Floats, usual: float, area: int, end: int) -> tuple[Ints, Floats]:
    """Find the runs of ages that share one factor other than `usual`: their keys, and the factors.

    The keys are area, destination, sex and age range, numbered from `area` and `end` on.
    """
    by_age = np.moveaxis(narrowed(values, [1]), 1, -1)
    flat, ages = by_age.ravel(), by_age.shape[-1]
    begins = np.diff(flat, prepend=np.nan) != 0
    begins[::ages] = True
    first = np.flatnonzero(begins)
    until = np.append(first[1:], len(flat)) % ages
    unusual = flat[first] != usual
    first, until = first[unusual], np.where(until == 0, NO_LIMIT, until * grid.step)[unusual]
    sex, origin, destination, age = np.unravel_index(first, by_age.shape)
    return np.array([origin + area, destination + end, sex, age * grid.step, until]), flat[first]


def _runs_of(grid: Grid, component: str, adjustment: Adjustment) -> Iterator[tuple[Ints, Floats]]:
    """The runs of one adjustment. Areas are numbered countries first, and destination 0 is none."""
    usual, level = float(adjustment.profile is None), adjustment.factor.level
    firsts = np.array([block.start for block in grid.blocks])
    differs = (level != level[..., firsts[grid.country_of]]).any(axis=(0, 1))
    varies = grid.by_country(differs.astype(float)) > 0
    national = np.where(varies, usual, level[..., firsts])
    regional = np.where(varies[grid.country_of], level, usual)
    yield _runs(grid, np.concatenate([national, regional], axis=-1)[..., None], usual, 0, 0)
    for country, towards in adjustment.factor.towards.items():
        block = grid.blocks[country]
        if adjustment.profile is None or (level[..., block].any() and not adjustment.converges):
            towards = narrowed(towards, [2])
            area = len(grid.countries) + block.start if towards.shape[2] > 1 else country
            yield _runs(grid, towards, usual, area, 1 + block.start * (component == INTERNAL))


def _all_destinations(grid: Grid, component: str) -> Sequence[str]:
    if component == GROUP_TRANSITIONS:
        return grid.groups
    return grid.regions if component == INTERNAL else (*grid.countries, WORLD)


def factor_rows(grid: Grid, component: str, adjustments: Sequence[Adjustment]) -> pl.DataFrame:
    runs = [(n, *run) for n, a in enumerate(adjustments) for run in _runs_of(grid, component, a)]
    area, destination, sex, age_from, age_until = np.hstack([keys for _, keys, _ in runs])
    adjustment = np.concatenate([np.full(len(values), place) for place, _, values in runs])
    columns = (
        pl.repeat(component, len(adjustment), eager=True),
        pl.Series([each.name for each in adjustments], dtype=pl.String)[adjustment],
        pl.Series(grid.countries + grid.regions)[area],
        pl.Series([None, *_all_destinations(grid, component)], dtype=pl.String)[destination],
        grid.sex_columns(sex)["sex"],
        age_from,
        age_until,
        np.concatenate([values for *_, values in runs]),
    )
    rows = pl.DataFrame(dict(zip(FACTORS, columns, strict=True)), schema=FACTORS)
    return rows.with_columns(**grid.sex_columns(sex)) if grid.groups else rows


def profile_rows(grid: Grid, component: str, name: str, profile: ByAge) -> pl.DataFrame:
    value, lower = (np.broadcast_to(part, grid.shape) for part in (profile.value, profile.lower))
    sex, age, region = cells = np.nonzero((value != 0) | (lower != 0))
    return pl.DataFrame(
        {
            "region": pl.Series(grid.regions)[region],
            **grid.sex_columns(sex),
            "age": grid.ages[age],
            "value": value[cells],
            "lower_value": lower[cells],
        }
    ).select(pl.lit(component).alias("component"), pl.lit(name).alias("pattern"), pl.all())


def read_profiles(grid: Grid, rows: pl.DataFrame) -> dict[str, ByAge]:
    return {
        name: ByAge(grid.array(part, "value"), grid.array(part, "lower_value"))
        for (name,), part in rows.partition_by("pattern", as_dict=True).items()
    }


def _placed(grid: Grid, keys: Ints, values: Floats, ends: Sequence[int], usual: float) -> Floats:
    """Expand runs to an array [sex, age or 1, *ends]. `keys` are their sex, ages and places."""
    sex, first, until, *places = keys
    ages = 1 if (until - first == NO_LIMIT).all() else len(grid.ages)
    count = np.minimum(until // grid.step, ages) - first // grid.step
    row = np.repeat(np.arange(len(values)), count)
    age = first[row] // grid.step + np.arange(len(row)) - np.repeat(np.cumsum(count) - count, count)
    result = np.full((grid.shape[0], ages, *ends), usual)
    result[sex[row], age, *(place[row] for place in places)] = values[row]
    return result


def _factor(grid: Grid, component: str, keys: Ints, values: Floats, usual: float) -> Factor:
    area, destination, count = keys[3], keys[4], len(grid.countries)
    levels = destination < 0
    by_area = _placed(grid, keys[:4, levels], values[levels], [count + len(grid.regions)], usual)
    regional = by_area[..., count:]
    level, towards = np.where(regional != usual, regional, by_area[..., grid.country_of]), {}
    country_of = np.where(levels, -1, np.append(np.arange(count), grid.country_of)[area])
    for country in np.unique(country_of[~levels]).tolist():
        block, own = grid.blocks[country], country_of == country
        places, whole = keys[:, own], area[own][0] < count
        places[3] -= country if whole else count + block.start
        places[4] -= block.start * (component == INTERNAL)
        origins = 1 if whole else block.stop - block.start
        ends = [origins, len(destinations_of(grid, component, country))]
        towards[country] = _placed(grid, places, values[own], ends, usual)
    return Factor(level, towards)


def read_adjustments(
    grid: Grid, component: str, rows: pl.DataFrame, profiles: dict[str, ByAge]
) -> list[Adjustment]:
    """Rebuild a component's adjustments from its rows of one year."""
    # A country of one region may have the region's own code, and then stands for it.
    whole, region = (positions(rows["area"], each) for each in (grid.countries, grid.regions))
    keys = np.array(
        [
            grid.sexes_of(rows),
            rows["age_from"].to_numpy(),
            rows["age_until"].to_numpy(),
            np.where(whole >= 0, whole, len(grid.countries) + region),
            positions(rows["destination"], _all_destinations(grid, component)),
        ]
    )
    names = rows["pattern"].drop_nulls().unique().sort().to_list()
    adjustment, values = positions(rows["pattern"], names), rows["factor"].to_numpy()

    def factor(place: int) -> Factor:
        own = adjustment == place
        return _factor(grid, component, keys[:, own], values[own], float(place < 0))

    added = [(n, name) for n, name in enumerate(names) if name in profiles]
    others = [Adjustment(factor(n), name, profiles[name]) for n, name in added]
    return [Adjustment(factor(-1)), *others]
