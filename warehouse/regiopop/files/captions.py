"""What titles, headings and the names of worksheets say of the rows below them."""

import re
from collections.abc import Sequence

import polars as pl

from regiopop.files.headings import says_nothing
from regiopop.files.sheet import DAY, FACTOR, ROW, Caption
from regiopop.labels.dictionary import TOTAL, fold, lookup, meaning, mentioned, words_in
from regiopop.labels.units import multiplier_in, per_in
from regiopop.labels.years import Day, days_in, is_time, years_in
from regiopop_engine.core.grid import SEXES

# The heading that rows stand under, where that is neither a sex nor a year.
SECTION = "section"
PER = " per"
_WORD = r"[^\W\d_]+"
_TABLE_NUMBER = re.compile(r"(?im)^(?:tab\w*|cuadro|quadro)\.? ?[\w.]*\d[\w.]*[\s:.–-]*")
_SCHEMA = {
    ROW: pl.UInt32,
    **dict.fromkeys(("sex", "year", SECTION, DAY), pl.String),
    **dict.fromkeys((FACTOR, PER), pl.Float64),
}


def _to_the_point(line: str) -> str:
    """A line without what it says of the file's source, release or boundaries."""
    said = words_in(line)
    if not said or (lookup("caption_word", said[0]) and (":" in line or said[0].endswith("ed"))):
        return ""
    if re.match(r"©|\(?\d\)|\(?\*", line):
        return ""
    phrases = re.split(r"(?=[;(\[\t]|, \D)|(?<=[)\]])", line)
    return "".join(each for each in phrases if not mentioned("caption_word", each))


def _sex_of(word: str) -> str | None:
    # In a sentence, a letter or `man` is more often something else.
    return (
        None if fold(word) == "man" or (word.isascii() and len(word) < 3) else meaning("sex", word)
    )


def _sex_in(lines: Sequence[str]) -> tuple[str | None, str | None]:
    """The sex that the nearest line names, with that line. One sex goes before a total."""
    found = [
        ({meaning("sex", line) or _sex_of(word) for word in re.findall(_WORD, line)}, line)
        for line in lines
    ]
    for sexes, line in found:
        if len(named := sexes & set(SEXES)) == 1:
            return named.pop(), line
    return next(((TOTAL, line) for s, line in found if s & {TOTAL, *SEXES}), (None, None))


def _year_in(lines: Sequence[str]) -> int | None:
    """The year, if a line is nothing else, or if the dates or else the years all agree."""
    for line in lines:
        if is_time(line) and len(years := years_in(line)) == 1:
            return years.pop()
    dated = {year for line in lines for year, _ in days_in(line) if year}
    years = dated or {year for line in lines for year in years_in(line)}
    return years.pop() if len(years) == 1 else None


def _day_in(lines: Sequence[str], year: int | None) -> Day | None:
    """The reference day. One in the middle of a month counts only with the table's `year`."""
    for line in lines:
        days = {d for y, d in days_in(line) if d[1] in (1, 30, 31) or (year and y == year)}
        if days:
            return days.pop() if len(days) == 1 else None
    return None


def heading_in(line: str, dimensions: Sequence[str]) -> str | None:
    """What is left of a line without its sex or year, if those are among `dimensions`."""
    if "sex" in dimensions:
        line = "" if meaning("sex", line) else line
        line = re.sub(_WORD, lambda word: "" if _sex_of(word[0]) else word[0], line)
    if "year" in dimensions:
        line = "" if is_time(line) else line
        line = re.sub(r"\d+", lambda number: "" if years_in(number[0]) else number[0], line)
    line = " ".join(line.replace("()", "").split()).strip(" -–—,:;_")
    return line or None


def telling(sections: Sequence[str]) -> dict[str, str | None]:
    """Of each section's lines, the nearest that not all share, less the words that they all do."""
    lines = {each: _TABLE_NUMBER.sub("", each).split("\n") for each in sections}
    shared = set.intersection(*map(set, lines.values())) if len(lines) > 1 else set()
    words = {k: next((e for e in v if e and e not in shared), "").split() for k, v in lines.items()}
    for end in (0, -1):
        # `Population of Ashby` is Ashby, but `North Ashby` stays whole beside `North Brindle`.
        while len(words) > 1 and all(len(each) > 1 for each in words.values()):
            found = {each[end] for each in words.values()}
            if len(found) > 1 or not (found.pop().islower() or any(map(_is_a_title, sections))):
                break
            for each in words.values():
                each.pop(end)
    return {section: " ".join(each).strip(" ,:;-–") or None for section, each in words.items()}


def _is_a_title(line: str) -> bool:
    return any(len(word) > 3 and lookup("people", word) for word in words_in(line))


def stated(captions: Sequence[Caption], name: str, lacking: Sequence[str]) -> pl.DataFrame:
    """A row for each caption of a page, with what holds below it. `name` is the worksheet's, and
    `lacking` says which of sex and year the tables have no column for."""
    rows, headings = [], []
    texts = [[t for line in each.lines if (t := _to_the_point(line).strip())] for each in captions]
    by_sex = set(SEXES) <= {_sex_in(lines)[0] for lines in texts}
    for number, (caption, lines) in enumerate(zip(captions, texts, strict=True)):
        own = [name] * (number == 0 and bool(name))
        # A heading that only says `Total` is of both sexes where others are of one.
        sex, sex_line = _sex_in([*(e for e in lines if by_sex or not meaning("any", e)), *own])
        year = _year_in(own) or _year_in(lines)
        day = _day_in([*lines, *own], year if "year" in lacking else None)
        headings.append(
            [
                heading
                for line in lines
                if (
                    heading := heading_in(
                        line, [d for d in lacking if d != "sex" or line == sex_line]
                    )
                )
                and not says_nothing(heading)
            ]
        )
        rows.append(
            {
                ROW: caption.row,
                "sex": sex or (TOTAL if number == 0 else None),
                "year": year and str(year),
                DAY: day and f"{day[0]:02}-{day[1]:02}",
                FACTOR: next(filter(None, map(multiplier_in, lines)), None),
                PER: next(filter(None, map(per_in, lines)), None),
            }
        )
    everywhere = set.intersection(*map(set, headings)) if len(headings) > 1 else set()
    for row, found in zip(rows, headings, strict=True):
        row[SECTION] = "\n".join(each for each in found if each not in everywhere) or None
    return pl.DataFrame(rows, schema=_SCHEMA).fill_null(strategy="forward")
