"""The report in a browser, the exports, and results from Python: all of one project."""

import csv
import json
import lzma
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import polars as pl
import pytest
from playwright.sync_api import sync_playwright
from pytest import approx
from python_calamine import CalamineWorkbook

import regiopop
from projects import SEXES, build, refusal, run, table, write
from regiopop.outputs import exporting
from regiopop.outputs.report import series as figures
from regiopop.outputs.report.boundaries import outlines

MORE = "<i>@more</i>"
SCRIPT = "</script><script>document.title='x'</script>"
NAMES = {"01": SCRIPT, "=1+1": "<b>Bold</b> %{x} &amp;", "C": "{=A1}"}


def square(code, at):
    ring = [[at, 50], [at + 1, 50], [at + 1, 51], [at, 51], [at, 50]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"own": code, "other": "C"}, "geometry": geometry}


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Names that a browser or a spreadsheet would take for its own language."""
    ages, size = range(0, 90, 5), {"01": 900, "=1+1": 400, "C": 100}
    scenarios = {
        "status_quo": {},
        MORE: {"fertility": {"tfr": {2040: 2.5}}, "uncertainty": {"draws": 40}},
    }
    features = [square(code, at) for at, code in enumerate(NAMES)]
    folder = write(
        tmp_path_factory.mktemp("awkward"),
        {"base_year": 2020, "end_year": 2040, "step": 5, "open_age": 85, "scenarios": scenarios},
        regions=[{"region": code, "name": name, "country": "X"} for code, name in NAMES.items()],
        region_types=[
            {"typology": "kind", "region": r, "type": "-town" if r == "01" else "land"}
            for r in NAMES
        ],
        population=table(
            lambda region, age, **_: size[region] - age,
            region=NAMES,
            sex=SEXES,
            age=ages,
            year=2020,
        ),
        mortality_rates=table(lambda age, **_: 1e-4 * 1.09**age, region="X", age=ages),
        fertility_rates=table(0.08, region="X", age="20-39"),
        internal_migration_rates=table(0.02, origin=["=1+1", "C"], destination="01"),
        activity_rates=table(0.7, region="X", age="15-64"),
        **{"outlines.geojson": json.dumps({"type": "FeatureCollection", "features": features})},
    )
    return build(folder)


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, tmp_path):
    """Writes and opens a report, which must then cause no error and no request."""
    troubles, page = [], browser.new_page()
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on(
        "request", lambda request: request.is_navigation_request() or troubles.append(request.url)
    )

    def open_report(folder, *options, width=1280):
        outcome = run("report", "-p", folder, "--to", tmp_path / "report.html", *options)
        assert outcome.exit_code == 0, outcome.output
        page.set_viewport_size({"width": width, "height": 900})
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_report
    page.close()
    assert troubles == []


def traces(page, chart, axis="y"):
    return dict(
        page.evaluate(f"document.getElementById('{chart}').data.map(t => [t.name, t.{axis}])")
    )


def total(warehouse, scenario, region, year=2040):
    return warehouse.select(
        "sum(population)", "results.population", scenario=scenario, region=region, year=year
    )


@pytest.mark.builds
def test_a_reader_clicks_through_the_report(awkward, opened):
    page = opened(awkward.folder, "--title", "<u>Plan</u>")
    assert page.title() == page.inner_text("h1") == "<u>Plan</u>"
    assert not awkward.said("file_unread")
    page.select_option("#scenario", label=MORE)
    page.select_option("#level", "region")
    page.select_option("#area", label=f"{SCRIPT} (01)")
    assert f"{total(awkward, MORE, '01'):,.0f}" in page.inner_text("#headlines")
    assert MORE in page.text_content("#population .legend")
    lines = traces(page, "population")
    assert lines["status_quo"][-1] == round(total(awkward, "status_quo", "01"))
    keys = {"scenario": MORE, "year": 2040, "area": "01", "indicator": "population"}
    assert lines["80% interval"][4] == round(
        awkward.select("value", "results.intervals", **keys, quantile=0.1)
    )
    assert traces(page, "changes")["Change"][0] == approx(
        (total(awkward, MORE, "01", 2025) - total(awkward, MORE, "01", 2020)) / 5, abs=0.2
    )
    odr = awkward.select("value", "results.indicators", **keys | {"indicator": "odr"})
    assert traces(page, "ratios")["Aged 65+"][-1] == approx(100 * odr, abs=0.06)
    assert f"<b>Bold</b> %{{x}} &amp;\t{SCRIPT}" in page.inner_text("#flows")
    assert "tfr: 2.5 by 2040" in page.inner_text("#assumptions")
    assert "population.csv" in page.inner_text("#sources")

    page.press("#year", "Home")
    assert page.inner_text("#shown-year") == "2020"
    assert traces(page, "pyramid", "x")["Women"][:2] == [900, 895]

    # The middle one of the map's three squares.
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .nsewdrag").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    assert "<b>Bold</b> %{x} &amp;" in page.text_content("#map .hovertext")
    page.mouse.click(*middle)
    page.wait_for_function(
        "() => document.querySelector('#area').selectedOptions[0].text.endsWith('(=1+1)')"
    )

    page.select_option("#level", "type kind")
    page.select_option("#area", label="land")
    people = total(awkward, MORE, "=1+1") + total(awkward, MORE, "C")
    assert f"{people:,.0f}" in page.inner_text("#headlines")


@pytest.mark.builds
def test_areas_are_sorted_searched_and_chosen_by_keyboard_and_kept_in_the_link(awkward, opened):
    page = opened(awkward.folder)
    page.press("#sort-2", "Enter")
    assert page.inner_text("#areas tbody tr >> nth=0").startswith("{=A1} (C)")
    page.fill("#search", "bold")
    assert page.locator("#areas tbody tr").count() == 1
    page.press("#areas tbody button", "Enter")
    page.select_option("#scenario", label=MORE)
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert f"{total(awkward, MORE, '=1+1'):,.0f}" in page.inner_text("#headlines")
    growth = total(awkward, MORE, "01") / total(awkward, MORE, "01", 2020)
    assert traces(page, "types")["-town"][-1] == approx(100 * growth, abs=0.02)


@pytest.mark.builds
def test_each_charts_numbers_are_saved(awkward, opened):
    page, saved = opened(awkward.folder), {}
    for button in page.locator("button.save:visible").all():
        with page.expect_download() as download:
            button.click()
        with download.value.path().open(encoding="utf-8-sig") as file:
            saved[download.value.suggested_filename] = list(csv.reader(file))
    assert len(saved) == page.locator(".chart:visible").count()
    people = sum(total(awkward, MORE, region) for region in NAMES)
    assert [MORE, "2040", f"{people:.0f}"] in saved["population.csv"]
    assert ["2020", "female", "0", "1400"] in saved["pyramid.csv"]
    assert "'=1+1" in [row[0] for row in saved["map.csv"]]


@pytest.mark.builds
def test_an_area_is_shown_with_its_past_and_its_evidence(complete, opened):
    page = opened(complete.folder, "--scenario", "trend")
    page.select_option("#level", "region")
    page.select_option("#area", label="B1")
    # The made-up population never changes, so migration makes up for births less deaths.
    assert traces(page, "migration")["observed"] == approx([6000 * (0.5 - 0.48)] * 5)
    for chart, trace, name in (
        ("fertility", "{}", "tfr"),
        ("mortality", "men, {}", "life_expectancy_male"),
    ):
        keys = {"scenario": "status_quo", "year": 2020, "area": "B1", "indicator": name}
        constant = complete.select("value", "results.indicators", **keys)
        assert traces(page, chart)[trace.format("observed")][-1] == approx(constant, rel=0.03)
        first = complete.select("value", "results.indicators", **keys | {"scenario": "trend"})
        assert traces(page, chart)[trace.format("projected")][0] == approx(first, abs=0.001)
    ours = total(complete, "trend", "B1", 2025)
    assert f"office\t2025\t9,000\t{ours:,.0f}" in page.inner_text("#comparisons")
    tested = complete.select("sum(projected)", "results.backtests", model="trend", region="B1")
    assert f"2015–2020\ttrend\t{tested:,.0f}" in page.inner_text("#backtests")
    assert "All counted in total, and given ages by a model." in page.inner_text("#methods")


@pytest.mark.builds
def test_a_thinned_report_fits_a_phone(awkward, opened, monkeypatch):
    monkeypatch.setattr(figures, "_MOST_NUMBERS", 900)
    page = opened(awkward.folder, "--scenario", "status_quo", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert traces(page, "population", "x")["status_quo"] == [2020, 2030, 2040]
    births = awkward.one(
        "select sum(value) / 10 from results.accounts "
        "where scenario = 'status_quo' and component = 'births' and year >= 2030"
    )
    assert traces(page, "changes")["Births"][1] == approx(births, abs=0.1)


def test_a_warehouse_of_the_first_format_is_exported_but_needs_a_build_for_a_report(tmp_path):
    stored = Path(__file__).parents[1] / "database/formats/1"
    folder = shutil.copytree(stored, tmp_path / "old")
    packed = (folder / "warehouse.duckdb.xz").read_bytes()
    (folder / "warehouse.duckdb").write_bytes(lzma.decompress(packed))
    assert run("export", "csv", "-p", folder).exit_code == 0
    assert "Run `regiopop build` first" in refusal(folder, "report")


def exported(warehouse, tmp_path, kind, *options):
    outcome = run("export", kind, "-p", warehouse.folder, "--to", tmp_path, *options)
    assert outcome.exit_code == 0, outcome.output
    return tmp_path


@pytest.mark.builds
def test_parquet_is_the_table(awkward, tmp_path):
    exported(
        awkward,
        tmp_path,
        "parquet",
        "--table",
        "population",
        "--table",
        "harmonised.regions",
        "--scenario",
        MORE,
    )
    expected = awkward.frame("from results.population order by all").filter(scenario=MORE)
    assert pl.read_parquet(tmp_path / "population.parquet").equals(expected)
    assert len(pl.read_parquet(tmp_path / "harmonised_regions.parquet")) == 3


@pytest.mark.builds
def test_csv_has_years_across_and_no_formula(awkward, tmp_path):
    exported(
        awkward, tmp_path, "csv", "--wide", "--table", "accounts", "--table", "cohort_accounts"
    )
    rows = list(csv.DictReader((tmp_path / "accounts.csv").open(encoding="utf-8")))
    assert {row["region"] for row in rows} == {"01", "'=1+1", "C"}
    keys = {"scenario": "status_quo", "region": "C", "sex": "male", "component": "net_migration"}
    (row,) = (row for row in rows if keys.items() <= row.items())
    assert float(row["2025"]) == awkward.select("value", "results.accounts", **keys, year=2025) < 0
    deaths = pl.read_csv(tmp_path / "cohort_accounts.csv", infer_schema_length=None).filter(
        measure="deaths"
    )
    assert deaths["2030"].sum() == approx(
        awkward.select("sum(deaths)", "results.cohort_accounts", year=2030)
    )


@pytest.mark.builds
def test_a_workbook_keeps_text_as_text(awkward, tmp_path):
    tables = ("harmonised.regions", "indicators", "runs")
    path = (
        exported(awkward, tmp_path, "xlsx", *(f"--table={each}" for each in tables))
        / "results.xlsx"
    )
    workbook = CalamineWorkbook.from_path(path)
    regions = workbook.get_sheet_by_name("harmonised_regions").to_python()
    assert [row[:2] for row in regions[1:]] == [
        list(row)
        for row in awkward.rows("select region, name from harmonised.regions order by all")
    ]
    assert b"<f" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    values = [row[-1] for row in workbook.get_sheet_by_name("indicators").to_python()[1:]]
    assert values == approx(
        awkward.column("select value from (from results.indicators order by all)")
    )


@pytest.mark.builds
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "xlsx"], "a sheet holds 999. Nothing was written. Try `--wide`"),
        (["export", "csv", "--table", "stocks"], "Did you mean 'harmonised.stocks'"),
        (["export", "csv", "--scenario", "statusquo"], "Did you mean 'status_quo'"),
        (["export", "csv", "--to", "{out}/all.csv"], "can hold one table"),
        (["export", "csv", "--to", "{project}/data"], "among the project's inputs"),
        (["report", "--to", "{project}/data/population.csv"], "among the project's inputs"),
        (["report", "--scenario", "observed"], "Name only projections"),
        (["report", "--to", "{project}/warehouse.duckdb"], "would be overwritten"),
    ],
)
def test_a_refusal_writes_nothing(awkward, tmp_path, monkeypatch, arguments, message):
    monkeypatch.setattr(exporting, "_SHEET_ROWS", 1000)
    before = {path: path.stat().st_mtime for path in awkward.folder.rglob("*")}
    given = (each.format(out=tmp_path, project=awkward.folder) for each in arguments)
    outcome = run(*given, "-p", awkward.folder)
    assert (outcome.exit_code, message in outcome.stderr) == (1, True), outcome.output
    assert {path: path.stat().st_mtime for path in awkward.folder.rglob("*")} == before
    assert not list(tmp_path.iterdir())


@pytest.mark.builds
def test_results_from_python(awkward):
    results = regiopop.build(awkward.folder)
    rows = results.table("population", scenario=MORE, region=["01", "=1+1"], year=2040)
    assert rows["population"].sum() == approx(
        total(awkward, MORE, "01") + total(awkward, MORE, "=1+1")
    )
    assert (
        results.query("select name from harmonised.regions where region = ?", "01").item() == SCRIPT
    )
    with pytest.raises(regiopop.RegiopopError, match="Did you mean 'region'"):
        results.table("population", regions="01")
    with pytest.raises(regiopop.RegiopopError, match="age holds numbers"):
        results.table("population", age="85+")
    with pytest.raises(regiopop.RegiopopError, match="no scenario 'other'"):
        results.table("population", scenario="other")


@pytest.mark.builds
def test_csv_for_excel_is_the_same_text_marked_as_utf8(awkward, tmp_path):
    plain, marked = (
        (exported(awkward, tmp_path / name, "csv", *more) / "indicators.csv").read_bytes()
        for name, more in (("plain", []), ("marked", ["--excel"]))
    )
    assert plain.startswith(b"scenario,") and marked == b"\xef\xbb\xbf" + plain


@pytest.mark.builds
@pytest.mark.parametrize("room", [0, 20_000])
def test_a_workbook_without_room_is_refused_plainly(awkward, tmp_path, room):
    """A limit on the size of files stands in for a full disk."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    command = [sys.executable, "-B", "-c", f"{limit}; from regiopop.cli import main; main()"]
    command += ["export", "xlsx", "-p", awkward.folder, "--to", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    assert done.stderr.startswith("Error") and not list(tmp_path.iterdir())


@pytest.mark.builds
def test_variables_for_another_dbt_project_do_not_reach_a_build(awkward, tmp_path, monkeypatch):
    folder = shutil.copytree(awkward.folder, tmp_path / "copy")
    for name, value in {
        "DBT_TARGET": "prod",
        "DBT_PROFILE": "sales",
        "DBT_ENGINE_PROFILES_DIR": str(tmp_path),
        "DBT_DEFER": "true",
        "DBT_WARN_ERROR": "true",
        "DBT_EMPTY": "true",
        "DBT_EXCLUDE_RESOURCE_TYPES": "model",
    }.items():
        monkeypatch.setenv(name, value)
    assert total(build(folder, "--force"), MORE, "C") == approx(total(awkward, MORE, "C"))
    assert os.environ["DBT_TARGET"] == "prod"


def test_a_running_number_is_not_taken_for_the_regions_code(tmp_path):
    features = [square("2", 0), square("1", 5)]
    for number, (feature, name) in enumerate(zip(features, ("West", "East"), strict=True), 1):
        feature["properties"] = {"OBJECTID": number, "name": name} | feature["properties"]
    write(
        tmp_path,
        {},
        **{"map.geojson": json.dumps({"type": "FeatureCollection", "features": features})},
    )
    assert outlines(tmp_path, {"1": "East", "2": "West"})["rings"]["2"][0][0] == 0
    with pytest.raises(regiopop.RegiopopError, match="not alike"):
        outlines(tmp_path, {"1": "1", "2": "2"})


@pytest.mark.builds
def test_a_lone_city_is_named_and_its_supplied_rates_are_its_past(tmp_path, opened):
    ages = range(0, 90, 5)
    city = build(
        write(
            tmp_path / "city",
            {"base_year": 2020, "end_year": 2030, "step": 5, "open_age": 85},
            regions=[{"region": "B", "name": "Bristol"}],
            population=table(1000, region="B", sex=SEXES, age=ages, year=2020),
            mortality_rates=table(lambda age, **_: 1e-4 * 1.09**age, region="B", age=ages),
            fertility_rates=table(
                lambda year, **_: {2010: 0.1, 2015: 0.08}[year],
                region="B",
                age="20-39",
                year=[2010, 2015],
            ),
        )
    )
    page = opened(city.folder)
    assert page.inner_text("#subtitle").startswith("Bristol, projected")
    assert page.locator("#area option").all_inner_texts() == ["Bristol (B)"]
    assert traces(page, "fertility")["observed"] == approx([2.0, 1.6])
    assert "Its past is not known" in page.inner_text("#migration-note")


@pytest.mark.builds
def test_distant_islands_are_left_out_of_the_maps_view(awkward, opened):
    """The islands are close to the mainland on each axis, and far from it on the diagonal."""
    corners = [[x, y] for x in range(30) for y in range(30) if x + y > 20] + [[0, 0], [1, 0]]
    regions = [{"box": [[x, x + 1], [y, y + 1]], "middle": [x, y]} for x, y in corners]
    page = opened(awkward.folder)
    assert page.evaluate("regions => inView(regions).length", regions) == len(regions) - 2
