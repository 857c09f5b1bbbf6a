"""Sex ratios that cannot be, and heaping on round ages."""

from collections.abc import Iterator

import polars as pl

from regiopop.geography.areas import Areas
from regiopop.quality.findings import Finding
from regiopop.support.errors import area_name

# For each group: its ages, the usual number of males to a female, and the bounds of the possible.
_GROUPS = {
    "children under 15": ((0, 15), 1.05, (0.85, 1.35)),
    "people of 75 and over": ((75, 999), 0.65, (0.15, 1.6)),
}
_BIRTHS = ((0, 999), 1.05, (0.9, 1.3))
# The United Nations rate an index of up to 110 as accurate, and one above 125 as rough.
_MOST_WHIPPLE = 115


def _ratios(
    cells: pl.DataFrame,
    table: str,
    who: str,
    group: tuple[tuple[int, int], float, tuple[float, float]],
) -> Iterator[Finding]:
    (low, until), usual, (least, most) = group
    inside = cells.filter(pl.col("age_from") >= low, pl.col("age_until") <= until)
    sums = inside.group_by("region").agg(
        *(pl.col("value").filter(sex=sex).sum().alias(sex) for sex in ("male", "female")),
        pl.max("year"),
    )
    male, people = pl.col("male"), pl.col("male") + pl.col("female")
    # The count of males must be beyond the bound by far more than chance.
    chance = 2 * people.sqrt()
    wrong = (male < people * least / (1 + least) - chance) | (
        male > people * most / (1 + most) + chance
    )
    for region, males, females, year in sums.filter(wrong).sort("region").rows():
        message = (
            f"{table} of {area_name(region)} has {males:,.0f} males to {females:,.0f} females among {who}. "
            "See whether the sexes are swapped, or one is counted twice or in part."
        )
        yield Finding("sex_ratio", table, region, year, males, usual * females, "noted", message)


def sex_ratios(base: pl.DataFrame, births: pl.DataFrame | None) -> Iterator[Finding]:
    """`base` has the cells of the base year's population."""
    if base.filter(pl.col("value") > 0)["sex"].n_unique() > 1:
        for who, group in _GROUPS.items():
            yield from _ratios(base, "population", who, group)
    if births is not None:
        yield from _ratios(births.filter(role="part"), "births", "the newborn", _BIRTHS)


def age_heaping(base: pl.DataFrame, areas: Areas, step: int) -> Iterator[Finding]:
    """Whipple's index: five times the share of those aged 23 to 62 whose age ends in 0 or 5."""
    age, value = pl.col("age_from"), pl.col("value")
    single = base.filter(age.is_between(23, 62), pl.col("age_until") == age + 1)
    sums = single.group_by(country=areas.country_of("region")).agg(
        pl.max("year"),
        heaped=value.filter(age % 5 == 0).sum(),
        even=value.sum() / 5,
        ages=age.n_unique(),
    )
    heaped, even = pl.col("heaped"), pl.col("even")
    wrong = (100 * heaped > _MOST_WHIPPLE * even) & (heaped - even > 5 * even.sqrt())
    remedy = "Project with `step: 5`" if step == 1 else "Five-year groups hide most of it"
    for country, year, seen, expected, _ in sums.filter(wrong, ages=40).sort("country").rows():
        message = (
            f"The population of {area_name(country)} in {year} heaps on round ages, with a Whipple's "
            f"index of {100 * seen / expected:.0f}. {remedy}, or give it in five-year groups."
        )
        yield Finding("age_heaping", "population", country, year, seen, expected, "noted", message)
