"""Years of events that are empty, only part of a year, or in another unit."""

from collections.abc import Iterator

import numpy as np

from regiopop.quality.findings import Action, Finding
from regiopop.quality.series import Series, median, others
from regiopop.support.errors import area_name
from regiopop_engine.core.grid import Bools, Floats

VITAL = ("births", "deaths")
_ENDS = {"immigration": "region", "emigration": "region", "internal_migration": "origin"}
# A year is doubted when it lies this many Poisson errors below what is expected, and below this
# share of it. Births and deaths that fall together need less: no real shock lowers both.
_ERRORS, _ALONE, _TOGETHER = 5, 0.62, 0.88
_OTHER_UNIT = 8


def _expected(counts: Floats, people: Floats) -> Floats:
    """The events at the median rate of the nearby years that have any."""
    rates = np.where(counts > 0, counts / people, np.nan)
    nearby = others(rates, 4)
    return np.where(np.isfinite(nearby).sum(axis=-1) > 1, median(nearby), np.nan) * people


def _below(counts: Floats, expected: Floats, share: float) -> Bools:
    return (counts < share * expected) & (expected - counts > _ERRORS * np.sqrt(expected))


def _borne_out(series: Series, missing: Floats) -> Bools:
    """Whether the next stock lacks the children whom a year's births lack."""
    gain = np.diff(series.stocks("children"), append=np.nan)
    return np.asarray(median(others(gain, 2)) - gain > missing / 2)


def _faults(series: Series) -> Iterator[tuple[str, str, Bools, Floats, Floats]]:
    """For each table and check, where it fails, with the counts and those expected."""
    counts = {name: series.events(name, _ENDS.get(name, "region")) for name in (*VITAL, *_ENDS)}
    expected = {name: _expected(each, series.people) for name, each in counts.items()}
    both = np.all([_below(counts[name], expected[name], _TOGETHER) for name in VITAL], axis=0)
    for name, seen in counts.items():
        usual = expected[name]
        # Small flows come in families, and so are nil more often than chance would have it.
        empty = (seen == 0) & (usual > (15 if name in VITAL else 100))
        scaled = (seen > _OTHER_UNIT * usual) & (seen > 100) & (usual > 0)
        scaled |= (seen > 0) & _below(seen, usual, 1 / _OTHER_UNIT)
        if name not in VITAL:
            # A wave of refugees can be tenfold, but not a hundredfold.
            scaled &= (seen > 100 * usual) | (seen < usual / 100)
        partial = both & _below(seen, usual, _TOGETHER)
        if name in VITAL:
            real = _borne_out(series, usual - seen) if name == "births" else np.False_
            partial |= _below(seen, usual, _ALONE) & ~real
        yield name, "empty_year", empty, seen, usual
        yield name, "wrong_scale", scaled, seen, usual
        yield name, "partial_year", partial & ~empty & ~scaled, seen, usual


def faulty_years(series: Series) -> Iterator[Finding]:
    """A fault of a whole country is given once, for the country."""
    meaning = {
        "empty_year": "The year seems not to be published yet",
        "wrong_scale": "The year seems to be in another unit",
        "partial_year": "The count seems to cover only part of the year",
    }
    with np.errstate(all="ignore"):
        faults = list(_faults(series))
    national = np.arange(len(series.codes)) == series.country
    for table, check, wrong, seen, usual in faults:
        whole = np.any([each[2] for each in faults if each[0] == table], axis=0)[series.country]
        for area, at in np.argwhere(wrong & (national[:, None] | ~whole)):
            code, year = series.codes[area], int(series.years[at])
            message = (
                f"{table} of {area_name(code)} in {year}: {seen[area, at]:,.0f}, where the other "
                f"years suggest {usual[area, at]:,.0f}. {meaning[check]}."
            )
            yield Finding(
                check, table, code, year, seen[area, at], usual[area, at], "left_out", message
            )


def wrong_scales(series: Series) -> Iterator[Finding]:
    """Whole tables of events that are in another unit than the population."""
    for table in (*VITAL, *_ENDS):
        counts, vital = series.events(table, _ENDS.get(table, "region")), table in VITAL
        for area in np.unique(series.country):
            rows = [area] if np.isfinite(counts[area]).any() else series.country == area
            events = np.nansum(counts[rows], axis=0)
            people = np.nansum(series.people[rows] * np.isfinite(counts[rows]), axis=0)
            if not (known := (events > 0) & (people > 0)).any():
                continue
            rate, people = np.median(events[known] / people[known]), people[known][-1]
            # No people has had crude birth or death rates under 1 or over 100 per 1,000.
            too_many, too_few = rate > (0.5 if vital else 1), vital and rate < 0.0002
            if too_many or (too_few and people > 100_000):
                code = series.codes[area]
                message = (
                    f"{table} of {area_name(code)}: {1000 * rate:,.4g} per 1,000 people a year, so "
                    "that table or the population is in another unit. Give its source a `scale`, "
                    "such as 1000."
                )
                action: Action = "refused" if too_many and vital else "noted"
                seen, usual = rate * people, people / 100
                yield Finding("wrong_scale", table, code, None, seen, usual, action, message)
