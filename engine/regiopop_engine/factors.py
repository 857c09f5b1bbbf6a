"""What rules do to schedules, and the rows of `scenario.factors` and `scenario.patterns` that say it.

A component's figure is a sum of terms: its schedule × a factor, and any patterns × theirs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from regiopop_engine.cohorts import ByAge
from regiopop_engine.grid import NO_LIMIT, SEXES, Floats, Grid, Ints, positions
from regiopop_engine.schedules import destinations_of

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


def narrowed(values: Floats, axes: Sequence[int]) -> Floats:
    """Of length 1 along each of the axes where nothing varies."""
    for axis in axes:
        if (values == (first := values.take([0], axis))).all():
            values = first
    return values


@dataclass(frozen=True, eq=False)
class Factor:
    """`level` is [sex, age, region], and a country's `towards` [sex, age, origin, destination].

    Ages and origins have length 1 where the factor does not vary with them.
    """

    level: Floats
    towards: dict[int, Floats] = field(default_factory=dict)

    @classmethod
    def one(cls, grid: Grid) -> "Factor":
        return cls(np.ones((len(SEXES), 1, len(grid.regions))))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Factor)
            and np.array_equal(self.level, other.level)
            and self.towards.keys() == other.towards.keys()
            and all(np.array_equal(each, other.towards[key]) for key, each in self.towards.items())
        )

    def times(self, other: "Factor") -> "Factor":
        towards = self.towards | other.towards
        for country in self.towards.keys() & other.towards.keys():
            towards[country] = self.towards[country] * other.towards[country]
        return Factor(self.level * other.level, towards)


@dataclass(frozen=True)
class Term:
    """Without a pattern, the factor is that of the scenario's own schedule."""

    factor: Factor
    name: str | None = None
    pattern: ByAge | None = field(default=None, compare=False)


def _runs(grid: Grid, values: Floats, usual: float) -> tuple[Ints, Ints, pl.DataFrame]:
    """Origin, destination and the rest of a row, for each run of ages with one unusual value."""
    by_age = np.moveaxis(narrowed(values, [1]), 1, -1)
    flat, ages = by_age.ravel(), by_age.shape[-1]
    begins = np.diff(flat, prepend=np.nan) != 0
    begins[::ages] = True
    first = np.flatnonzero(begins)
    until = np.append(first[1:], len(flat)) % ages
    unusual = flat[first] != usual
    first, until = first[unusual], until[unusual]
    sex, origin, destination, age = np.unravel_index(first, by_age.shape)
    rest = {
        "sex": pl.Series(SEXES)[sex],
        "age_from": age * grid.step,
        "age_until": np.where(until == 0, NO_LIMIT, until * grid.step),
        "factor": flat[first],
    }
    return origin, destination, pl.DataFrame(rest)


def _rows(grid: Grid, component: str, term: Term) -> Iterator[pl.DataFrame]:
    usual, level = float(term.pattern is None), term.factor.level
    firsts = np.array([block.start for block in grid.blocks])
    differs = (level != level[..., firsts[grid.country_of]]).any(axis=(0, 1))
    varies = grid.by_country(differs.astype(float)) > 0
    by_area = np.concatenate(
        [
            np.where(varies, usual, level[..., firsts]),
            np.where(varies[grid.country_of], level, usual),
        ],
        axis=-1,
    )
    area, _, rest = _runs(grid, by_area[..., None], usual)
    yield rest.with_columns(area=pl.Series(grid.countries + grid.regions)[area])

    for country, towards in term.factor.towards.items():
        block = grid.blocks[country]
        if term.pattern is None or level[..., block].any():
            towards = narrowed(towards, [2])
            origins = grid.regions[block] if towards.shape[2] > 1 else [grid.countries[country]]
            origin, destination, rest = _runs(grid, towards, usual)
            yield rest.with_columns(
                area=pl.Series(origins)[origin],
                destination=pl.Series(destinations_of(grid, component, country))[destination],
            )


