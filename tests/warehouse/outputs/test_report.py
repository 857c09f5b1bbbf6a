"""The report, in a browser."""

import csv
import json

import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import regiopop
from awkward_names import MORE, NAMES, SCRIPT, square, total
from projects import SEXES, build, run, table, write
from regiopop.outputs.report import series as figures
from regiopop.outputs.report.boundaries import outlines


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
