"""A build's results do not depend on the user's shell."""

import os
import shutil

import pytest
from pytest import approx

from awkward_names import MORE, total
from projects import build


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
