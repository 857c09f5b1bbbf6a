"""The institutional population, and the headship rates that counted households give."""

import numpy as np
import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, Floats, ratio
from regiopop_engine.estimation.harmonising.subpopulations import Among

_CELL = {"region": pl.String(), "sex": pl.String(), "age": pl.Int32(), "year": pl.Int32()}
INSTITUTIONAL = pl.Schema(_CELL | dict.fromkeys(("people", "population"), pl.Float64()))
HEADSHIP = pl.Schema(
    _CELL | {"value": pl.Float64(), "destination": pl.String(), "method": pl.String()}
)
# For counts without ages: how likely people are to live in an institution, and to head a household.
_IN_INSTITUTIONS = (0, 14, 18, 24, 30, 70, 80, 95), (0.1, 0.1, 5, 5, 1, 1, 5, 25)
_HEADING = (15, 20, 25, 30, 40, 60, 75, 90), (0, 0.12, 0.38, 0.49, 0.55, 0.59, 0.66, 0.8)


def _model(among: Among, points: tuple[tuple[float, ...], tuple[float, ...]]) -> Floats:
    return np.asarray(np.interp(among.grid.by_single_age.ages, *points))[:, None]


def _has_ages(counts: pl.DataFrame) -> bool:
    return bool((counts["age_until"] - counts["age_from"] < NO_LIMIT).any())


def institutional_population(among: Among, counts: pl.DataFrame) -> pl.DataFrame:
    """Each counted year's `people` in institutions, beside the whole `population`."""
    frames = [INSTITUTIONAL.to_frame()]
    for year, own in among.usable(counts).items():
        everyone = among.singles(year)
        seed = everyone if _has_ages(own) else everyone * _model(among, _IN_INSTITUTIONS)
        people = among.grouped(among.fitted(own, seed))
        rows = among.rows(year, people=people, population=among.grouped(everyone))
        frames.append(rows.select(INSTITUTIONAL.names()))
    return pl.concat(frames)


def _in_households(among: Among, year: int, institutional: pl.DataFrame, share_from: int) -> Floats:
    """The people [sex, single age, region] who live in households."""
    grid, everyone = among.grid, among.singles(year)
    rank = pl.when(pl.col("year") <= year).then(-pl.col("year")).otherwise("year")
    counted = institutional.filter(rank == rank.min().over("region"))
    people, then = (grid.array(counted, name) for name in ("people", "population"))
    share = ratio(people, np.where(grid.ages[:, None] >= share_from, then, among.grouped(everyone)))
    return np.asarray(everyone * np.repeat(1 - np.minimum(share, 1.0), grid.widths, axis=1))


def headship_rates(
    among: Among, counts: pl.DataFrame, institutional: pl.DataFrame, share_from: int
) -> pl.DataFrame:
    """The rates of each year whose households have ages. A region without such a year has the model
    pattern, fitted to its latest count."""
    frames, typed = [HEADSHIP.to_frame()], pl.col("category").is_not_null()
    aged = pl.col("age_until") - pl.col("age_from") < NO_LIMIT
    # Of an area's counts, those with ages say the most, and then those with types.
    detail = 2 * aged.any().over("area", "year", typed) + typed
    counts = counts.filter(detail == detail.max().over("area"))
    counts = counts.with_columns(
        pl.col("category").fill_null("all"), aged=aged.any().over("area", "year")
    )
    for year, of_year in among.usable(counts).items():
        living = _in_households(among, year, institutional, share_from)
        for (kind, has_ages), own in of_year.partition_by("category", "aged", as_dict=True).items():
            # Children head no household, whatever age group the count has them in.
            pattern = _model(among, _HEADING)
            heads = among.fitted(own, living * (np.sign(pattern) if has_ages else pattern))
            rates = ratio(among.grouped(heads), among.grouped(living), among.grouped(heads) * 0)
            method = "counted" if has_ages else "model_headship"
            rows = among.rows(year, value=rates).with_columns(
                destination=pl.lit(kind), method=pl.lit(method)
            )
            frames.append(rows.select(HEADSHIP.names()))
    rows, counted = pl.concat(frames), pl.col("method") == "counted"
    latest = ~counted.any().over("region") & (pl.col("year") == pl.max("year").over("region"))
    return rows.filter(counted | latest)
