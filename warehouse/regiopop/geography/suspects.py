"""Areas that are no exact sums, and yet seem to hold the same people as others."""

import re

from regiopop.geography.nesting import Nesting
from regiopop.labels.dictionary import country_codes, fold, lookup, names_a_total, words
from regiopop.sources.reading import Reading
from regiopop.support.errors import Problem, RegiopopError, Remedy, listing
from regiopop.support.notes import Notes


def _leave_out(areas: list[str], stocks: list[Reading]) -> Remedy:
    reading = next(each for each in stocks if areas[0] in each.rows["region"])
    return Remedy(
        reading.file, {"where": {reading.headers.get("region", "region"): {"not": areas}}}
    )


def say_what_is_doubtful(nesting: Nesting, count: int, file: str, notes: Notes) -> None:
    for area, parts in nesting.doubtful.items():
        if len(parts) == count - 1:
            raise RegiopopError(
                f"{file}: '{area}' is the sum of the other regions, and would be counted twice. "
                "`recode` it to Total, or list the regions in `regions` with it as their country."
            )
    if nesting.doubtful:
        area, parts = next(iter(nesting.doubtful.items()))
        message = (
            f"{file}: '{area}' equals the sum of {listing(parts, 4)}. All areas have the same age "
            "structure, so that may be chance, and it is kept as a region. If it is their parent, say "
            "so in `regions`."
        )
        notes.add("warning", "areas_alike", message, "population")
    if nesting.twins:
        message = (
            f"{file}: {listing((f'{a} and {b}' for a, b in nesting.twins), 3)} have the same numbers, "
            "and are kept as separate regions. If they are one area, leave one out with `where`."
        )
        notes.add("warning", "areas_alike", message, "population")


def check_outsiders(
    nesting: Nesting,
    sizes: dict[str, float],
    names: dict[str, str],
    stocks: list[Reading],
    notes: Notes,
) -> None:
    """Areas that stand beside a nation, and not in it, probably overlap its parts."""
    nested = {region for regions in nesting.regions_in.values() for region in regions}
    outside = [area for area in sizes if area not in nested and area not in nesting.regions_in]
    largest = max(sizes, key=lambda area: sizes[area])
    rest = [area for area in outside if area != largest]
    nations = [
        a for a in sizes if len(name := names.get(a, a)) > 3 and fold(name) in country_codes()
    ]
    if not rest or sizes[largest] < sum(sizes[area] for area in rest):
        return
    file = stocks[0].file
    if largest in nesting.regions_in and nested <= nesting.regions_in[largest]:
        remedy = _leave_out(rest, stocks)
        text = (
            f"{file}: '{largest}' is the sum of all the areas but {listing(rest, 4)}. If those "
            f"overlap the others, their people are counted twice: add {remedy} under `sources:`."
        )
        name = names.get(largest, largest)
        if nations == [largest] or names_a_total(name) or lookup("place_word", name) == "nation":
            raise RegiopopError(
                Problem.of(f"{text} If not, list the regions in `regions`.", remedy)
            )
        notes.add("warning", "areas_overlap", text, "population")
    elif largest not in nesting.regions_in and (
        nations == [largest] or lookup("place_word", names.get(largest, largest)) == "nation"
    ):
        message = (
            f"{file}: '{largest}' is taken as a region. If it is the country that the others are in, "
            f"they are counted twice: add {_leave_out([largest], stocks)} under `sources:`."
        )
        notes.add("warning", "areas_overlap", message, "population")


def _is_subset(name: str) -> bool:
    """Whether a name is marked as a part of the area above it: `..Tallinn`, `of which Riga`."""
    marks = "|".join(map(re.escape, words("subset")))
    return bool(re.match(rf"\.\.|>|- |({marks})(\b|(?<=[^\x00-\u2fff]))", fold(name)))


def refuse_subsets(
    nesting: Nesting, sizes: dict[str, float], names: dict[str, str], stocks: list[Reading]
) -> None:
    """Refuse regions whose names show them to lie in another region, of which they are only a part."""
    regions = {area: names.get(area, area) for area in sizes if area not in nesting.regions_in}
    nested = {region for each in nesting.regions_in.values() for region in each}
    marked = {area for area, name in regions.items() if _is_subset(name)}
    by_name = {name: area for area, name in regions.items()}
    inside = [
        area
        for area, name in regions.items()
        if (area in marked and area not in nested and len(marked) < len(regions))
        or (", " in name and sizes.get(by_name.get(name.rpartition(", ")[2], ""), 0) > sizes[area])
    ]
    if inside:
        remedy = _leave_out(inside, stocks)
        text = (
            f"{stocks[0].file}: by their names, {listing((regions[each] for each in inside), 4)} lie "
            "in other regions of the file, and would be counted twice. To keep the larger ones, add "
            f"{remedy} under `sources:`. Or else list the regions in `regions`."
        )
        raise RegiopopError(Problem.of(text, remedy))
