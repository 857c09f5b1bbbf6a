"""The dbt graph as its YAML describes it."""

from pathlib import Path

import yaml

MODELS = Path(__file__).resolve().parents[2] / "models"
DESCRIBED = {
    model["name"]: model
    for file in sorted(MODELS.glob("*/_models.yml"))
    for model in yaml.safe_load(file.read_text("utf-8"))["models"]
}


def grain(name):
    return DESCRIBED[name]["config"]["meta"]["grain"]


def stored_models(warehouse):
    """Each model that has rows in the warehouse, with the name to select it by."""
    relations = warehouse.rows("select table_schema, table_name from information_schema.tables")
    names = {
        table if table in DESCRIBED else f"{schema}_{table}": f"{schema}.{table}"
        for schema, table in relations
    }
    return {name: relation for name, relation in names.items() if name in DESCRIBED}


def repeated_keys(warehouse):
    """For each model with rows, the number of keys of its grain that occur more than once."""
    found = {}
    with warehouse.connect() as connection:
        for name, relation in stored_models(warehouse).items():
            # A table that is built for each population has the group beside its stated grain.
            by_group = {"population_group"} & set(connection.table(relation).columns)
            key = ", ".join(f'"{column}"' for column in {*grain(name), *by_group}) or "()"
            keys = f"select count(*) as copies from {relation} group by {key}"
            ((rows, repeated),) = connection.sql(
                f"select count(*), count(*) filter (copies > 1) from ({keys})"
            ).fetchall()
            if rows:
                found[name] = repeated
    return found


def assert_keys_are_unique(warehouse, *filled):
    """`filled` names the models that this warehouse is there to test, and so must have rows."""
    found = repeated_keys(warehouse)
    assert set(filled) - set(found) == set()
    assert {name: count for name, count in found.items() if count} == {}
