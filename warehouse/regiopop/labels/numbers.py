"""Numbers as people write them: with flags, marks for missing cells and either decimal sign."""

import re

import polars as pl

_SPACES = r"[\s'’]"
# Only Eurostat's letters are flags, so that `12 k` and `1.2 m` cannot pass for flagged numbers.
_FLAG = r"[bcdefinprsuz]{1,4}(?:@[A-Z])?|@[A-Z]|[PER]|[*†]+|\([a-z]{1,4}\)|\[[a-z]{1,4}\]"
_NUMBER = (
    rf"^(?<digits>[-+−]?(?:(?:[0-9]{{1,3}}(?:{_SPACES}[0-9]{{3}})+|[0-9]+)[0-9.,]*|[.,][0-9]+)"
    rf"(?:[eE][-+]?[0-9]+)?)\s*(?<percent>%)?\s*(?<flag>{_FLAG})?$"
)
_MISSING = r"(?i)^(?::.{0,8}|\.+[a-z]?|…|x|c|s|\*|na|n/a|n\.a\.|#n/a|nan|null|\[[a-z]\])$"
DASH = r"^[-–—−]$"


def _grouped(mark: str) -> str:
    return rf"^[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+"


def _reading(decimal: str) -> pl.Expr:
    """Read the digits with that decimal sign, giving null where they make no sense with it."""
    thousands, digits = "," if decimal == "." else ".", pl.col("digits")
    grouped = digits.str.contains(rf"{_grouped(thousands)}(?:[{decimal}][0-9]*)?$")
    ungrouped = pl.when(grouped).then(digits.str.replace_all(thousands, "", literal=True))
    plain = ungrouped.when(~digits.str.contains(thousands, literal=True)).then(digits)
    return plain.str.replace(decimal, ".", literal=True).cast(pl.Float64, strict=False)


def readings(texts: pl.Series) -> pl.DataFrame:
    """For each text: its flag, whether it marks a missing cell or a percentage, and its number
    with a decimal `.` and with a decimal `,`."""
    text = pl.col("text")
    return (
        texts.to_frame("text")
        .with_columns(text.str.normalize("NFKC").str.extract_groups(_NUMBER).struct.unnest())
        .with_columns(
            pl.col("digits").str.replace_all(_SPACES, "").str.replace("−", "-"),
            pl.col("percent").is_not_null(),
            missing=text.str.contains(_MISSING),
        )
        .with_columns(
            _reading(".").alias("."),
            _reading(",").alias(","),
            flag=pl.when("missing").then(text.str.replace(r"^:\s*(.)", "$1")).otherwise("flag"),
        )
    )


def is_value(text: pl.Expr) -> pl.Expr:
    """Whether a cell holds a number, or stands for one."""
    return text.str.contains(f"(?:{_NUMBER})|(?:{DASH})|(?:{_MISSING})").fill_null(False)


_FORMS = [re.compile(form.replace("(?<", "(?P<")) for form in (_NUMBER, DASH, _MISSING)]


def stands_for_value(text: str) -> bool:
    """`is_value` for a single cell."""
    return text.isdigit() or any(form.search(text) for form in _FORMS)
