"""Which of a population's areas are parents of others, told by their numbers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from regiopop.geography.overlaps import Compared, refuse_second_geography
from regiopop.sources.reading import Reading
from regiopop.sources.sums import Cells, parts_of
from regiopop_engine.core.grid import positions


@dataclass
class Nesting:
    # The lowest areas in each parent, and the areas that would be parents if a sum of areas with
    # one and the same age structure proved anything.
    regions_in: dict[str, frozenset[str]] = field(default_factory=dict)
    doubtful: dict[str, list[str]] = field(default_factory=dict)
    twins: list[tuple[str, str]] = field(default_factory=list)

    def links(self) -> tuple[dict[str, str], list[str]]:
        """Each area's parent in one tree, and the parents that cut across that tree."""
        top: dict[str, str] = {}
        size: dict[str, int] = defaultdict(lambda: 1)
        parent, crossing = dict[str, str](), []
        for area, regions in sorted(self.regions_in.items(), key=lambda pair: len(pair[1])):
            children = {top.get(region, region) for region in regions}
            if sum(size[child] for child in children) != len(regions):
                crossing.append(area)
                continue
            parent |= dict.fromkeys(children, area)
            top |= dict.fromkeys(regions, area)
            size[area] = len(regions)
        return parent, crossing


def _compared(parts: pl.DataFrame, order: list[str]) -> Compared:
    """One year's people in the sexes and age groups that nearly all areas can be summed to."""
    count = parts["region"].n_unique()
    shared = parts.group_by("age_from").agg(pl.col("region").n_unique())
    bounds = shared.filter(pl.col("region") == count)["age_from"].sort()
    by_sex = parts["sex"].is_not_null().all()
    age = (bounds.search_sorted(parts["age_from"], "right").cast(pl.Int64) - 1).clip(0).to_numpy()
    cell = 2 * age + ((parts["sex"] == "male").to_numpy() if by_sex else 0)
    present = set(parts["region"].unique())
    codes = [code for code in order if code in present]
    matrix = np.zeros((len(codes), 2 * max(len(bounds), 1)))
    values = parts["value"].fill_null(np.nan).to_numpy()
    np.add.at(matrix, (positions(parts["region"], codes), cell), values)
    # A cell that is suppressed anywhere is left out everywhere, if enough others remain.
    whole = ~np.isnan(matrix).any(axis=0) & matrix.any(axis=0)
    matrix = np.nan_to_num(matrix[:, whole] if whole.sum() >= 6 else matrix)
    return Compared(codes, Cells(matrix[:, matrix.any(axis=0)]))


def _years(parts: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The fewest dates, the latest first, in which every area is seen."""
    dated = parts.with_columns(date=pl.col("year") + pl.col("elapsed").fill_null(0))
    unseen = dated.filter(pl.col("value") > 0).select("date", "region").unique()
    while len(unseen):
        date = unseen.group_by("date").len().sort("len", "date")["date"][-1]
        unseen = unseen.join(unseen.filter(date=date), on="region", how="anti")
        yield dated.filter(date=date)


def _sums(
    compared: Compared, total: int | None
) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The sums that are certain, and those that might be coincidences."""
    cells, codes = compared.cells, compared.codes
    found = parts_of(cells.matrix, codes, total)
    if total in found or not cells.is_proportional:
        return found, {}
    possible = parts_of(cells.matrix, codes, total, proportional=True)
    if total is None:
        return found, {whole: parts for whole, parts in possible.items() if whole not in found}
    # The file's total decides, if it is the sum of the lowest areas in only one of the two readings.
    lowest = [np.setdiff1d(range(len(codes)), [total, *each]) for each in (found, possible)]
    plain, nested = (cells.agree(cells.matrix[total], each, coded=True) for each in lowest)
    return possible if nested and not plain else found, {}


def nesting_of(
    parts: pl.DataFrame, order: list[str], total: str | None, stocks: list[Reading]
) -> Nesting:
    """`parts` are the population's finest cells, `order` its areas as the files list them, and
    `total` the label of their total. A second geography is refused."""
    nesting, children = Nesting(), dict[str, set[str]]()
    for year in _years(parts):
        compared = _compared(year, order)
        codes = compared.codes
        at = codes.index(total) if total in codes else None
        found, doubtful = _sums(compared, at)
        refuse_second_geography(compared, found, at, stocks)
        for whole, members in found.items():
            children.setdefault(codes[whole], set()).update(codes[each] for each in members)
        nesting.doubtful |= {codes[a]: [codes[each] for each in b] for a, b in doubtful.items()}
        nesting.twins += compared.twins(without=[*found, *([] if at is None else [at])])
    children.pop(total or "", None)

    def regions_in(area: str, above: frozenset[str]) -> frozenset[str]:
        if area not in children:
            return frozenset([area])
        inside = (regions_in(each, above | {area}) for each in children[area] - above)
        return frozenset().union(*inside)

    # Of parents with the same regions, the one with the longer code is the lower.
    lowest_first = sorted(children, key=lambda code: (-len(code.rstrip("0")), -order.index(code)))
    nesting.regions_in = {area: regions_in(area, frozenset()) for area in lowest_first}
    return nesting