def factor_rows(grid: Grid, component: str, terms: Sequence[Term]) -> pl.DataFrame:
    """A schedule's factor is 1 where no row gives it, and a pattern's is 0."""
    frames = (
        rows.with_columns(component=pl.lit(component), pattern=pl.lit(term.name, pl.String))
        for term in terms
        for rows in _rows(grid, component, term)
    )
    return pl.concat([FACTORS.to_frame(), *frames], how="diagonal_relaxed").cast(FACTORS)


def pattern_rows(grid: Grid, component: str, name: str, pattern: ByAge) -> pl.DataFrame:
    value, lower = (np.broadcast_to(part, grid.shape) for part in (pattern.value, pattern.lower))
    sex, age, region = cells = np.nonzero((value != 0) | (lower != 0))
    return pl.DataFrame(
        {
            "region": pl.Series(grid.regions)[region],
            "sex": pl.Series(SEXES)[sex],
            "age": grid.ages[age],
            "value": value[cells],
            "lower_value": lower[cells],
        }
    ).select(pl.lit(component).alias("component"), pl.lit(name).alias("pattern"), pl.all())


def read_patterns(grid: Grid, rows: pl.DataFrame) -> dict[str, ByAge]:
    return {
        name: ByAge(grid.array(part, "value"), grid.array(part, "lower_value"))
        for (name,), part in rows.partition_by("pattern", as_dict=True).items()
    }


def _placed(
    grid: Grid, rows: pl.DataFrame, places: Sequence[Ints], lengths: Sequence[int], usual: float
) -> Floats:
    """[sex, age or 1, *places]"""
    ageless = ((rows["age_from"] == 0) & (rows["age_until"] == NO_LIMIT)).all()
    ages = 1 if ageless else len(grid.ages)
    first = rows["age_from"].to_numpy() // grid.step
    count = np.minimum(rows["age_until"].to_numpy() // grid.step, ages) - first
    row = np.repeat(np.arange(len(rows)), count)
    age = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(count) - count, count)
    result = np.full((len(SEXES), ages, *lengths), usual)
    cells = positions(rows["sex"], SEXES)[row], age, *(place[row] for place in places)
    result[cells] = rows["factor"].to_numpy()[row]
    return result


def _factor(grid: Grid, component: str, rows: pl.DataFrame, usual: float) -> Factor:
    # A country of one region may have the region's own code, and then stands for it.
    whole, region = (positions(rows["area"], each) for each in (grid.countries, grid.regions))
    rows = rows.with_columns(
        country=np.where(whole >= 0, whole, grid.country_of[region]),
        region=region,
        whole=whole >= 0,
    )
    levels = rows.filter(pl.col("destination").is_null())
    national, regional = levels.filter("whole"), levels.filter(~pl.col("whole"))
    by_country = _placed(
        grid, national, [national["country"].to_numpy()], [len(grid.countries)], usual
    )
    by_region = _placed(grid, regional, [regional["region"].to_numpy()], [len(grid.regions)], usual)
    level = np.where(by_region != usual, by_region, by_country[..., grid.country_of])

    towards = {}
    routed = rows.drop_nulls("destination")
    for (country,), part in routed.partition_by("country", as_dict=True).items():
        block, ends = grid.blocks[country], destinations_of(grid, component, country)
        origins = 1 if part["whole"][0] else block.stop - block.start
        origin = np.where(part["whole"], 0, part["region"].to_numpy() - block.start)
        places = [origin, positions(part["destination"], ends)]
        towards[country] = _placed(grid, part, places, [origins, len(ends)], usual)
    return Factor(level, towards)


def read_terms(
    grid: Grid, component: str, rows: pl.DataFrame, patterns: dict[str, ByAge]
) -> list[Term]:
    """From a component's rows of one year."""
    parts = {name: part for (name,), part in rows.partition_by("pattern", as_dict=True).items()}
    own = parts.pop(None, None)
    return [
        Term(Factor.one(grid) if own is None else _factor(grid, component, own, 1.0)),
        *(
            Term(_factor(grid, component, parts[name], 0.0), name, patterns[name])
            for name in sorted(parts.keys() & patterns.keys())
        ),
    ]
