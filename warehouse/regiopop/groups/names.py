"""Which labels of `population_group` are groups, and which are totals or unknown."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from regiopop.files.sheet import refuse
from regiopop.labels.dictionary import TOTAL, UNKNOWN, fold, meaning, names_a_total
from regiopop.sources.cells import CELL, GROUPS, UNSTATED
from regiopop.sources.reading import Reading
from regiopop.sources.subtotals import sums_among
from regiopop.sources.tables import BETWEEN_GROUPS
from regiopop.support.digests import digest
from regiopop.support.errors import listing, suggestion
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP

# A sum that holds in a sample of this many cells is no coincidence.
_ENOUGH_CELLS = 2000


def _sums(stocks: list[Reading], labels: set[str]) -> dict[str, bool]:
    """The labels that are sums of other groups, each with whether it is the sum of all."""
    keys = [key for key in CELL if key != GROUP]
    rows = pl.concat(each.rows.select(*CELL, "value") for each in stocks)
    rows = rows.filter(pl.col(GROUP).is_in(list(labels)))
    sizes = dict(rows.group_by(GROUP).agg(pl.sum("value")).rows())
    apart = len(rows) // (_ENOUGH_CELLS * len(labels)) + 1
    found = set(sums_among(rows.filter(pl.struct(keys).hash() % apart == 0), GROUP, keys))
    worded = {label for label in labels if names_a_total(label)}

    def is_everyone(label: str) -> bool:
        others = sum(sizes[each] for each in labels - found - {label})
        return bool(0 < 0.98 * others <= sizes[label])

    found |= set(filter(is_everyone, worded))
    return {label: is_everyone(label) for label in found}


def _relabelled(reading: Reading, changes: dict[str, str | None], dropped: list[str]) -> Reading:
    changes = {old: new for old, new in changes.items() if old in reading.groups and new != old}
    if not changes and reading.groups.isdisjoint(dropped):
        return reading
    rows = reading.rows
    if reading.table.is_count:
        rows = rows.filter(~pl.any_horizontal(pl.col(GROUPS).is_in(dropped).fill_null(False)))
    rows = rows.with_columns(pl.col(GROUPS).replace(changes))
    if reading.table.name in BETWEEN_GROUPS:
        rows = rows.drop_nulls(GROUPS)
    return replace(reading, rows=rows, origin=digest(reading.origin, changes, dropped))


def named_groups(
    readings: list[Reading], by_birthplace: bool, notes: Notes
) -> tuple[list[str], list[Reading]]:
    """The population's groups, and the readings with a total's label made empty."""
    labels = {label for each in readings for label in each.groups}
    if not labels:
        return [], readings
    words = {TOTAL: None, UNKNOWN: UNSTATED}
    changes = {e: words[word] for e in labels if (word := meaning("any", e) or "") in words}
    stocks = [each for each in readings if each.table.name == "population" and each.groups]
    own = {label for each in stocks for label in each.groups} - changes.keys()
    # Labels that differ only in their case are one group.
    spellings = {fold(label): label for label in sorted(own, reverse=True)}
    changes |= {e: spellings[fold(e)] for e in labels - changes.keys() if fold(e) in spellings}
    own = set(spellings.values())
    sums = _sums(stocks, own) if len(own) > 2 else {}
    if sums:
        message = (
            f"Left out of the population's groups, as sums of others: {listing(sorted(sums))}."
        )
        notes.add("note", "total_recognised", message, "population")
    names, result = sorted(own - sums.keys()), []
    changes |= {label: None for label, is_everyone in sums.items() if is_everyone}
    subtotals = sorted(label for label, is_everyone in sums.items() if not is_everyone)
    for each in readings:
        lone = len(each.groups) == 1 and len(names) < 2 and not by_birthplace
        if lone and changes.get(label := min(each.groups), label) not in (*names, None):
            message = (
                f"{each.file}: its rows are of the group '{label}', which the population does not "
                "name. They are taken to be of the whole population."
            )
            notes.add("warning", "columns_unused", message, each.table.name)
            result.append(_relabelled(each, {label: None}, []))
        else:
            result.append(_relabelled(each, changes, subtotals))
    return names, result


def without_groups(readings: list[Reading]) -> list[Reading]:
    return [_relabelled(each, dict.fromkeys(each.groups), []) for each in readings]


def refuse_strange_groups(reading: Reading, names: Collection[str]) -> None:
    strange = list(reading.groups - {*names, UNSTATED})
    for column in GROUPS if strange else ():

        def explain(row: dict[str, str], column: str = column) -> str:
            if names:
                return (
                    f"unknown group '{row[column]}'. {suggestion(row[column], names)} If it is right, "
                    "add it to the population, with 0 if it has nobody yet; if it is another's name, "
                    "`recode` it; if it is a sum of groups, leave it out with `where`."
                )
            summing = f", or add the groups up with `sum_over: [{GROUP}]`"
            can_sum = reading.table.is_count and reading.table.name not in BETWEEN_GROUPS
            return (
                f"names the group '{row[column]}', but the population has no groups. Give the "
                f"population a column {GROUP}{summing * can_sum}."
            )

        refuse(reading.rows.filter(pl.col(column).is_in(strange)), explain)
