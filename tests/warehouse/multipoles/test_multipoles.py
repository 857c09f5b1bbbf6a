"""MULTIPOLES' input files in, and its output files out."""

import shutil
from itertools import permutations

import numpy as np
import polars as pl
import pytest

from projects import build, read, run
from regiopop.support.paths import EXAMPLES

pytestmark = pytest.mark.builds

YEARS = list(range(2005, 2051, 5))
PERIODS = [f"{year}-{year + 5}" for year in YEARS[:-1]]
SEXES = {"male": "Males", "female": "Females"}


def nordic_files(warehouse):
    """The example as an appendix A set: each file's rows, a heading being a row of one cell."""
    places = warehouse.rows(
        "select country, region, replace(name, ' ', '_') from harmonised.regions order by 2"
    )
    countries = {c: [r for country, r, _ in places if country == c] for c in ("FI", "LV", "NO")}
    rates = warehouse.pairs(
        "select component, year, region, destination, sex, list(value order by age) "
        "from scenario.rates where scenario = 'status_quo' group by all"
    )
    people = warehouse.pairs(
        "select region, sex, list(population order by age) from scenario.base_population group by all"
    )
    given = {
        name: pl.read_csv(EXAMPLES / "nordic" / "data" / f"{name}.csv")
        for name in ("destination_shares", "arrival_shares", "immigration", "region_types")
    }

    def rate(component, region, sex, year=2005, to=None, per=1000):
        return [per * value for value in rates[component, year, region, to, sex]]

    def regional(values, *first):
        return [
            [*first, label, c, c, r, name, *values(r, sex)]
            for sex, label in SEXES.items()
            for c, r, name in places
        ]

    def national(values, *first):
        return [
            [*first, label, c, c, *values(c, sex)]
            for sex, label in SEXES.items()
            for c in countries
        ]

    def settling(c, sex):
        return given["arrival_shares"].filter(pl.col("region").is_in(countries[c]), sex=sex)[
            "value"
        ]

    def leaving(c, sex):
        shares = dict(
            given["destination_shares"].filter(origin=c, sex=sex)["destination", "value"].rows()
        )
        return [*(shares.get(end, 0) for end in (*countries, "world")), 100]

    def arriving(c, sex=None):
        return given["immigration"].filter(region=c, **({"sex": sex} if sex else {}))["value"]

    def flows(c):
        pairs = [(sex, *pair) for sex in SEXES for pair in permutations(countries[c], 2)]
        return [
            [SEXES[s], o, o, d, d, *rate("internal_migration", o, s, to=d)] for s, o, d in pairs
        ]

    top = [["Description"], ["of the file"], ["Sex", "Country", "Name", "Region", "Name", 4, 9, 14]]
    shares = [row for period in PERIODS for row in national(settling, period)]
    types = dict(given["region_types"]["region", "type"].rows())
    names = "countries pop 0 fert mort irm_FI 0 irm_NO ism 0 0 0 0 irm_sc ism_sc ism_reg ext lf 0 0"
    return {
        "projection.tsv": [
            ["Projection for 3 countries"],
            *([value, "explanation"] for value in (3, 9, 2, 2, 0, 1, 21, 16)),
            *(["Ratios"], [4, 14, 16], [0.515], [7], ["Schedule"], [0.01, 0.1]),
            *(["Years"], YEARS, ["Short"], [year % 100 for year in YEARS], ["Periods"], PERIODS),
            *([name, "File with"] for name in (*names.split(), "res3", "types")),
        ],
        "countries": [
            ["Code", "Name", "Regions"],
            *([c, c, len(r)] for c, r in countries.items()),
            [],
            ["Code", "Region", "Name"],
            *places,
        ],
        "types": [
            ["Typology"],
            [5, "Number of types"],
            *([*each, types[each[1]][-1]] for each in places),
        ],
        "pop": top + regional(lambda r, sex: people[r, sex]),
        "mort": top
        + [
            row
            for year, period in zip(YEARS, PERIODS, strict=False)
            for row in regional(lambda r, sex, y=year: rate("mortality", r, sex, y), period)
        ],
        "fert": [
            ["Fertility"],
            ["Share of males"],
            [2, 0.515, "Finland"],
            [0, 0.9],
            [2, 0.515],
            [],
            ["Rates"],
            *(
                [period, c, c, r, name, *rate("fertility", r, "female", year)[:7], 1.7]
                for year, period in zip(YEARS, PERIODS, strict=False)
                for c, r, name in places
            ),
        ],
        "irm_FI": top + flows("FI"),
        "irm_NO": top + flows("NO"),
        "irm_sc": top
        + [
            [period, c, c, label, r, r, *[1] * len(countries[c])]
            for period in PERIODS
            for c in ("FI", "NO")
            for label in SEXES.values()
            for r in countries[c]
        ],
        "ism": top + regional(lambda r, sex: rate("emigration", r, sex)),
        "ism_sc": [
            *top,
            *regional(lambda *_: [1] * 9),
            [],
            ["Distribution"],
            *([f" 2 {c} : by region"] for c in countries),
            [],
            *(row for period in PERIODS for row in national(leaving, period)),
        ],
        "ism_reg": top + shares,
        "ext": [
            *top,
            *([c, c, *[arriving(c).sum()] * 9] for c in countries),
            ["Share of males"],
            *(
                [c, c, *[100 * arriving(c, "male").sum() / arriving(c).sum()] * 9]
                for c in countries
            ),
            ["Ages"],
            *national(lambda c, sex: 100 * arriving(c, sex) / arriving(c, sex).sum()),
            ["Distribution"],
            ["2 Finland"],
            ["1 Latvia"],
            ["2 Norway"],
            *(row for row in shares if row[2] != "LV"),
        ],
        "lf": top
        + [
            row
            for year in YEARS
            for row in regional(lambda r, sex: rate("activity", r, sex, per=100)[:13], year)
        ],
    }


