"""Years, periods and dates as labels give them."""

import re
from datetime import date
from functools import cache

from regiopop.labels.dictionary import lookup, unaccented, unaccented_words, without_footnote

# A month and a day of it.
Day = tuple[int, int]
_MID_YEAR = (6, 30)
NEW_YEAR, YEAR_END = "01-01", "12-31"

# In a header, 1000 is a unit.
_YEAR = r"(?P<year>(?!1000)[12]\d{3})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o|°|\.)?"
_MID = rf"(?:mid(?:-| )?(?:year)?|mitte|jahresmitte)[- ]?{_YEAR}"
# The words and signs that may stand around a year, as in `Y2019`, `2019年` or `2019 r.`.
_BEFORE, _AFTER = r"[xy]?", r"(?: ?(?:[年년]|jj00|[rpeг]\.?))?"


def _plain(label: str) -> str:
    """A label without a word such as `Year` or `as at` before it, or `現在` after it."""
    text = unaccented(without_footnote(label))
    word, _, rest = text.partition(" ")
    text = rest if rest and lookup("column", word) == "year" else text
    return re.sub(r"^(?:as at|as of|at|on|am|au|al|per) | ?(?:現在|현재)$", "", text)


@cache
def _day_forms() -> list[str]:
    month = f"(?P<month>{'|'.join(sorted(unaccented_words('month'), key=len, reverse=True))})"
    return [
        rf"{_DAY}[ -]?(?:de |of )?{month}\b\.?(?:,?[ -](?:de )?{_YEAR})?",
        rf"(?:{_YEAR}\.?,? )?{month}\.? {_DAY}",
        rf"{month}\.? {_DAY},? {_YEAR}",
        rf"{_YEAR},? {_DAY} {month}",
        rf"(?:{_YEAR}[年년] ?)?(?P<month>\d\d?)[月월] ?(?P<day>\d\d?)[日일]",
        rf"{_YEAR}[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}?",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        _MID,
    ]


@cache
def _month_forms() -> list[str]:
    return [
        rf"(?P<month>[^\W\d]+)\.?[ -]{_YEAR}",
        rf"{_YEAR}[ -](?P<month>[^\W\d]+)",
        rf"{_YEAR}(?:-|-?m|年|년 ?)(?P<month>\d\d|\d(?=[月월]))[月월]?",
    ]


def _year_and_day(match: re.Match[str]) -> tuple[int | None, Day] | None:
    found = match.groupdict()
    year = int(found["year"]) if found["year"] else None
    if "first" in found:
        day, month = int(found["first"]), int(found["second"])
        if day != month and max(day, month) <= 12:
            return None
        day, month = (month, day) if month > 12 else (day, month)
    elif "month" in found:
        month = int(
            lookup("month", found["month"]) or (found["month"].isdigit() and found["month"])
        )
        # A population is counted at the turn of a quarter, or else on the first of the month.
        day = int(found.get("day") or {3: 31, 6: 30, 9: 30, 12: 31}.get(month, 1))
    else:
        month, day = _MID_YEAR
    try:
        date(year or 2000, month, day)
    except ValueError:
        return None
    return year, (month, day)


def _date(text: str, forms: list[str]) -> date | None:
    for form in forms:
        if (match := re.fullmatch(form, text)) and (found := _year_and_day(match)) and found[0]:
            return date(found[0], *found[1])
    return None


@cache
def parse_date(label: str) -> date | None:
    """Read a date if its day and month cannot be confused, as in 2021-03-04 or 4.3.2021."""
    return _date(re.sub(r"[ t]00:00(:00)?z?$", "", _plain(label)), _day_forms())


@cache
def parse_month(label: str) -> date | None:
    """The day to which a population labelled `Jun-2019` or `2019M12` refers."""
    return _date(_plain(label), _month_forms())


@cache
def parse_years(label: str) -> tuple[int, int] | None:
    """The first and last year of a label such as `2005-2010` or `2005*`, or else None."""
    form = rf"{_BEFORE}{_YEAR}(?:[.,]0+)?(?: ?- ?(?P<last>[12]\d{{3}}))?{_AFTER}"
    match = re.fullmatch(form, _plain(label))
    if not match or int(match["last"] or match["year"]) < int(match["year"]):
        return None
    return int(match["year"]), int(match["last"] or match["year"])


def parse_split_year(label: str) -> int | None:
    """The year in which the twelve months of `2018/19` or `mid-2018 to mid-2019` begin."""
    text = re.sub(r"^mid[- ]?(\d+) (?:to|-) mid[- ]?", r"\1/", _plain(label))
    match = re.fullmatch(rf"{_YEAR}(?: ?/ ?(?:\d\d)?|-)(\d\d)", text)
    return int(match[1]) if match and int(match[2]) == (int(match[1]) + 1) % 100 else None


def is_time(label: str) -> bool:
    return bool(
        parse_years(label) or parse_date(label) or parse_month(label) or parse_split_year(label)
    )


def days_in(text: str) -> list[tuple[int | None, Day]]:
    """The days that a sentence names, each with its year if it has one."""
    matches = [
        match
        for form in _day_forms()
        for match in re.finditer(rf"(?<![\da-z.]){form}(?![\d])", unaccented(text))
    ]
    # `1.1.` alone may be a table's number.
    matches = [m for m in matches if m["year"] or re.search(r"[^\d. ]|^3[01]", m[0])]
    whole = [
        m
        for m in matches
        if not any(o.start() <= m.start() and m.end() <= o.end() and o[0] != m[0] for o in matches)
    ]
    found = [each for match in whole if (each := _year_and_day(match))]
    if not found and re.search(r"\bmid-?year\b|jahresmitte", unaccented(text)):
        return [(None, _MID_YEAR)]
    if not found and re.search(
        r"\bend of (the )?year\b|year-end|jahresende|年末", unaccented(text)
    ):
        return [(None, (12, 31))]
    return found


def years_in(text: str) -> set[int]:
    return {int(year) for year in re.findall(r"(?<![\d.,])(?:1[89]|2[01])\d\d(?!\d)", text)}


def day_name(day: str) -> str:
    """A day such as `06-30` in words."""
    found = date.fromisoformat(f"2000-{day}")
    return f"{found.day} {found:%B}"
