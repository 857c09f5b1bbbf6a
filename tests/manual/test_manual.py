"""The manual's tutorials, queries, project files and programs, run as they are printed."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import eu27
import regiopop
from docs.generate import reference
from projects import Warehouse, run
from regiopop.config.project_file import read_settings
from regiopop.config.scenarios import COMPONENTS
from regiopop.config.settings import Settings

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """The language, the file that it is to be saved as, if any, and the text."""
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def listed(language):
    return [
        pytest.param(page.name, text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, (kind, _, text) in enumerate(blocks(page))
        if kind == language
    ]


def follow(page, folder, fetch=None):
    """Gives what the commands printed."""
    printed = []
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for kind, file, text in blocks(ROOT / "docs" / page):
            if file:
                Path(file).write_text(text, encoding="utf-8")
            for program, *words in map(shlex.split, text.splitlines() if kind == "sh" else []):
                if program == "cd":
                    patch.chdir(words[0])
                elif words[0] == "fetch":
                    fetch(Path.cwd())
                else:
                    outcome = run(*words)
                    assert outcome.exit_code == 0, outcome.output
                    printed.append(outcome.stdout)
    return "".join(printed)


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    return Warehouse(folder / "valley", follow("tutorial.md", folder))


def test_the_tutorial(valley):
    assert re.search(r"rural +2025 +27,900", valley.output)
    assert re.search(r"rural +2050 +2\d,\d\d\d", valley.output)
    assert (valley.folder / "report.html").is_file()
    assert (valley.folder / "export/results.xlsx").is_file()


def test_the_tutorial_for_eurostat(shared, tmp_path):
    def fetch(folder):
        (folder / "data").mkdir(exist_ok=True)
        for name in [*eu27.STOCKS, *eu27.EVENTS, eu27.FLOWS, eu27.MAP]:
            shutil.copy(shared / "eurostat" / name, folder / "data")

    printed = follow("tutorial-eurostat.md", tmp_path, fetch)
    assert "85 regions in 3 countries" in printed
    assert re.search(r"rural +2053 +0\.\d+", printed)


@pytest.mark.parametrize(
    ("page", "text"), [each for each in listed("sql") if "ref(" not in each.values[1]]
)
def test_a_query(valley, page, text):
    found = [valley.rows(sql) for sql in re.sub("--.*", "", text).split(";") if sql.strip()]
    # Other pages ask for scenarios and data of their own.
    assert all(found) or page not in ("cookbook.md", "tables.md")


def test_the_readmes_query(nordic):
    (text,) = (text for kind, _, text in blocks(ROOT / "README.md") if kind == "sh")
    assert len(nordic.rows(shlex.split(text, comments=True)[-1])) > 1


@pytest.mark.parametrize(
    ("page", "text"), [each for each in listed("yaml") if "runs-on" not in each.values[1]]
)
def test_a_project_file(tmp_path, page, text):
    first = text.split(":")[0]
    # A page may show a scenario, or one of its components, on its own.
    for heading in ["mine"] * (first in COMPONENTS) + ["scenarios"] * (
        first not in Settings.model_fields
    ):
        text = f"{heading}:\n" + re.sub("(?m)^", "  ", text)
    for each in re.split(r"\n(?=smoothing:)", text):
        (tmp_path / "regiopop.yml").write_text(each, encoding="utf-8")
        assert read_settings(tmp_path).model_fields_set


def test_the_programs(valley, monkeypatch):
    monkeypatch.chdir(valley.folder.parent)
    names = {}
    for each in listed("python"):
        exec(each.values[1], names)
    assert len(names["old_age"]) == 2 * 6
    assert len(names["totals"]) == 2 * 6
    text = (ROOT / "docs/python.md").read_text("utf-8")
    assert all(name in text and getattr(regiopop, name) for name in regiopop.__all__)


def test_the_reference_is_that_of_the_schema():
    assert (ROOT / "docs/project-file.md").read_text("utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", e).lower().replace(" ", "-") for e in headings]


def test_dbt_docs_describe_every_model(valley):
    assert run("dbt", "-p", valley.folder, "docs", "generate").exit_code == 0
    target = valley.folder / ".regiopop/target"
    manifest = json.loads((target / "manifest.json").read_text("utf-8"))
    models = [node for node in manifest["nodes"].values() if node["resource_type"] == "model"]
    assert [model["name"] for model in models if not model["description"]] == []
    assert (
        "model.regiopop.results_cohort_accounts"
        in manifest["parent_map"]["model.regiopop.results_population"]
    )
    assert (
        "model.regiopop.results_population"
        in json.loads((target / "catalog.json").read_text("utf-8"))["nodes"]
    )
    assert (target / "index.html").is_file()