@pytest.fixture(scope="module")
def typed(nordic):
    return nordic_files(nordic)


@pytest.fixture
def files(typed):
    return {name: [list(row) for row in rows] for name, rows in typed.items()}


def imported(folder, files, separator="\t"):
    folder.mkdir(exist_ok=True)
    for name, rows in files.items():
        lines = (separator.join(map(str, row)) + "\r\n" for row in rows)
        (folder / name).write_text("".join(lines), encoding="cp1252", newline="")
    return run("import", "multipoles", folder / "projection.tsv", "-p", folder / "project")


def test_nordic_gives_the_same_results(nordic, files, tmp_path):
    assert imported(tmp_path, files).exit_code == 0
    warehouse = build(tmp_path / "project")
    for query in (
        "select population from results.population where scenario = ? order by year, region, sex, age",
        "select value from results.accounts where scenario = ? order by year, region, sex, component",
        "select value from results.indicators where scenario = ? order by level, area, indicator, year",
    ):
        ours, example = warehouse.column(query, "res3"), nordic.column(query, "status_quo")
        np.testing.assert_allclose(ours, example, rtol=1e-8, atol=1e-6)
    assert warehouse.select("name", "harmonised.regions", region="NO03") == "Sør-Østlandet"


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_any_separator_gives_the_same_project(files, tmp_path, separator):
    for name, mark in (("tab", "\t"), ("other", separator)):
        assert imported(tmp_path / name, files, mark).exit_code == 0
    for file in (tmp_path / "tab" / "project").rglob("*.*"):
        assert (
            file.read_bytes()
            == (tmp_path / "other" / file.relative_to(tmp_path / "tab")).read_bytes()
        )


def test_18_age_groups_and_scenarios_that_change(files, tmp_path):
    files["projection.tsv"][7][0] = 18
    for name in ("pop", "mort", "irm_FI", "irm_NO", "ism"):
        files[name] = [row[:-3] if len(row) > 21 else row for row in files[name]]
    files["ext"] = [row[:-3] if len(row) > 21 else row for row in files["ext"]]
    files["ext"][3][4] = 50_000
    files["ext"][files["ext"].index(["2 Norway"])] = ["1 Norway"]
    files["irm_sc"][3][7] = files["irm_sc"][3 + 24][7] = 2
    files["ism_sc"][3][6] = 3
    files["lf"][3 + 26][0] = 2005
    outcome = imported(tmp_path, files)
    assert "lf, line 30: is labelled 2005, and is taken for 2010" in outcome.stderr
    assert read(tmp_path / "project").project.settings.open_age == 85
    warehouse = build(tmp_path / "project")

    def course(**where):
        values = [
            warehouse.select("sum(value)", "scenario.rates", year=year, region="FI13", **where)
            for year in YEARS[:3]
        ]
        return pytest.approx(np.array(values) / values[0])

    assert course(component="internal_migration", destination="FI18", sex="male") == [1, 2, 2]
    assert course(component="internal_migration", destination="FI18", sex="female") == [1, 1, 1]
    assert course(component="emigration", sex="male") == [1, 3, 3]
    arrived = {"year": 2015, "component": "external_in"}
    assert warehouse.select(
        "sum(value)", "results.accounts", country="FI", **arrived
    ) == pytest.approx(250_000)
    shares = warehouse.pairs(
        "select component, sum(value) filter (region = 'NO01') / sum(value) from results.accounts "
        "where country = 'NO' and year = 2030 group by all"
    )
    assert shares["external_in"] == pytest.approx(shares["start"])


