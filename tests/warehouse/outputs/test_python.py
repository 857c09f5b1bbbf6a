"""Results from Python."""

import pytest
from pytest import approx

import regiopop
from awkward_names import MORE, SCRIPT, total


@pytest.mark.builds
def test_results_from_python(awkward):
    results = regiopop.build(awkward.folder)
    rows = results.table("population", scenario=MORE, region=["01", "=1+1"], year=2040)
    assert rows["population"].sum() == approx(
        total(awkward, MORE, "01") + total(awkward, MORE, "=1+1")
    )
    assert (
        results.query("select name from harmonised.regions where region = ?", "01").item() == SCRIPT
    )
    with pytest.raises(regiopop.RegiopopError, match="Did you mean 'region'"):
        results.table("population", regions="01")
    with pytest.raises(regiopop.RegiopopError, match="age holds numbers"):
        results.table("population", age="85+")
    with pytest.raises(regiopop.RegiopopError, match="no scenario 'other'"):
        results.table("population", scenario="other")
