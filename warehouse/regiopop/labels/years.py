"""Years, periods and dates as labels give them."""

import re
from datetime import date

from regiopop.labels.dictionary import fold

_YEAR = r"([12]\d{3})"
_MONTHS = {"jan": 1, "dec": 12, "dez": 12, "déc": 12, "dic": 12, "des": 12}


def parse_years(label: str) -> tuple[int, int] | None:
    """The first and last year of a label such as `2005-2010` or `2005*`, or else None."""
    match = re.fullmatch(rf"[xy]?{_YEAR}(?:[.,]0+)?(?: ?- ?{_YEAR})? ?\**", fold(label))
    if not match or int(match[2] or match[1]) < int(match[1]):
        return None
    return int(match[1]), int(match[2] or match[1])


def parse_date(label: str) -> date | None:
    """Read a date if its day and month cannot be confused, as in 2021-03-04 or 4.3.2021."""
    text = re.sub(r"[ t]00:00(:00)?z?$", "", fold(label))
    if match := re.fullmatch(rf"{_YEAR}[-/.](\d\d?)[-/.](\d\d?)", text):
        year, month, day = map(int, match.groups())
    elif match := re.fullmatch(rf"(\d\d?)([-/.])(\d\d?)\2{_YEAR}", text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and day != month and max(day, month) <= 12:
            return None
        day, month = (month, day) if month > 12 else (day, month)
    elif match := re.fullmatch(rf"(\d\d?)(?:st|er|\.)? ({'|'.join(_MONTHS)})\w*\.? {_YEAR}", text):
        day, month, year = int(match[1]), _MONTHS[match[2]], int(match[3])
    else:
        return None
    try:
        return date(year, month, day)
    except ValueError:
        return None
