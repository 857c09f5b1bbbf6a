"""What a group has no data on, it takes from the whole population."""

import polars as pl

from regiopop_engine.assumptions.schedules import FROM_REST, INTERNAL, TO_REST
from regiopop_engine.core.grid import GROUP, SEXES
from regiopop_engine.estimation.groups.rows import rows_of

# The components of the two kinds of migration.
MIGRATION = {
    "internal": (INTERNAL, "internal_destinations", TO_REST, FROM_REST),
    "international": (
        *("emigration", "emigration_destinations"),
        *("immigration", "net_migration", "net_loss_rates"),
    ),
}
_COMPONENT = pl.col("component")


def shared(whole: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """The whole population's schedules as one group's: the same rates, and its part of the numbers.
    `shares` has that group's `share` and `immigrant_share` by region, sex and age."""
    arriving = _COMPONENT.is_in(["immigration", "net_migration"]) & (pl.col("value") > 0)
    is_number = _COMPONENT.is_in(["immigration", "net_migration", FROM_REST])
    share = pl.when(arriving).then("immigrant_share").when(is_number).then("share").otherwise(1.0)
    return (
        whole.join(shares.rename({"region": "area"}), on=["area", "sex", "age"], how="left")
        .with_columns(pl.col("value", "lower_value") * share)
        .select(whole.columns)
    )


def _series(rows: pl.DataFrame) -> pl.DataFrame:
    """A country's shares are taken together, since they may be a pool or by origin."""
    is_share = _COMPONENT.str.contains("(destinations|arrivals)$")
    place = pl.when(is_share).then("country").otherwise("area")
    measure = pl.when(_COMPONENT == "prevalence").then("destination")
    return rows.with_columns(place=place, measure=measure, pooled=pl.col("year_from").is_null())


def completed(
    own: pl.DataFrame, whole: pl.DataFrame, shares: pl.DataFrame, own_migration: list[str]
) -> pl.DataFrame:
    """A group's schedules, with the whole population's for each series that it lacks.
    `own_migration` names the kinds of migration that have data by group."""
    unknown = [] if "international" in own_migration else MIGRATION["international"]
    no_flows = (pl.col("method") == "population").all().over("component", "country")
    own = own.filter(
        ~(_COMPONENT.is_in(unknown) & pl.col("year_from").is_null()),
        (_COMPONENT != "male_births") | (pl.col("method") != "assumed"),
        ~(
            (_COMPONENT == "internal_destinations")
            & no_flows
            & pl.col("country").is_in(
                whole.filter(component="internal_destinations")["country"].implode()
            )
        ),
    )
    keys = ["component", "place", "measure", "sex", "scenario", "pooled"]
    lacking = _series(whole).join(_series(own), on=keys, how="anti", nulls_equal=True)
    return pl.concat([own, shared(lacking.select(own.columns), shares)])


def where_unestimated(
    rows: pl.DataFrame,
    group: str,
    countries: pl.Series,
    shares: pl.DataFrame,
    own_migration: list[str],
) -> pl.DataFrame:
    """The whole population's estimates of migration for a group that has too few stocks for its
    own. It has enough in `countries`."""
    names = [name for kind, each in MIGRATION.items() if kind not in own_migration for name in each]
    whole = rows_of(rows, None).filter(
        _COMPONENT.is_in(names), ~pl.col("country").is_in(countries.implode())
    )
    return shared(whole, rows_of(shares, group))


def of_places(
    natives: pl.DataFrame, countries: list[str], group: str, settles_apart: bool
) -> pl.DataFrame:
    """A group's rows that no table gives: by birthplace, whose children and emigrants join which
    group, and whether its immigrants settle by its own population."""
    born = natives.select("country", area="region", destination=GROUP, sex=pl.lit("female"))
    abroad = natives.filter(pl.col(GROUP) == group).drop_nulls("group_abroad")
    abroad = abroad.select(
        "country", area="region", destination="group_abroad", sex=pl.lit("female")
    )
    places = pl.DataFrame({"country": countries if settles_apart else []}, {"country": pl.String})
    settling = places.join(pl.DataFrame({"sex": SEXES}), how="cross").with_columns(area="country")
    parts = {"birth_groups": born, "groups_abroad": abroad, "own_group_arrivals": settling}
    rows = (each.with_columns(component=pl.lit(name)) for name, each in parts.items())
    return pl.concat(rows, how="diagonal").with_columns(
        value=1.0, lower_value=0.5, method=pl.lit("assumed")
    )
