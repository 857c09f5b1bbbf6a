import os
import shutil
from pathlib import Path

import pytest
from dbt.contracts.graph.manifest import Manifest
from hypothesis import settings

import everything
from projects import Warehouse, build, run
from regiopop.building import dbt_runner
from regiopop.config.settings import Limits
from small import small

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
UNMARKED = "this test builds a warehouse: mark it `builds`"


def pytest_collection_modifyitems(items):
    """The long ones first, so that the workers end together."""
    items.sort(
        key=lambda item: item.path.parent.name not in ("real", "database", "building", "manual")
    )


def _needs(present, reason):
    if not present:
        (pytest.fail if os.environ.get("REGIOPOP_REQUIRE_DATA") else pytest.skip)(reason)
    return present


@pytest.fixture(scope="session")
def shared():
    _needs(SHARED.is_dir(), "the real data in ../shared/data is absent")
    return SHARED


@pytest.fixture(scope="session")
def chromium():
    return _needs(shutil.which("chromium"), "there is no chromium on the path")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """The workers share a new cache, and leave the user's alone."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
        patch.setenv("REGIOPOP_CACHE", str(shared / "cache"))
        yield


@pytest.fixture(autouse=True)
def _builds_are_marked(request, monkeypatch):
    """`make quick` leaves out the tests marked `builds`, so no other test may start a build."""
    if not request.node.get_closest_marker("builds"):
        assert not {"nordic", "complete", "built"} & set(request.fixturenames), UNMARKED
        monkeypatch.setattr(dbt_runner, "build_graph", lambda *_: pytest.fail(UNMARKED))


@pytest.fixture(scope="session")
def manifest(tmp_path_factory) -> Manifest:
    return dbt_runner.run_dbt(tmp_path_factory.mktemp("parse"), Limits(), ["parse", "-q"]).result


@pytest.fixture(scope="session")
def complete(tmp_path_factory) -> Warehouse:
    return build(everything.project(tmp_path_factory.mktemp("everything")))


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
