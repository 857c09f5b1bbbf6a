"""Each model has at most one row for each key of the grain that its YAML states."""

import shutil

import duckdb
import pytest

from graph import DESCRIBED, assert_keys_are_unique, grain, repeated_keys
from projects import Warehouse

pytestmark = pytest.mark.builds
PUBLIC = {name for name in DESCRIBED if name.startswith(("harmonised", "scenario", "results"))}


def test_every_public_table_has_a_unique_key(complete):
    # Sound data leave `data_checks` empty, so its key is tested with the flawed ones.
    # The tables by group are tested with groups, and special populations without top_down.
    filled = {name for name in PUBLIC if not name.endswith(("_by_group", "special_population"))}
    assert_keys_are_unique(complete, *filled - {"results_compare", "harmonised_data_checks"})
    key = ", ".join(grain("results_compare"))
    compared = f"select count(*) from results.compare('trend', 'held') group by {key}"
    assert set(complete.column(compared)) == {1}


def test_keys_are_unique_with_given_rates(nordic):
    assert_keys_are_unique(nordic, "int_given_rates", "int_given_shares")


def test_a_repeated_row_is_found(nordic, tmp_path):
    copy = Warehouse(shutil.copytree(nordic.folder, tmp_path / "copy"))
    with duckdb.connect(copy.folder / "warehouse.duckdb") as connection:
        connection.execute("insert into results.accounts from results.accounts limit 1")
    assert repeated_keys(copy)["results_accounts"] == 1
