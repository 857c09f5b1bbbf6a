"""One known population, written as a statistical office might: in a seeded choice of layouts."""

import itertools
import random
from dataclasses import dataclass

import numpy as np
import xlsxwriter

YEARS, AGES = (2019, 2020), range(0, 90, 5)
TREE = {
    "Avalon": ["Northshire", "Southshire", "Isle"],
    "Northshire": ["Ashby", "Brindle", "Corve"],
    "Southshire": ["Dunmow", "Elmet"],
}
CODES = dict(
    zip(
        [
            "Avalon",
            "Northshire",
            "Ashby",
            "Brindle",
            "Corve",
            "Southshire",
            "Dunmow",
            "Elmet",
            "Isle",
        ],
        ["X90", "R71", "A13", "A27", "A08", "R35", "A44", "A52", "A61"],
        strict=True,
    )
)
LOWEST = [area for area in CODES if area not in TREE]


@dataclass(frozen=True)
class Language:
    headers: tuple[str, str, str, str, str]  # region, year, sex, age, value
    sexes: tuple[str, str]  # female, male
    total: str
    group: str
    open_group: str
    title: str
    thousands: str
    year_end: str
    code_page: str = "utf-8"


# fmt: off
LANGUAGES = [
    Language(("Region", "Year", "Sex", "Age", "Value"), ("Females", "Males"), "Total",
             "{}-{}", "{}+", "Resident population", "in thousands", "31 December {}"),
    Language(("Area", "Period", "Gender", "Age group", "Population"), ("Women", "Men"), "All",
             "{} to {} years", "{} years and over", "Table 3. Population", "'000", "December 31, {}"),
    Language(("Kreis", "Jahr", "Geschlecht", "Altersgruppe", "Anzahl"), ("weiblich", "männlich"),
             "Insgesamt", "{} bis {} Jahre", "{} Jahre und mehr", "Bevölkerung", "in 1 000", "31.12.{}",
             "cp1252"),
    Language(("Département", "Année", "Sexe", "Âge", "Nombre"), ("Femmes", "Hommes"), "Ensemble",
             "{} à {} ans", "{} ans et plus", "Population", "en milliers", "31 décembre {}"),
    Language(("Provincia", "Año", "Sexo", "Edad", "Personas"), ("Mujeres", "Hombres"), "Total",
             "De {} a {} años", "{} y más años", "Población", "en miles", "31 de diciembre de {}"),
    Language(("Powiat", "Rok", "Płeć", "Wiek", "Wartość"), ("kobiety", "mężczyźni"), "ogółem",
             "{}-{} lat", "{} lat i więcej", "Ludność", "w tys.", "{}-12-31", "cp1250"),
    Language(("Maakunta", "Vuosi", "Sukupuoli", "Ikä", "Väestö"), ("Naiset", "Miehet"), "Yhteensä",
             "{} - {}", "{} -", "Väestö", "1000 henkeä", "31.12.{}"),
    Language(("Περιφέρεια", "Έτος", "Φύλο", "Ηλικία", "Πληθυσμός"), ("Γυναίκες", "Άνδρες"), "Σύνολο",
             "{}-{} ετών", "{} ετών και άνω", "Πληθυσμός", "σε χιλιάδες", "31/12/{}"),
    Language(("地域", "年次", "性別", "年齢", "人口"), ("女", "男"), "総数",
             "{}～{}歳", "{}歳以上", "人口", "単位：千人", "{}年12月31日", "cp932"),
    Language(("행정구역", "연도", "성별", "연령", "인구"), ("여자", "남자"), "계",
             "{} - {}세", "{}세 이상", "인구", "단위: 천명", "{}년 12월 31일"),
    Language(("地区", "年份", "性别", "年龄", "人口数"), ("女", "男"), "合计",
             "{}-{}岁", "{}岁及以上", "人口", "单位：千人", "{}年12月31日"),
]
# fmt: on


