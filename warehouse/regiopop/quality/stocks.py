"""Steps in a population that neither its events nor its other years explain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regiopop.quality.findings import Action, Finding
from regiopop.quality.series import Series, median, others
from regiopop.support.errors import area_name
from regiopop_engine.core.grid import Bools, Floats, Ints

# A step is a break if it is this many times an area's usual departure from its trend, and at least
# this share of a region or of a country.
_DEPARTURES, _OF_A_REGION, _OF_A_COUNTRY = 6, 0.015, 0.004
# Growth varies as if in-migrants and out-migrants were each 5% of the people, and came in twos.
_RANDOM_VARIANCE = 0.2
_LEAST_DEPARTURE, _WITHOUT_HISTORY = 0.0005, 0.012
# The share of a step that older people must have too, if it is to be no migration.
_SHARED = 0.6
# In the year of a census, a country's regions scatter this many times as widely as usual.
_SCATTER, _FEWEST_REGIONS = 3.3, 10
_LARGE_REGION, _FEWEST_PEOPLE = 100_000, 50
_MEANINGS: dict[str, tuple[Action, str]] = {
    "wrong_scale": (
        "refused",
        "It seems to be in another unit than the stock before. Give its source a `scale`.",
    ),
    "stock_break": (
        "left_out",
        "That is a break in the series, such as a census revision, a merger or a moved boundary.",
    ),
    "stock_jump": (
        "noted",
        "Older people have little share in that jump, so it may be migration or a revision.",
    ),
}


def _counted_change(series: Series, excluded: dict[str, Bools]) -> Floats:
    """The yearly change that the events explain. A year without a count has the area's usual one."""
    signs = [("births", "region", 1), ("deaths", "region", -1)]
    signs += [("internal_migration", "destination", 1), ("internal_migration", "origin", -1)]
    gross = [("immigration", "region", 1), ("emigration", "region", -1)]
    both = all(table in series.tables for table, _, _ in gross)
    signs += (
        gross if both or "net_migration" not in series.tables else [("net_migration", "region", 1)]
    )
    change = np.zeros_like(series.people)
    for table, end, sign in signs:
        if table in series.tables:
            rates = np.where(
                excluded.get(table, False), np.nan, series.events(table, end) / series.people
            )
            # A region without counts of its own shares in its country's.
            rates = np.where(
                np.isnan(rates).all(axis=1, keepdims=True), rates[series.country], rates
            )
            usual = np.nan_to_num(median(rates))[:, None]
            change += sign * np.where(np.isfinite(rates), rates, usual) * series.people
    return np.nan_to_num(change)


@dataclass(frozen=True)
class _Steps:
    """Arrays are [area, interval between two stocks]. `size` is a share of the earlier stock."""

    before: Floats
    after: Floats
    size: Floats
    # The same share for the settled ages alone.
    older: Floats
    departures: Floats
    shared: Bools


def _scatter(values: Floats, axis: int) -> Floats:
    """The median absolute deviation."""
    return median(np.abs(values - np.expand_dims(median(values, axis), axis)), axis)


def _beyond_neighbours(rates: Floats) -> tuple[Floats, Floats]:
    """How far each rate is from the median of nearby intervals, and beyond both of its neighbours.
    A boom lasts, so its years are not beyond each other."""
    beside = others(rates, 1)
    usual = np.nan_to_num(median(others(rates, 3)))
    low, high = np.fmin(*beside.transpose(2, 0, 1)), np.fmax(*beside.transpose(2, 0, 1))
    beyond = rates - np.clip(
        rates, np.where(np.isnan(low), usual, low), np.where(np.isnan(high), usual, high)
    )
    step = rates - usual
    return step, np.where(step * beyond > 0, np.minimum(np.abs(step), np.abs(beyond)), 0)


def _steps(series: Series, dates: Ints, excluded: dict[str, Bools]) -> _Steps:
    people, settled = series.stocks()[:, dates], series.stocks("settled")[:, dates]
    before, after, gaps = people[:, :-1], people[:, 1:], np.diff(dates)
    explained = np.add.reduceat(
        _counted_change(series, excluded)[:, : dates[-1]], dates[:-1], axis=1
    )
    base = np.where(before > 0, before, after)
    lasting = (before > 0) & (after > 0)
    rates = np.where(lasting, (after - before - explained) / base / gaps, np.nan)
    step, beyond = _beyond_neighbours(rates)
    # The usual departure is the area's own in other years, and at least that of areas like it.
    history = np.isfinite(others(rates, 10)).sum(axis=-1)
    # In a short series the step itself distorts the others' trend, but not their scatter.
    own = 1.5 * np.fmin(median(np.abs(others(step, 10))), 2 * _scatter(others(rates, 10), -1))
    typical = 1.5 * median(np.abs(step[: series.regions]).ravel())
    regional = np.arange(len(people))[:, None] < series.regions
    floor = np.maximum(np.sqrt(_RANDOM_VARIANCE / base / gaps), _LEAST_DEPARTURE)
    floor = np.fmax(floor, regional * typical * (series.regions > 4))
    usual = np.where(history > 1, np.fmax(own, floor), np.maximum(floor, _WITHOUT_HISTORY))
    growth = np.diff(settled) / np.where(before > 0, settled[:, :-1], settled[:, 1:]) / gaps
    older = _beyond_neighbours(growth)[0]
    # Where there are no ages, only a very large step is clear.
    shared = np.where(np.isfinite(older), older / step > _SHARED, np.abs(step * gaps) > 0.25)
    shared = shared & (np.abs(older / step) < 4) | (np.abs(step * gaps) > 0.5)
    # An area that is emptied or appears is a break whatever its history.
    whole = ~lasting & (np.fmax(before, after) > _FEWEST_PEOPLE) & np.isfinite(before + after)
    size = np.where(whole, (after - before) / base, step * gaps)
    departures = np.where(whole, np.inf, beyond / usual)
    return _Steps(before, after, size, older * gaps, departures, shared | whole)