@pytest.mark.parametrize(
    ("name", "row", "cell", "value", "said"),
    [
        ("projection.tsv", 3, 0, 1, "line 4: only NDATA 2"),
        ("projection.tsv", 7, 0, 18, "pop, line 17: has 21 values where 18"),
        ("projection.tsv", 22, 0, "popp", "there is no file popp (INPOP). Did you mean 'pop'"),
        ("projection.tsv", 32, 0, "tfr", "INTFRSC is 'tfr', an option that the paper does not"),
        ("pop", 4, 9, "x", "pop, line 5: 'x' is not a number"),
        ("mort", 4, 4, "FI99", "mortality_rates for male, FI, FI18 should have 9 rows, and has 8"),
        ("countries", 1, 2, 6, "FI should have 6 regions, and 5 are listed"),
    ],
)
def test_a_faulty_set_is_refused_and_nothing_written(files, tmp_path, name, row, cell, value, said):
    files[name][row][cell] = value
    outcome = imported(tmp_path, files)
    assert outcome.exit_code == 1
    assert said in outcome.stderr
    assert not (tmp_path / "project").exists()


def test_an_import_overwrites_no_project(files, tmp_path):
    shutil.copytree(EXAMPLES / "nordic", tmp_path / "project")
    assert "nothing was written" in imported(tmp_path, files).stderr


@pytest.mark.parametrize(
    ("separator", "mark", "extension"), [("tab", "\t", "tsv"), ("space", " ", "txt")]
)
def test_the_export_has_appendix_bs_files_and_variables(
    nordic, tmp_path, separator, mark, extension
):
    options = ["--scenario", "status_quo", "--separator", separator, "--to", tmp_path]
    assert run("export", "multipoles", "-p", nordic.folder, *options).exit_code == 0
    files = {
        path.stem.removeprefix("status_quo_"): pl.read_csv(path, separator=mark)
        for path in tmp_path.glob(f"*.{extension}")
    }
    numbered = {f"{kind}{n}" for kind in ("s", "r", "lfs", "lfr") for n in range(6)}
    assert set(files) == numbered | {"t0", "INDN", "INDR", "INDT", "ACCN", "ACCR"}

    def ours(what, source, where):
        query = (
            f"select sum({what}) from results.{source} where scenario = 'status_quo' and {where}"
        )
        return pytest.approx(nordic.one(query), abs=1e-5)

    def oslo(file, variable):
        return files[file].filter(region="NO01")[variable][0]

    here = "region = 'NO01' and"
    assert files["s0"]["pt05t"].to_list()[0] == 5_236_611
    assert oslo("r1", "p3510f") == ours(
        "population", "population", f"{here} year = 2010 and age = 35 and sex = 'female'"
    )
    assert oslo("r5", "p10050t") == ours(
        "population", "population", f"{here} year = 2050 and age = 100"
    )
    assert oslo("lfr0", "lfb205m") == ours(
        "labour_force",
        "labour_force",
        f"{here} year = 2005 and age in (25, 30, 35) and sex = 'male'",
    )
    assert oslo("lfr2", "l7520t") == ours(
        "labour_force", "labour_force", f"{here} year = 2020 and age >= 75"
    )
    assert oslo("INDR", "EODR30") == ours(
        "value", "indicators", "area = 'NO01' and year = 2030 and indicator = 'eodr'"
    )
    assert files["t0"]["pt50t"].sum() == ours("population", "population", "year = 2050")
    rows = files["ACCR"]
    gained = (
        rows["inmir"]
        + rows["inmis"]
        + rows["extimm"]
        - rows["outmir"]
        - rows["outmis"]
        - rows["extemi"]
    )
    np.testing.assert_allclose(
        rows["SPR"] + rows["births"] - rows["deaths"] + gained, rows["SPRnext"], atol=1e-4
    )
    assert len(rows) == 13 * 9 * 3