def population(seed):
    """People by area, year, sex and age, in hundreds so that they can be written as thousands."""
    random = np.random.default_rng(seed)
    people = {}
    for area in LOWEST:
        shape = random.uniform(20, 90) * np.linspace(1, 0.3, len(AGES))
        people[area] = 100 * random.poisson(shape * np.ones((len(YEARS), 2, 1)))
    for area in reversed(TREE):
        people[area] = sum(people[part] for part in TREE[area])
    return people


class Office:
    """`choices` says how this seed's file is laid out."""

    def __init__(self, seed, **fixed):
        pick = random.Random(seed)
        self.people, self.language = population(seed), pick.choice(LANGUAGES)
        names = ["region", "year", "sex", "age"]
        pick.shuffle(names)
        kind = pick.choice(["csv", "csv", "xlsx", "xlsx", "aligned"])
        outer = [name for name in names if name != "age"]
        sheets = outer.pop() if kind == "xlsx" and pick.random() < 0.6 else None
        blocks = outer.pop() if kind != "aligned" and pick.random() < 0.3 else None
        rest = [name for name in names if name not in (sheets, blocks)]
        across = rest[: pick.choice([1] if kind == "aligned" else [0, 1, 1, 2, 2])][: len(rest) - 1]
        self.choices = {
            "kind": kind,
            "sheets": sheets,
            "blocks": blocks,
            "across": across,
            "down": [name for name in rest if name not in across],
            "joined": "region" not in across and pick.random() < 0.4,
            "totals": {name: pick.choice([None, 0, -1]) for name in ("sex", "age")},
            "parents": pick.choice([None, "total", "before", "after", "by name"]),
            "codes": pick.random() < 0.4,
            "stub": pick.random() < 0.25,
            "blanks": kind != "aligned" and pick.random() < 0.3,
            "right": pick.random() < 0.08,
            "thousands": pick.random() < 0.25,
            "dates": pick.random() < 0.25,
            "notes": pick.random() < 0.6,
            "separator": pick.choice(",;\t"),
        } | fixed

    def _labels(self, name):
        """Each label of a dimension, with what it selects."""
        words, choices = self.language, self.choices
        if name == "region":
            areas = {
                None: LOWEST,
                "total": [*LOWEST, "Avalon"],
                "before": list(CODES),
                "after": list(reversed(CODES)),
                "by name": sorted(CODES, key=lambda area: area[::-1]),
            }[choices["parents"]]
            total = {"Avalon": words.total} if choices["parents"] == "total" else {}
            return [(total.get(area, area), area) for area in areas]
        if name == "year":
            dated = choices["dates"] and choices["sheets"] != "year"
            return [
                (words.year_end.format(year - 1) if dated else str(year), at)
                for at, year in enumerate(YEARS)
            ]
        groups = [words.group.format(age, age + 4) for age in AGES[:-1]]
        texts = words.sexes if name == "sex" else [*groups, words.open_group.format(AGES[-1])]
        labels = [(text, at) for at, text in enumerate(texts)]
        if (place := choices["totals"][name]) is not None:
            labels.insert(place and len(labels), (words.total, slice(None)))
        return labels

    def _value(self, cell):
        value = int(self.people[cell["region"]][cell["year"], cell["sex"], cell["age"]].sum())
        return value / 1000 if self.choices["thousands"] else value

    def _table(self, fixed):
        choices, down, across = self.choices, self.choices["down"], self.choices["across"]
        header = dict(
            zip(("region", "year", "sex", "age", "value"), self.language.headers, strict=True)
        )
        stub = choices["stub"] and down[-2:] == ["region", "age"] and choices["totals"]["age"] == 0
        stub = stub and choices["parents"] != "total"
        coded = choices["codes"] and "region" in down and not stub
        columns = list(itertools.product(*map(self._labels, across)))
        tops = [[text for text, _ in row] for row in zip(*columns, strict=True)]
        if choices["joined"] or choices["kind"] == "aligned":
            tops = [[" ".join(texts) for texts in zip(*tops, strict=True)]] * bool(tops)
        elif len(tops) == 2 and choices["blanks"]:
            tops[0] = [b if a != b else "" for a, b in itertools.pairwise(["", *tops[0]])]
        *above, last = tops or [[header["value"]]]
        names = ["Code"] * coded + [header[name] for name in (down[:-1] if stub else down)]
        rows = [*(([""] * len(names), each) for each in above), (names, last)]
        before = None
        for keys in itertools.product(*map(self._labels, down)):
            cell = fixed | {name: key for name, (_, key) in zip(down, keys, strict=True)}
            texts = labels = [text for text, _ in keys]
            if stub:
                inner = texts[-2] if cell["age"] == slice(None) else f"  {texts[-1]}"
                labels = [*texts[:-2], inner]
            elif choices["blanks"] and before and not coded and not choices["right"]:
                same = len(list(itertools.takewhile(bool, map(str.__eq__, texts, before))))
                labels = [""] * same + texts[same:]
            values = [
                self._value(cell | {name: key for name, (_, key) in zip(across, each, strict=True)})
                for each in columns
            ]
            rows.append(([CODES.get(cell.get("region"))] * coded + labels, values))
            before = texts
        if choices["right"]:
            return [[*values, *reversed(labels)] for labels, values in rows]
        return [[*labels, *values] for labels, values in rows]

    def _page(self, fixed):
        words, choices = self.language, self.choices
        unit = f" ({words.thousands})" * choices["thousands"]
        rows = [[words.title + unit], []] if unit or choices["notes"] else []
        if name := choices["blocks"]:
            for text, key in self._labels(name):
                rows += [[text], *self._table(fixed | {name: key}), []]
        else:
            rows += self._table(fixed)
        return rows + [[], ["Source: Statistics Avalon, 12 May 2021"]] * choices["notes"]

    def write(self, folder):
        """Write the file into a project's folder, and give its path from there."""
        (folder / "data").mkdir(parents=True, exist_ok=True)
        choices = self.choices
        if choices["kind"] == "xlsx":
            name = choices["sheets"]
            with xlsxwriter.Workbook(folder / "data/table.xlsx") as book:
                for text, key in self._labels(name) if name else [("Table 1", None)]:
                    sheet = book.add_worksheet(text)
                    for at, row in enumerate(self._page({name: key})):
                        sheet.write_row(at, 0, row)
            return "data/table.xlsx"
        rows = self._page({})
        if choices["kind"] == "aligned":
            lines = ["".join(f"{cell:>28}" for cell in row) for row in rows]
        else:
            sign = choices["separator"]
            lines = [sign.join(f'"{c}"' if sign in str(c) else str(c) for c in row) for row in rows]
        (folder / "data/table.txt").write_bytes("\n".join(lines).encode(self.language.code_page))
        return "data/table.txt"

    def cells(self):
        """The true cells of the lowest areas."""
        return {
            (area, year, sex, age): self.people[area][y, s, a]
            for area in LOWEST
            for (y, year), (s, sex), (a, age) in itertools.product(
                enumerate(YEARS), enumerate(("female", "male")), enumerate(AGES)
            )
        }


def cells_read(project):
    """The cells of a project's regions, keyed as `Office.cells` are."""
    names = {code: name for name, code in CODES.items()}
    parts = project.observations.filter(input_table="population", role="part")
    return {
        (names.get(region, region), year, sex, age): round(value, 6)
        for region, year, sex, age, value in parts.select(
            "region", "year", "sex", "age_from", "value"
        ).rows()
        if region in project.areas.regions
    }


def long_rows(people, year=2020, **columns):
    """A row for each cell of some areas, with `columns` that are functions of the area."""
    return [
        {
            "region": area,
            **{name: column(area) for name, column in columns.items()},
            "year": year,
            "sex": sex,
            "age": age,
            "value": cells[-1, s, a],
        }
        for area, cells in people.items()
        for (s, sex), (a, age) in itertools.product(enumerate(("female", "male")), enumerate(AGES))
    ]


def unrelated(count, seed=1):
    """Areas A00, A01, … of which none is a sum of others."""
    random = np.random.default_rng(seed)
    sizes = random.uniform(100, 3000, count)
    return {f"A{n:02}": random.poisson(size, (1, 2, len(AGES))) for n, size in enumerate(sizes)}
