"""Translate MULTIPOLES' input files (appendix A) into regiopop's input tables and rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations, product, zip_longest
from typing import Any

from regiopop.labels.years import parse_years
from regiopop.multipoles.lines import SEX, Key, Layout, Line, Row, number, require, rows_by_key
from regiopop.multipoles.parameters import Parameters, read_regions
from regiopop.support.errors import RegiopopError
from regiopop_engine.core.grid import SEXES, WORLD

Record = dict[str, Any]


def _groups(first: int, last: int, open_ended: bool = True) -> list[str]:
    closed = [f"{age}-{age + 4}" for age in range(first, last + 1, 5)]
    return [*closed[:-1], f"{last}+"] if open_ended else closed


def _begins_with_number(row: Row) -> bool:
    return number(row.cells[0]) is not None


class FileSet:
    """Reads a set of MULTIPOLES input files into `tables` and `rules` when it is created."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters, self.years = parameters, parameters.years
        self._periods = [f"{first}-{last}" for first, last in pairwise(self.years)]
        self.open_age = 5 * (parameters.whole("NA", (18, 21))[0] - 1)
        self._ages = _groups(0, self.open_age)
        self._regions, names = read_regions(parameters)
        self._country = {r: country for country, each in self._regions.items() for r in each}
        self.tables: dict[str, list[Record]] = defaultdict(list)
        self.rules: dict[str, list[Record]] = defaultdict(list)
        self.tables["regions"] = [
            {"region": code, "name": name, "country": self._country.get(code, code)}
            for code, name in names.items()
        ]
        self._types()
        self._by_age("population", "INPOP", self._ages, 1, year=self.years[0])
        self._by_age("mortality_rates", "INMORT", self._ages, 1000, self._periods)
        self._fertility()
        self._internal()
        if parameters.file("INISM"):
            self._by_age("emigration_rates", "INISM", self._ages, 1000)
            self._emigration(parameters.file("INISMSC"))
        if lines := parameters.file("INEXTM"):
            self._immigration(lines)
        if parameters.file("INBLF"):
            oldest = 5 * (parameters.whole("NAL", range(5, len(self._ages) + 1))[0] - 1)
            self._by_age("activity_rates", "INBLF", _groups(15, oldest), 100, self.years)

    def _rows(
        self,
        lines: list[Line],
        layout: Layout,
        keys: Iterable[Key],
        what: str,
        times: Sequence[str | int] = (),
    ) -> Iterator[tuple[Key, str | int | None, Row]]:
        """Yield the rows of each key. With `times`, their order gives their year or period."""
        found = rows_by_key(lines, [None] * bool(times) + list(layout))
        for key, rows in require(lines[0].file, found, keys, len(times) or 1, what).items():
            for time, row in zip_longest(times, rows):
                labelled = parse_years(row.labels[0]) if times else None
                if labelled and str(labelled[0]) != str(time)[:4]:
                    message = (
                        f"{row.line.file}, line {row.line.number}: is labelled {row.labels[0]}, and "
                        f"is taken for {time} by its place, as MULTIPOLES takes it."
                    )
                    self._parameters.notes.add("warning", "label", message)
                yield key, time, row

    def _of_regions(self) -> tuple[Layout, list[Key]]:
        keys = [(sex, c, region) for sex in SEXES for region, c in self._country.items()]
        return (SEX, self._regions, None, self._country, None), list(keys)

    def _add(self, table: str, ages: list[str], values: list[float], **keys: Any) -> None:
        keys = {key: value for key, value in keys.items() if value is not None}
        self.tables[table] += [
            keys | {"age": age, "value": value} for age, value in zip(ages, values, strict=True)
        ]

    def _by_age(
        self,
        table: str,
        name: str,
        ages: list[str],
        per: int,
        times: Sequence[str | int] = (),
        year: int | None = None,
    ) -> None:
        lines = self._parameters.required(name)
        for (sex, _, region), time, row in self._rows(lines, *self._of_regions(), table, times):
            values = [value / per for value in row.numbers(len(ages))]
            self._add(table, ages, values, region=region, sex=sex, year=time or year)

    def _types(self) -> None:
        if lines := self._parameters.file("INTYPES"):
            keys = [(country, region) for region, country in self._country.items()]
            layout = self._regions, self._country, None
            for (_, region), _, row in self._rows(lines, layout, keys, "the type"):
                record = {"typology": "multipoles", "region": region, "type": row.cells[-1]}
                self.tables["region_types"].append(record)

    def _options(self, lines: list[Line], allowed: tuple[str, str], what: str) -> dict[str, Line]:
        """Find each country's line that begins with the number of the option that it uses."""
        taken = rows_by_key(lines, (self._regions, None), _begins_with_number)
        others = {row.line for rows in taken.values() for row in rows}
        found = [line for line in lines if line.words[0] in allowed and line not in others]
        if len(found) != len(self._regions):
            raise RegiopopError(
                f"{lines[0].file}: {what} needs a line for each of the {len(self._regions)} "
                f"countries that begins with {' or '.join(allowed)}. There are {len(found)}."
            )
        return dict(zip(self._regions, found, strict=True))

    def _fertility(self) -> None:
        lines, ages = self._parameters.required("INFERT"), _groups(15, 45, open_ended=False)
        layout = self._regions, None, self._country, None
        keys = [(country, region) for region, country in self._country.items()]
        rows = list(self._rows(lines, layout, keys, "fertility", self._periods))
        for (_, region), period, row in rows:
            values = [value / 1000 for value in row.numbers(len(ages), spare=1)]
            self._add("fertility_rates", ages, values, region=region, year=period)
        before = [line for line in lines if line.number < min(row.line.number for *_, row in rows)]
        for country, line in self._options(before, ("0", "2"), "the share of boys").items():
            if line.words[0] == "2":
                share = next((c[1] for c in line.splits() if c[0] == "2" and len(c) > 1), "")
                (value,) = Row(line, [], [share]).numbers(1)
                self.tables["male_birth_shares"].append({"country": country, "value": value})

    def _chain(self, component: str, paths: dict[tuple[str, str, str], list[float]]) -> None:
        """Turn multipliers by sex, origin and destination into the fewest `chained` rules."""
        ends, origins, sexes = defaultdict(list), defaultdict(list), defaultdict(list)
        for (sex, origin, destination), path in paths.items():
            if any(multiplier != 1 for multiplier in path):
                ends[tuple(path), sex, origin].append(destination)
        for (points, sex, origin), destinations in ends.items():
            origins[points, sex, tuple(filter(None, destinations))].append(origin)
        for (points, sex, named), regions in origins.items():
            sexes[points, named, tuple(regions)].append(sex)
        for (points, named, sending), each in sexes.items():
            sex = each[0] if len(each) == 1 else ""
            where = {"origin": list(sending), "destination": list(named), "sex": sex}
            where = {key: value for key, value in where.items() if value}
            chained = {y: m for y, m in zip(self.years, points, strict=False) if m != 1}
            self.rules[component].append({"where": where, "chained": chained})

    def _internal(self) -> None:
        migrating = []
        for place, (country, regions) in enumerate(self._regions.items(), 1):
            if lines := self._parameters.file(f"INIRM({place})"):
                migrating += [(sex, country, region) for sex in SEXES for region in regions]
                keys = [(sex, *pair) for sex in SEXES for pair in permutations(regions, 2)]
                layout = SEX, regions, None, regions, None
                for (sex, origin, end), _, row in self._rows(lines, layout, keys, "the rates"):
                    values = [value / 1000 for value in row.numbers(len(self._ages))]
                    ends = {"origin": origin, "destination": end}
                    self._add("internal_migration_rates", self._ages, values, **ends, sex=sex)
        if lines := self._parameters.file("INIRMSC"):
            paths: dict[tuple[str, str, str], list[float]] = defaultdict(list)
            keys = [(c, sex, region) for sex, c, region in migrating]
            labels = self._regions, None, SEX, self._country, None
            rows = self._rows(lines, labels, keys, "the multipliers", self._periods)
            for (c, sex, origin), _, row in rows:
                regions = self._regions[c]
                for end, multiplier in zip(regions, row.numbers(len(regions)), strict=True):
                    paths[sex, origin, end] += [multiplier] * (end != origin)
            self._chain("internal_migration", paths)

    def _arrival_shares(self, origin: str, lines: list[Line], countries: list[str]) -> None:
        keys, layout = list(product(SEXES, countries)), (SEX, self._regions, None)
        rows = self._rows(lines, layout, keys, "the regional shares", self._periods)
        for (sex, country), period, row in rows:
            regions = self._regions[country]
            self.tables["arrival_shares"] += [
                {"region": region, "origin": origin, "sex": sex, "year": period, "value": share}
                for region, share in zip(regions, row.numbers(len(regions)), strict=True)
            ]

    def _distribution(self, lines: list[Line]) -> tuple[list[str], list[str]]:
        """The countries whose immigrants go to regions by given shares, and by population."""
        options = self._options(lines, ("1", "2"), "the regional distribution")
        several = {c: line.words[0] for c, line in options.items() if len(self._regions[c]) > 1}
        return [c for c in several if several[c] == "2"], [c for c in several if several[c] == "1"]

    def _emigration(self, lines: list[Line]) -> None:
        if not lines:
            return
        count, ends = len(self._periods), (*self._regions, WORLD)
        rows = self._rows(lines, *self._of_regions(), "the multipliers")
        paths = {(sex, r, ""): row.numbers(count, spare=99) for (sex, _, r), _, row in rows}
        self._chain("emigration", paths)
        keys, layout = list(product(SEXES, self._regions)), (SEX, self._regions, None)
        rows = self._rows(lines, layout, keys, "the destinations", self._periods)
        for (sex, origin), period, row in rows:
            shares = dict(zip(ends, row.numbers(len(ends), spare=1), strict=True))
            if shares.pop(origin):
                raise row.line.refusal(f"{origin} sends emigrants to itself. Its share must be 0.")
            self.tables["destination_shares"] += [
                {"origin": origin, "destination": end, "sex": sex, "year": period, "value": share}
                for end, share in shares.items()
            ]
        if given := self._distribution(lines)[0]:
            self._arrival_shares("system", self._parameters.required("INISMREG"), given)

    def _immigration(self, lines: list[Line]) -> None:
        count, countries = len(self._periods), self._regions
        found = rows_by_key(lines, (countries, None), _begins_with_number)
        what = "the numbers and the share of males"
        totals = require(lines[0].file, found, [(c,) for c in countries], 2, what)
        keys = list(product(SEXES, countries))
        for (sex, country), _, row in self._rows(lines, (SEX, countries, None), keys, "the ages"):
            numbers, males = (each.numbers(count, spare=99) for each in totals[country,])
            if max(males) > 100 or 0 < max(males) < 1:
                raise totals[country,][1].line.refusal("the share of males must be in per cent.")
            shares = males if sex == "male" else [100 - share for share in males]
            path = [total * share / 100 for total, share in zip(numbers, shares, strict=True)]
            ages = row.numbers(len(self._ages), spare=1)
            if abs(sum(ages) - 100) > 2 and any(path):
                raise row.line.refusal(f"the ages sum to {sum(ages):g} per cent, and not to 100.")
            values = [(path[0] or max(path)) * share / (sum(ages) or 1) for share in ages]
            cell = {"region": country, "origin": WORLD, "sex": sex, "year": self.years[0]}
            self._add("immigration", self._ages, values, **cell)
            if len(set(path)) > 1:
                points = {y: round(n, 9) for y, n in zip(self.years, path, strict=False)}
                where = {"country": country, "sex": sex}
                rule = {"where": where, "migrants": points, "interpolation": "step"}
                self.rules["immigration"].append(rule)
        given, by_population = self._distribution(lines)
        self._arrival_shares(WORLD, lines, given)
        if by_population:
            rule = {"where": {"country": by_population}, "arrivals": "population"}
            self.rules["immigration"].append(rule)