def _scattered(series: Series, steps: _Steps) -> Bools:
    """The intervals in which a country's regions all step, each by its own amount, as when a
    census corrects them. A wave of migrants does that too, but not at the settled ages."""
    result = np.zeros(steps.size.shape, bool)
    # Small regions scatter more by chance.
    weights = np.sqrt(np.minimum(steps.before / _LARGE_REGION, 1))
    countries, regions = np.unique(series.country[: series.regions], return_counts=True)
    for country in countries[regions >= _FEWEST_REGIONS]:
        rows = np.flatnonzero(series.country[: series.regions] == country)
        everyone, older = (
            _scatter((each * weights)[rows], 0) for each in (steps.size, steps.older)
        )
        result[country] = (everyone > _SCATTER * np.fmax(median(everyone), _LEAST_DEPARTURE)) & (
            older > _SCATTER / 2 * median(older)
        )
    return result


def _breaks(series: Series, steps: _Steps, gaps: Ints) -> tuple[Bools, Bools]:
    """The steps that are clearly breaks, and those that could also be a year's migration."""
    national = (np.arange(len(series.codes)) >= series.regions)[:, None]
    least = np.where(national, _OF_A_COUNTRY, _OF_A_REGION) * gaps
    stands_out = (steps.departures > _DEPARTURES) & (np.abs(steps.size) > least)
    clear = stands_out & steps.shared
    # People who pass to a far larger region are a small step for that one.
    moved = np.zeros_like(steps.size)
    people = steps.size * np.where(steps.before > 0, steps.before, steps.after)
    np.add.at(moved, series.country, np.where(clear & ~national, people, 0))
    matching = np.abs(people / moved[series.country] + 1) < 0.3
    clear |= matching & (steps.departures > _DEPARTURES / 2) & steps.shared & ~national
    revised = _scattered(series, steps) & (gaps == 1)
    count = np.bincount(series.country[: series.regions], minlength=len(moved))
    # A country's step that a few regions make up is theirs alone.
    theirs = np.abs(moved) > 0.7 * np.abs(people)
    flagged = np.zeros_like(moved)
    np.add.at(flagged, series.country, clear & ~national)
    revised |= clear & national & (~theirs | (flagged > count[:, None] / 2))
    clear = np.where(national, revised, clear | revised[series.country]) & np.isfinite(steps.size)
    return clear, stands_out & ~clear & (np.abs(steps.size) > 0.03 * gaps) & (gaps == 1)


def stock_breaks(series: Series, excluded: dict[str, Bools]) -> Iterator[Finding]:
    """A finding's year is that of the first stock after the step. `excluded` marks, for each table,
    the areas and years whose events are not to be believed."""
    dates = np.flatnonzero(np.isfinite(series.stocks()[: series.regions]).any(axis=0))
    if len(dates) < 2:
        return
    with np.errstate(all="ignore"):
        steps = _steps(series, dates, excluded)
        clear, doubtful = _breaks(series, steps, np.diff(dates))
        # A region may shrink in a disaster, but not by a round factor of 100 or more.
        power = np.log10(steps.after / steps.before)
        rescaled = (np.abs(power) > 1.5) & (np.abs(power - np.round(power)) < 0.06)
    rescaled &= np.maximum(steps.before, steps.after) > 1000
    lasting = (steps.before > 0) & (steps.after > 0)
    expected = np.where(
        lasting, np.maximum(steps.after - steps.size * steps.before, 0), steps.before
    )
    for area, at in np.argwhere((clear | doubtful | rescaled)[: series.regions]):
        code, year = series.codes[area], int(series.years[dates[at + 1]])
        seen, usual = steps.after[area, at], expected[area, at]
        check = "wrong_scale" if rescaled[area, at] else "stock_jump"
        check = "stock_break" if clear[area, at] and not rescaled[area, at] else check
        action, meaning = _MEANINGS[check]
        message = (
            f"The population of {area_name(code)} in {year} is {seen:,.0f}, where its events and "
            f"other years suggest {usual:,.0f}. {meaning}"
        )
        yield Finding(check, "population", code, year, seen, usual, action, message)
