"""Which of dbt's nodes a build has to run, given what the warehouse was last built from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx
from dbt.artifacts.resources.types import NodeType
from dbt.contracts.graph.manifest import Manifest

from regiopop.database.ledger import Ledger, Relation

# These do not change with the data, so a warehouse that has them keeps them.
_DEFINITIONS = ("plain_view", "table_macro", "ephemeral", "seed")
# Rows that name a scenario pass through the models with this tag, and end in these two. No other
# model of the estimation depends on them.
_SCENARIO_ROWS = "scenario_rows"
_RATES_AND_SHARES = {"harmonised_rates", "harmonised_shares"}


@dataclass(frozen=True)
class Selection:
    # The names of the nodes to run.
    run: list[str]
    # Tables that are out of date, and that the project has no input for. They are only emptied.
    emptied: list[Relation]
    # Tables whose old rows are of no further use.
    replaced: list[Relation]


class Graph:
    """regiopop's own models, seeds and data tests, by name."""

    def __init__(self, manifest: Manifest) -> None:
        self._nodes: dict[str, Any] = {
            node.name: node
            for node in manifest.nodes.values()
            if node.package_name == "regiopop" and node.resource_type != NodeType.Operation
        }
        self._edges: Any = nx.DiGraph()
        self._edges.add_nodes_from(self._nodes)
        self._edges.add_edges_from(
            (manifest.nodes[parent].name, name)
            for name, node in self._nodes.items()
            for parent in node.depends_on_nodes
        )

    def _built_as(self, *kinds: str) -> set[str]:
        return {name for name, node in self._nodes.items() if node.config.materialized in kinds}

    def _after(self, names: set[str]) -> set[str]:
        return names.union(*(nx.descendants(self._edges, name) for name in names))

    def _stale(self, done: Ledger, wanted: Ledger) -> set[str]:
        changed = {name for name, each in wanted.stages.items() if each != done.stages.get(name)}
        if "data" in changed:
            return set(self._nodes)
        changed &= self._nodes.keys()
        if wanted.scenarios != done.scenarios:
            changed |= self._built_as("by_scenario")
        if "raw_observations" not in changed:
            return self._after(changed)
        tagged = {name for name, node in self._nodes.items() if _SCENARIO_ROWS in node.tags}
        return tagged | self._after(changed - {"raw_observations"} | _RATES_AND_SHARES)

    def _unneeded(self, features: frozenset[str]) -> set[str]:
        """The models that need one of some inputs and have none, with the tests of those alone."""
        needs = {name: node.config.meta.get("needs") for name, node in self._nodes.items()}
        empty = {name for name, any_of in needs.items() if any_of and features.isdisjoint(any_of)}
        tests = self._built_as("test")
        return empty | {name for name in tests if set(self._edges.pred[name]) <= empty}

    def _relations(self, names: set[str]) -> list[Relation]:
        nodes = (self._nodes[name] for name in sorted(names))
        return [(node.schema, node.alias) for node in nodes if node.is_refable]

    @property
    def relations(self) -> list[Relation]:
        return self._relations(set(self._nodes))

    def select(
        self, done: Ledger, wanted: Ledger, features: frozenset[str], targets: Iterable[str] = ()
    ) -> Selection:
        """For a warehouse that this program built. `targets` limits it to what those models use."""
        stale = self._stale(done, wanted) - self._built_as(*_DEFINITIONS)
        if targets := set(targets):
            stale &= targets.union(*(nx.ancestors(self._edges, name) for name in targets))
        emptied = stale & self._unneeded(features)
        run = stale - emptied
        # The tables by scenario keep the rows of those that have not changed.
        keeps = wanted.scenarios.items() & done.scenarios.items()
        replaced = run - self._built_as(*["by_scenario"] * bool(keeps))
        return Selection(sorted(run), self._relations(emptied), self._relations(replaced))
