"""The folders under models/ are stages, through which data flows one way."""

from collections import Counter

import pytest

from graph import DESCRIBED, MODELS, grain
from regiopop.inputs.project import FEATURES
from regiopop.sources.tables import TABLES

FILES = {path.stem: path for path in MODELS.glob("*/*") if path.suffix in (".sql", ".py")}
STAGE = {name: int(path.parent.name[:2]) for name, path in FILES.items()}
OF_SCENARIOS = {"raw_scenarios", "raw_rules", "raw_files", "raw_notes"}


@pytest.fixture(scope="module")
def refs(manifest):
    """As dbt finds them, which includes those inside macros."""
    models = {node.unique_id: node for node in manifest.nodes.values() if node.name in FILES}
    return [
        (node.name, models[parent].name)
        for node in models.values()
        for parent in node.depends_on.nodes
        if parent in models
    ]


def test_no_model_refs_a_later_stage(refs):
    assert ("int_derived", "int_regional_factors") in refs
    assert [(model, parent) for model, parent in refs if STAGE[parent] > STAGE[model]] == []


def test_editing_a_rule_never_reruns_the_estimation(refs):
    assert [pair for pair in refs if STAGE[pair[0]] <= 8 and pair[1] in OF_SCENARIOS] == []


def test_the_models_that_carry_a_scenarios_rows_are_tagged(manifest):
    """Only those are rerun when such rows change."""
    untagged = [
        node.name
        for node in manifest.nodes.values()
        if STAGE.get(node.name, 99) <= 8
        and node.name not in OF_SCENARIOS
        and node.config.materialized in ("plain_table", "by_group")
        and "scenario" in grain(node.name)
        and "scenario_rows" not in node.tags
    ]
    assert untagged == []


def test_what_a_node_needs_is_an_input_table_or_a_feature(manifest):
    """A misspelt need would leave its model empty for ever."""
    needs = {each for node in manifest.nodes.values() for each in node.config.meta.get("needs", [])}
    assert needs - TABLES.keys() == set(FEATURES)


def test_no_stage_has_more_than_25_models():
    assert max(Counter(STAGE.values()).values()) <= 25


def test_each_model_states_its_grain():
    assert DESCRIBED.keys() == FILES.keys()
    assert [name for name in FILES if not grain(name)] == ["raw_settings"]
    for name, model in DESCRIBED.items():
        if columns := {column["name"] for column in model.get("columns", [])}:
            assert set(grain(name)) <= columns, name
