"""Which group a label of a birthplace or a citizenship belongs to."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property

from regiopop.config.birthplace import Birthplace
from regiopop.geography.areas import Areas
from regiopop.labels.dictionary import TOTAL, UNKNOWN, country_codes, fold, meaning, reference_rows
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.paths import PROJECT_FILE

NATIVE, EU, NON_EU, FOREIGN, OTHER = "native", "eu", "non_eu", "foreign", "other"
_EUROSTATS_UNION = re.compile(r"(n?)eu(\d+(?:_\d{4})?)_for")


@cache
def _countries() -> dict[str, str]:
    """Country codes by label. ISO's three letters count only here, as FRA is also a NUTS code."""
    by_iso = {fold(row["alpha_3"]): row["country"] for row in reference_rows("countries")}
    return {code: country for code, country in by_iso.items() if code} | country_codes()


def _country(label: str) -> str | None:
    return _countries().get(fold(label).rstrip(".*"))


@dataclass(frozen=True)
class Grouping:
    """Assigns labels to groups. `labels` are all that the tables have, and `largest` gives the
    label taken as native in each country where none is recognised."""

    options: Birthplace
    areas: Areas
    labels: frozenset[str]
    largest: dict[str, str] = field(default_factory=dict)

    @cached_property
    def members(self) -> set[str]:
        """The countries that are in the EU on the date `eu_on`."""
        on = (self.options.eu_on or date.max).isoformat()
        joined = [row for row in reference_rows("countries") if "" < row["joined_eu"] <= on]
        return {row["country"] for row in joined if not "" < row["left_eu"] <= on}

    @cached_property
    def by_eu(self) -> bool:
        if self.options.groups != "auto":
            return self.options.groups == "eu"
        if self.labels & (self.areas.code_set - set(self.areas.countries)):
            return False
        countries = {_country(label) for label in self.labels} - {None}
        coded = any(e in ("NAT", "FOR") or _EUROSTATS_UNION.fullmatch(fold(e)) for e in self.labels)
        return len(countries) > 1 or coded or bool(self.options.eu_on or self.options.native)

    def check(self) -> None:
        options, place = self.options, f"{PROJECT_FILE}, birthplace"
        for key in ("eu_on", "native"):
            if getattr(options, key) and not self.by_eu:
                raise RegiopopError(f"{place}.{key}: has no effect with `groups: as_given`.")
        for label in set(options.native or []) - self.labels:
            hint = suggestion(label, self.labels)
            raise RegiopopError(f"{place}.native: no row has '{label}'. {hint}")
        known = ["spread", NATIVE, EU, NON_EU] if self.by_eu else ["spread", *sorted(self.labels)]
        if options.unknown not in (*known, UNKNOWN):
            raise RegiopopError(
                f"{place}.unknown: '{options.unknown}' is no group. Write one of {listing(known)}, "
                f"or {UNKNOWN} to keep them as a group of their own."
            )

    def is_member(self, label: str) -> bool:
        return _country(label) in self.members

    def is_native(self, label: str, country: str) -> bool:
        code = _country(label) or label
        own = code == (_country(country) or country)
        own |= label == self.largest.get(country)
        named = label in (self.options.native or []) or meaning("birthplace", label) == NATIVE
        return own or named or country in self.areas.hierarchy.filter(area=label)["country"]

    def of(self, label: str, country: str, published: bool) -> tuple[str | None, bool]:
        """Give a label's group (or TOTAL, UNKNOWN, or None for a sum that cuts across groups), and
        whether the label stands for that whole group."""
        word = meaning("birthplace", label)
        if word == UNKNOWN and self.options.unknown != "spread":
            return self.options.unknown, False
        if word in (TOTAL, UNKNOWN):
            return word, word == TOTAL
        if not self.by_eu:
            return label, True
        if self.is_native(label, country):
            return NATIVE, word == NATIVE
        if word:
            return word, True
        if union := _EUROSTATS_UNION.fullmatch(fold(label)):
            size, since = len(self.members), 2007 if "UK" in self.members else 2020
            ours = union[2] in ({f"{size}_{since}", f"{size}" * (since == 2007)})
            return ((NON_EU if union[1] else EU), True) if ours else (None, False)
        if self.is_member(label):
            return EU, False
        # Eurostat's longer codes are continents and other sums.
        return (None if published and len(label) > 2 and label != "STLS" else NON_EU), False
