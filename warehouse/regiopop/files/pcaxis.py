"""PC-Axis files, dense or with KEYS, in any of their languages.

pyaxis would bring in pandas, and does not read KEYS.
"""

import math
import re

import numpy as np
import polars as pl

from regiopop.files.cube import Dimension, cube_sheet
from regiopop.files.sheet import Sheet
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.limits import limit_cells
from regiopop_engine.core.grid import Ints

_STATEMENT = re.compile(
    r'\s*([A-Za-z][\w-]*)(?:\[([\w-]+)\])?\s*(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=((?:"[^"]*"|[^";])*+);'
)
_DATA = re.compile(r"\s*DATA\s*=")
_Keywords = dict[tuple[str, str | None, str | None], list[str]]


def is_pcaxis(start: str) -> bool:
    return bool(re.match(r'\s*[A-Z][A-Z\d-]+(\[\w+\])? ?= ?("[^"]*"|\w+)[;\r\n]', start))


def _items(text: str) -> list[str]:
    """Split a keyword's list of items. Quoted pieces with no comma between them are one item."""
    items = re.findall(r'(?:"[^"]*"\s*)+|[^",\s]+', text)
    return ["".join(re.findall(r'"([^"]*)"', item)) if item[0] == '"' else item for item in items]


def _split(text: str) -> tuple[_Keywords, str]:
    keywords: _Keywords = {}
    at = 0
    while not (data := _DATA.match(text, at)):
        if not (match := _STATEMENT.match(text, at)):
            line = text.count("\n", 0, at) + 2
            raise ValueError(f"line {line} is neither a keyword nor DATA")
        variable = _items(match[3])[0] if match[3] else None
        keywords[match[1].upper(), match[2], variable] = _items(match[4])
        at = match.end()
    return keywords, text[data.end() :]


def _variables(keywords: _Keywords, language: str | None) -> list[str]:
    return [name for key in ("STUB", "HEADING") for name in keywords.get((key, language, None), [])]


def _dimension(keywords: _Keywords, language: str | None, name: str) -> Dimension:
    labels = keywords.get(("VALUES", language, name))
    if labels is None:
        raise ValueError(f"'{name}' has no VALUES")
    codes = keywords.get(("CODES", language, name), [])
    codes = codes if len(set(codes)) == len(labels) == len(codes) else labels
    total = keywords.get(("ELIMINATION", language, name), [""])[0]
    return Dimension(name, name, codes, labels, dict(zip(labels, codes, strict=True)).get(total))


def _keyed(keywords: _Keywords, tokens: pl.Series, sizes: list[int]) -> tuple[Ints, pl.Series]:
    """The positions and values of a file with KEYS, where each row starts with its own labels."""
    stub = keywords["STUB", None, None]
    across = math.prod(sizes[len(stub) :])
    if len(tokens) % (len(stub) + across):
        raise ValueError(f"its rows do not each have {len(stub)} keys and {across} values")
    place = np.arange(len(tokens)).reshape(-1, len(stub) + across)
    indices = []
    for number, name in enumerate(stub):
        kind = keywords.get(("KEYS", None, name), ["VALUES"])[0]
        known = {key: index for index, key in enumerate(keywords[kind, None, name])}
        keys = tokens[place[:, number]]
        if strange := set(keys) - set(known):
            raise ValueError(f"'{min(strange)}' is not among the {kind} of '{name}'")
        indices.append(keys.replace_strict(known).to_numpy())
    rows = np.ravel_multi_index(indices, sizes[: len(stub)])
    positions = rows[:, None] * across + np.arange(across)
    return positions.ravel(), tokens[place[:, len(stub) :].ravel()]


def _symbols(keywords: _Keywords) -> dict[str, str]:
    """What stands for the file's own marks. A dash is an exact zero, unless the file says not."""
    symbols = {"-": "0"}
    for (key, _, _), items in keywords.items():
        if key.startswith("DATASYMBOL") and items and not items[0].replace(".", "").isdigit():
            missing = items[0] if not items[0].strip(".") else ".."
            symbols[items[0]] = "0" if key == "DATASYMBOLNIL" else missing
    return symbols


def read_pcaxis(text: str, name: str, language: str | None) -> Sheet:
    try:
        keywords, data = _split(text)
        main = keywords.get(("LANGUAGE", None, None), [])
        languages = keywords.get(("LANGUAGES", None, None), main)
        if language is not None and language not in languages:
            hint = suggestion(language, languages)
            raise RegiopopError(f"{name}: has no language '{language}'. {hint}")
        language = None if language in main else language
        dimensions = [_dimension(keywords, language, v) for v in _variables(keywords, language)]
        sizes = [len(each.codes) for each in dimensions]
        limit_cells(cells := math.prod(sizes), name)
        tokens = pl.Series([data]).str.extract_all(r'"[^"]*"|[^\s,;"]+').explode().drop_nulls()
        tokens = tokens.str.strip_chars('"')
        if any(key[0] == "KEYS" for key in keywords):
            positions, given = _keyed(keywords, tokens, sizes)
            tokens = pl.repeat("0", cells, eager=True).scatter(positions, given)
        elif len(tokens) != cells:
            raise ValueError(f"it has {len(tokens):,} values for {cells:,} cells")
    except (KeyError, ValueError) as error:
        raise RegiopopError(f"{name}: not valid PC-Axis: {error}. Download it again.") from None
    values = tokens.replace(_symbols(keywords)).to_frame("value")
    about = ("UNITS", "REFPERIOD", "CONTENTS", "TITLE", "DESCRIPTION")
    lines = ["".join(keywords.get((key, language, None), [])) for key in about]
    units = {
        of: "".join(v)
        for (k, said, of), v in keywords.items()
        if (k, said) == ("UNITS", language) and of
    }
    lines += {
        "".join(v)
        for (k, said, of), v in keywords.items()
        if (k, said) == ("REFPERIOD", language) and of
    }
    return cube_sheet(dimensions, np.arange(cells), values, lines, units)
