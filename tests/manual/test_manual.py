"""The manual's tutorials, queries, project files and programs, run as they are printed."""

import ast
import json
import re
import shlex
import shutil
from itertools import pairwise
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
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))

ANSWERED_BY_THE_TUTORIAL = {
    "docs/how-to/add-intervals.md",
    "docs/how-to/back-test.md",
    "docs/how-to/query.md",
    "docs/reference/diagnostics.md",
    "docs/reference/tables.md",
}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """The language, the file that it is to be saved as, if any, and the text."""
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def listed(language):
    return [
        pytest.param(name_of(page), text, id=f"{name_of(page)}-{number}")
        for page in PAGES
        for number, (kind, _, text) in enumerate(blocks(page))
        if kind == language
    ]


def commands(text):
    """The words of each command in a block. An indented line continues the one before."""
    return [shlex.split(each, comments=True) for each in re.split(r"\n(?=\S)", text)]


def shows(shown, printed):
    """Whether a tutorial's output is what was printed.

    A line "…" stands for any lines, and "…" within a line for any text. File sizes and the
    wording of listed notes may differ.
    """

    def lines(text):
        text = re.sub(r"[\d.]+ MB", "MB", text)
        return [line.rstrip() for line in re.sub(r"(?m)^  - .*", "  - note", text).splitlines()]

    pattern = "".join(
        r"(?:.*\n)*" if line == "…" else ".*".join(map(re.escape, line.split("…"))) + r"\n"
        for line in lines(shown)
    )
    return bool(re.fullmatch(pattern, "".join(f"{line}\n" for line in lines(printed))))


def follow(page, folder, fetch=None):
    """Does what a tutorial says. Gives each output that it shows, with what was really printed."""
    outputs, printed = [], ""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for kind, file, text in blocks(DOCS / "tutorials" / page):
            if file:
                Path(file).write_text(text, encoding="utf-8")
            if kind == "text":
                outputs.append((text, printed))
                printed = ""
            for program, *words in commands(text) if kind == "sh" else []:
                if program == "cd":
                    patch.chdir(words[0])
                elif words[0] == "fetch":
                    fetch(Path.cwd())
                else:
                    outcome = run(*words)
                    assert outcome.exit_code == 0, outcome.output
                    printed += outcome.stdout
    return outputs


