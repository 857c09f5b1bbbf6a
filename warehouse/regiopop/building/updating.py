"""Bring one DuckDB file up to date with a project, running only the nodes that are stale."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from regiopop.building import dbt_runner
from regiopop.building.blank import keep_blank, start_blank
from regiopop.building.dbt_runner import OWN
from regiopop.building.selection import Graph
from regiopop.config.settings import Limits
from regiopop.database.ledger import Ledger, drop, empty, write_ledger
from regiopop.database.resources import connect
from regiopop.inputs.project import Project


def update(
    folder: Path,
    file: Path,
    limits: Limits,
    project: Project | None,
    done: Ledger,
    wanted: Ledger,
    targets: Sequence[str] = (),
) -> None:
    """`done` is what the file was built from, and `wanted` has the project's digests.

    The user's own models always run, and without a `project` nothing else does. `targets` names
    the only models that the caller needs.
    """
    manifest, is_new = dbt_runner.parsed_graph(folder, file), not file.exists()
    done = start_blank(file) if is_new else done
    ours = {relation: package for relation, package in done.built.items() if package != OWN}
    graph, selected = Graph(manifest), None
    # dbt shares this connection's database, which is slow to open again.
    with connect(file, limits) as warehouse:
        # Nobody needs this file if the build dies, and it is flushed before it is published.
        warehouse.execute(
            "set global fsync_mode = 'none'; set global checkpoint_threshold = '256MB'"
        )
        # Old tables are dropped first, so that the new ones take their place in the file.
        if done.stages.get("program") == wanted.stages["program"]:
            features = project.features if project else frozenset()
            selection = graph.select(done, wanted, features, targets)
            selected = selection.run
            drop(warehouse, selection.replaced)
            empty(warehouse, selection.emptied)
        else:
            drop(warehouse, [*ours, *graph.relations])
            ours = {}
        kept = dict(wanted.scenarios.items() & done.scenarios.items())
        write_ledger(warehouse, Ledger(scenarios=kept))
        built = ours | dbt_runner.build_graph(folder, limits, file, project, manifest, selected)
        drop(warehouse, done.built.keys() - built.keys())
        write_ledger(warehouse, replace(wanted, built=built))
        warehouse.execute("checkpoint")
    if is_new and selected is None and OWN not in built.values():
        keep_blank(file, built, limits)
