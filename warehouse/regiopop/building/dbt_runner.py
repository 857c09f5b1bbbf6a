"""Run dbt on a project."""

import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import cli, dbtRunner, dbtRunnerResult
from dbt.contracts.graph.manifest import Manifest
from dbt.contracts.graph.nodes import ModelNode

from regiopop.building.dbt_overhead import without_overhead
from regiopop.building.fingerprints import files_under, of_files
from regiopop.config.settings import Limits
from regiopop.database.ledger import Relation
from regiopop.inputs.project import Project
from regiopop.modelling.graph import use_project
from regiopop.support import cache
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import DBT_PROJECT, MODELS, WAREHOUSE, WORK
from regiopop.support.progress import report

# The dbt package of the user's own models.
OWN = "own"
_QUIETLY = ["--log-level", "none", "--log-level-file", "info", "--no-write-json"]
_STALE = "regiopop_stale"
_LOCATIONS = "TARGET|PROFILE|PROJECT_DIR|PROFILES_DIR|TARGET_PATH|LOG_PATH"


@contextmanager
def _environment(values: dict[str, str | Path], hidden: list[str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in (*values, *hidden)}
    for name in hidden:
        del os.environ[name]
    os.environ.update({name: os.fspath(value) for name, value in values.items()})
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _of_other_projects(in_build: bool) -> list[str]:
    """The variables that set dbt's options, which a user's shell may have for another dbt project.

    Those that only a user's own models read stay. So do the options of `regiopop dbt`, unless they
    say where a project is.
    """
    options = {
        re.sub(r"^DBT_(ENGINE_)?", "", name)
        for command in (cli, *cli.commands.values())
        for each in command.params
        for name in ([each.envvar] if isinstance(each.envvar, str) else each.envvar or ())
    }
    pattern = "|".join([*options, "ENGINE_.*", "RECORDER_.*"]) if in_build else _LOCATIONS
    return [name for name in os.environ if re.fullmatch(f"DBT_(ENGINE_)?({pattern})", name)]


def _link_own_models(folder: Path) -> None:
    """Link the user's models in as a package. Given an absolute path, dbt would overwrite them."""
    package = folder / WORK / "packages" / OWN
    shutil.rmtree(package, ignore_errors=True)
    if (folder / MODELS).is_dir():
        package.mkdir(parents=True)
        (package / "dbt_project.yml").write_text(f"name: {OWN}\nconfig-version: 2\n")
        try:
            (package / MODELS).symlink_to(folder / MODELS, target_is_directory=True)
        except OSError:
            shutil.copytree(folder / MODELS, package / MODELS)


def run_dbt(
    folder: Path,
    limits: Limits,
    arguments: Sequence[str],
    copy: Path | None = None,
    checked: Project | None = None,
    listener: Callable[[Any], None] | None = None,
    manifest: Manifest | None = None,
) -> dbtRunnerResult:
    """Run dbt in place, or on a build's `copy`, whose meta.fingerprints names the scenarios to keep."""
    folder = folder.resolve()
    _link_own_models(folder)
    variables: dict[str, str | Path] = {
        "REGIOPOP_PROJECT": folder,
        "REGIOPOP_WAREHOUSE": copy or (folder / WAREHOUSE).resolve(),
        "REGIOPOP_ON_COPY": "yes" if copy else "",
        # This spares each model a query.
        "REGIOPOP_GROUPS": str(len(checked.groups.names)) if checked else "",
        "REGIOPOP_MEMORY": limits.memory,
        "REGIOPOP_THREADS": str(limits.threads or ""),
        "DBT_PROJECT_DIR": DBT_PROJECT,
        "DBT_PROFILES_DIR": DBT_PROJECT,
        "DBT_TARGET_PATH": folder / WORK / "target",
        "DBT_LOG_PATH": folder / WORK / "logs",
    }
    with _environment(variables, _of_other_projects(copy is not None)):
        use_project(checked)
        try:
            return dbtRunner(manifest, [listener] if listener else []).invoke(list(arguments))
        finally:
            use_project(None)
            # dbt keeps the file open between models, which is faster, and would not let go.
            DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]


