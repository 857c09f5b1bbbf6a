import pytest

import awkward_names
from projects import build


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return build(awkward_names.project(tmp_path_factory.mktemp("awkward")))
