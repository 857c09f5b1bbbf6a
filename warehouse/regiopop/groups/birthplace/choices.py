"""Choose the birthplace groups that the data allows, and put the settings in the engine's form."""

import polars as pl

from regiopop.groups.birthplace.labels import EU, FOREIGN, NATIVE, NON_EU, OTHER, Grouping
from regiopop.labels.dictionary import TOTAL, UNKNOWN, meaning
from regiopop.support.errors import RegiopopError, area_suggestion
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.estimation.birthplace.setting import Choices, Override


def _groups(cells: pl.DataFrame, grouping: Grouping) -> tuple[list[str], str, dict[str, list[str]]]:
    """Give the groups, the largest of them, and the groups within each wider label (`foreign`)."""
    own = cells.filter(pl.col("kind") == "birthplace")
    own = (own if len(own) else cells).filter(pl.col("label") != TOTAL)
    apart = [UNKNOWN] * (grouping.options.unknown == UNKNOWN and UNKNOWN in own["label"])
    own = own.filter(~pl.col("is_unknown"))
    if grouping.by_eu and {EU, NON_EU} & set(own["label"]):
        return [NATIVE, EU, NON_EU, *apart], NATIVE, {FOREIGN: [EU, NON_EU]}
    if grouping.by_eu:
        return [NATIVE, FOREIGN, *apart], NATIVE, {}
    words = {label: meaning("birthplace", label) for label in own["label"].unique().sort()}
    wider = [label for label, word in words.items() if word == FOREIGN]
    within = [label for label, word in words.items() if word in (EU, NON_EU)]
    members = dict.fromkeys(wider, within) if len(within) > 1 else {}
    groups = [label for label in words if label not in members]
    if named := [label for label, word in words.items() if word == NATIVE]:
        return [*groups, *[FOREIGN] * (len(groups) < 2), *apart], named[0], members
    parts = own.filter(pl.col("label").is_in(groups), role="part")
    listed = parts.group_by("area", "date").agg(pl.sum("value") / pl.first("size"))["value"]
    # A table of the foreign-born alone leaves most people to a group that it does not name.
    rest = NATIVE if all(words.values()) else OTHER + "s" * (OTHER in groups)
    if not (listed > 0.5).any():
        return [*groups, rest, *apart], rest, members
    largest = parts.group_by("label").agg(pl.sum("value")).sort("value", "label")["label"][-1]
    return [*groups, *[rest] * (len(groups) < 2), *apart], largest, members


def choices_for(cells: pl.DataFrame, grouping: Grouping) -> Choices:
    options, areas = grouping.options, grouping.areas

    def regions(area: str, key: str) -> list[str]:
        if area not in areas.code_set:
            hint = area_suggestion(area, areas.codes)
            raise RegiopopError(
                f"{PROJECT_FILE}, birthplace.{key}: unknown region '{area}'. {hint}"
            )
        return sorted(areas.regions_in([area]))

    overrides = [Override(options.method, areas.regions, 0, 9999)]
    for each in options.overrides:
        named = [r for area in each.region or areas.countries for r in regions(area, "overrides")]
        years = each.years or [0, 9999]
        overrides.append(Override(each.method, named, years[0], years[-1]))
    donors = {
        region: donor
        for area, donor in options.borrow.items()
        if regions(donor, "borrow")
        for region in regions(area, "borrow")
    }
    groups, weights = _groups(cells, grouping), sorted(options.weights.items())
    return Choices(*groups, overrides, donors, options.growth, options.dividing_age, weights)