def _listen(event: Any) -> None:
    if event.info.name == "LogStartLine":
        name = event.data.node_info.node_name
        verb = "checking" if event.data.node_info.resource_type == "test" else "building"
        report(f"{verb} {name}", event.data.index - 1, event.data.total)


def _refusal(folder: Path, outcome: dbtRunnerResult) -> BaseException:
    if isinstance(outcome.exception, KeyboardInterrupt):
        return outcome.exception
    problems = [str(outcome.exception)] if outcome.exception else []
    for result in getattr(outcome.result, "results", []):
        if result.status == "fail":
            problems.append(
                f"The check {result.node.name} failed on {result.failures} rows. "
                f"{result.node.description}".strip()
            )
        elif refused := re.search(r"(?:Impossible|Regiopop)Error: (.*)", result.message or ""):
            return RegiopopError(refused[1])
        elif result.status == "error":
            reason = (result.message or "").strip().splitlines()
            lines = reason[-1:] if "Traceback" in (result.message or "") else reason
            problems.append(f"Building {result.node.name} failed: " + "\n".join(lines).strip())
    log = folder / WORK / "logs" / "dbt.log"
    return RegiopopError(*problems, f"Nothing was published. The details are in {log}.")


def parsed_graph(folder: Path, copy: Path) -> Manifest:
    """dbt's manifest. All projects without models of their own have the same, and share one."""

    def key() -> object:
        own = files_under(folder / MODELS)
        # A user's models may read any variable while they are parsed. dbt itself reads its own.
        variables = sorted(e for e in os.environ.items() if own or e[0].startswith("DBT_"))
        return "manifest", DBT_PROJECT, variables, own and (folder.resolve(), of_files(folder, own))

    def parse() -> Manifest:
        report("parsing the models")
        outcome = run_dbt(folder, Limits(), ["parse", *_QUIETLY], copy)
        if not isinstance(manifest := outcome.result, Manifest):
            raise _refusal(folder, outcome)
        # A build runs no unit tests, and the files' texts serve only for parsing again.
        manifest.unit_tests, manifest.files, manifest.flat_graph = {}, {}, {}
        return manifest

    manifest = cache.kept(key, parse)
    manifest.build_flat_graph()  # type: ignore[no-untyped-call]
    return manifest


def _put_own_models_last(manifest: Manifest) -> None:
    """A model that names a table without `ref` would otherwise read it before it is rebuilt."""
    models = [node for node in manifest.nodes.values() if isinstance(node, ModelNode)]
    ours = [each.unique_id for each in models if each.package_name != OWN and not each.is_ephemeral]
    for node in (each for each in models if each.package_name == OWN):
        node.depends_on.nodes = list(dict.fromkeys([*node.depends_on.nodes, *ours]))


def build_graph(
    folder: Path,
    limits: Limits,
    copy: Path,
    checked: Project | None,
    manifest: Manifest,
    selected: Sequence[str] | None,
) -> dict[Relation, str]:
    """`dbt build` of the selected nodes and the user's own, or of all. Gives each relation made,
    with its package."""
    arguments = ["build", "--fail-fast", "--no-populate-cache", "--use-fast-test-edges", *_QUIETLY]
    _put_own_models_last(manifest)
    if selected is not None:
        # dbt searches the whole graph for each name that it is given, so one tag is much faster.
        for node in manifest.nodes.values():
            if node.name in selected and node.package_name == "regiopop":
                node.tags.append(_STALE)
        arguments += [
            "--indirect-selection",
            "empty",
            "--select",
            f"tag:{_STALE}",
            f"package:{OWN}",
        ]
    with without_overhead():
        outcome = run_dbt(folder, limits, arguments, copy, checked, _listen, manifest)
    if not outcome.success:
        raise _refusal(folder, outcome)
    nodes = [result.node for result in getattr(outcome.result, "results", [])]
    return {(node.schema, node.alias): node.package_name for node in nodes if node.is_refable}
