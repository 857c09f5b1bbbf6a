"""Which birthplace group each region's newborn join, and which it is when they move abroad."""

import polars as pl

from regiopop.config.birthplace import Birthplace
from regiopop.geography.areas import Areas
from regiopop.groups.birthplace.labels import EU, FOREIGN, NATIVE, NON_EU, Grouping
from regiopop.labels.dictionary import meaning
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.birthplace.setting import Choices

NATIVES = pl.Schema(dict.fromkeys(("country", "region", GROUP, "group_abroad"), pl.String()))


def natives_of(choices: Choices, options: Birthplace, areas: Areas, notes: Notes) -> pl.DataFrame:
    """A group that is named after an area holds those born in it, wherever they live. One that is
    `native` holds them only at home, and has a `group_abroad`."""
    grouping = Grouping(options, areas, frozenset())
    by_word = {meaning("birthplace", group): group for group in choices.groups}
    others = [group for group in choices.groups if group != choices.main]
    named = areas.hierarchy.filter(pl.col("area").is_in(choices.groups)).sort("depth")
    own = dict(named.select("region", "area").rows())

    def abroad(country: str) -> str:
        word = EU if grouping.is_member(country) else NON_EU
        return by_word.get(word) or by_word.get(FOREIGN) or others[0]

    places = areas.hierarchy.select("country", "region").unique().sort("country", "region")
    rows = [
        (country, region, own.get(region, choices.main), None if region in own else abroad(country))
        for country, region in places.rows()
    ]
    if len(own) < len(places) and by_word.get(NATIVE) != choices.main:
        message = (
            f"Those born during the projection join the largest group, {choices.main}. If that is "
            "not the native one, `recode` the native one to `native`."
        )
        notes.add("warning", "birthplace_groups", message, "birthplace")
    return pl.DataFrame(rows, NATIVES, orient="row")
