import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from projects import Warehouse, build, run
from small import small

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        stop = pytest.fail if os.environ.get("REGIOPOP_REQUIRE_DATA") else pytest.skip
        stop("the real data in ../shared/data is absent")
    return SHARED


@pytest.fixture(scope="session")
def nordic(tmp_path_factory) -> Warehouse:
    folder = tmp_path_factory.mktemp("nordic")
    assert run("init", folder, "--example", "nordic").exit_code == 0
    return build(folder)


@pytest.fixture(scope="session")
def _small(tmp_path_factory):
    folder = build(small(tmp_path_factory.mktemp("small") / "project")).folder
    return folder, shutil.copytree(folder, folder.with_name("saved"))


@pytest.fixture
def built(_small) -> Warehouse:
    """The small project as it was built. Always at one path, so that dbt need not parse again."""
    folder, saved = _small
    shutil.rmtree(folder)
    return Warehouse(shutil.copytree(saved, folder))