def assert_as_shown(outputs):
    assert outputs
    wrong = [f"Shown:\n{one}\nPrinted:\n{other}" for one, other in outputs if not shows(one, other)]
    assert not wrong, "\n".join(wrong)


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The project of the first tutorial, which the one on scenarios carries on, and their outputs."""
    folder = tmp_path_factory.mktemp("tutorial")
    outputs = {"first-projection.md": follow("first-projection.md", folder)}
    outputs["comparing-scenarios.md"] = follow("comparing-scenarios.md", folder / "valley")
    return Warehouse(folder / "valley"), outputs


@pytest.fixture(scope="module")
def valley(followed):
    return followed[0]


@pytest.mark.parametrize("page", ["first-projection.md", "comparing-scenarios.md"])
@pytest.mark.builds
def test_a_tutorial_prints_what_it_shows(followed, page):
    assert_as_shown(followed[1][page])


@pytest.mark.builds
def test_the_first_tutorial_writes_its_files(valley):
    assert (valley.folder / "report.html").is_file()
    assert (valley.folder / "export/results.xlsx").is_file()


@pytest.mark.builds
def test_the_tutorial_for_eurostat(shared, tmp_path):
    def fetch(folder):
        (folder / "data").mkdir(exist_ok=True)
        for name in [*eu27.STOCKS, *eu27.EVENTS, eu27.FLOWS, eu27.MAP]:
            shutil.copy(shared / "eurostat" / name, folder / "data")

    assert_as_shown(follow("eurostat.md", tmp_path, fetch))


@pytest.mark.builds
def test_the_tutorial_for_planners(tmp_path):
    assert_as_shown(follow("housing-plan.md", tmp_path))


@pytest.mark.parametrize("page", TUTORIALS, ids=name_of)
def test_each_command_of_a_tutorial_has_its_output(page):
    """Downloads are the exception, since the tests have only saved copies of the files."""
    found = [*blocks(page), ("end", "", "")]
    for (kind, _, text), (following, _, _) in pairwise(found):
        if kind == "sh" and any(words[1] != "fetch" for words in commands(text)):
            assert following == "text", text


def test_output_that_differs_is_noticed():
    printed = "Built in 3 s.\nrural   27,900  \nurban  106,900\n"
    assert shows("Built in … s.\nrural   27,900\n…\n", printed)
    assert not shows("Built in … s.\nrural   27,901\n…\n", printed)
    assert not shows("Built in … s.\nrural   27,900\n", printed)


@pytest.mark.parametrize(
    ("page", "text"), [each for each in listed("sql") if "ref(" not in each.values[1]]
)
@pytest.mark.builds
def test_a_query(valley, page, text):
    found = [valley.rows(sql) for sql in re.sub("--.*", "", text).split(";") if sql.strip()]
    # Other pages ask for scenarios and data of their own.
    assert all(found) or page not in ANSWERED_BY_THE_TUTORIAL


@pytest.mark.builds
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


@pytest.mark.builds
def test_the_programs(valley, monkeypatch):
    monkeypatch.chdir(valley.folder.parent)
    names = {}
    for each in listed("python"):
        exec(each.values[1], names)
    assert len(names["old_age"]) == 2 * 6
    assert len(names["totals"]) == 2 * 6


def test_each_public_name_is_described():
    text = (DOCS / "reference/python.md").read_text("utf-8")
    assert all(name in text and getattr(regiopop, name) for name in regiopop.__all__)


def test_the_reference_is_that_of_the_schema():
    assert (ROOT / "docs/project-file.md").read_text("utf-8") == reference(), "run `make docs`"


def kinds_in_sql():
    """The values that a model of diagnostics gives the column `kind`, and the methods it lists."""
    for model in (ROOT / "models").rglob("*diagnostics.sql"):
        text = model.read_text("utf-8")
        yield from re.findall(r"'(\w+)'\s+as kind\b", text)
        for case in re.findall(r"(?s)\bcase\b((?:(?!\bcase\b).)*?)\bend\s+as kind\b", text):
            yield from re.findall(r"(?:then|else)\s+'(\w+)'", case)
        for methods in re.findall(r"(?s)\bmethods \(method, meaning\) as \((.*?)\n\)", text):
            yield from re.findall(r"\('(\w+)',", methods)


def kinds_in_python():
    """The kinds in `notes.add(severity, kind, …)` and `context.note(rule, severity, kind, …)`."""
    for module in [*(ROOT / "warehouse").rglob("*.py"), *(ROOT / "engine").rglob("*.py")]:
        for call in ast.walk(ast.parse(module.read_text("utf-8"))):
            if isinstance(call, ast.Call):
                name = ast.unparse(call.func)
                for ending, place in (("notes.add", 1), ("context.note", 2)):
                    if name.endswith(ending) and isinstance(call.args[place], ast.Constant):
                        yield call.args[place].value


def test_each_kind_of_diagnostic_is_described():
    text = (DOCS / "reference/diagnostics.md").read_text("utf-8")
    described = set(re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\|([^|]*)", text))))
    kinds = {*kinds_in_sql(), *kinds_in_python()}
    # One kind for each way of writing them, so that the search cannot go blind unnoticed.
    assert {"exits_cut", "fit_failed", "sprague", "file_unread", "rule_idle"} <= kinds
    assert kinds - described == set()


def test_the_index_lists_every_page():
    linked = re.findall(r"\]\(([^)#]+)", (DOCS / "README.md").read_text("utf-8"))
    assert set(DOCS.rglob("*.md")) - {DOCS / file for file in linked} == {DOCS / "README.md"}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", e).lower().replace(" ", "-") for e in headings]


@pytest.mark.builds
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
