"""Rules change a part's departures to the rest of its country, its arrivals from there, or both."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ruled import INTERNAL, A, project, rule

REST, CITY = "rest_of_country", A[:1]
METHODS = ("movement", "transition", "top_down")
YOUNG = [[float(20 <= age < 40) for age in range(0, 81, 5)]] * 2


def part(*rules, method="movement", internal="matrix"):
    return project([rule(INTERNAL, **each) for each in rules], method, 5, internal, "part")


def levels(run):
    """The first step's departure rates and arrivals, of the city and of the other regions."""
    rest = run.rates[0].rest
    sums = [each.sum(axis=(0, 1)) for each in (rest.departures, rest.arrivals)]
    return np.array([value for each in sums for value in (each[0], each[1:].sum())])


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({"to": [REST]}, [2, 2, 1, 1]),
        ({"to": [REST], "regions": CITY}, [2, 1, 1, 1]),
        ({"origin": REST}, [1, 1, 2, 2]),
        ({"origin": REST, "regions": CITY}, [1, 1, 2, 1]),
        ({}, [2, 2, 2, 2]),
        ({"to": CITY}, [1, 1, 2, 1]),
        ({"regions": CITY, "from_regions": True}, [2, 1, 1, 1]),
        ({"to": CITY, "from_regions": True}, [1, 1, 1, 1]),
    ],
)
def test_a_multiplier_reaches_the_moves_that_it_names(where, expected):
    run = part({"multiplier": 2} | where)
    assert_allclose(levels(run) / levels(part()), expected)
    assert not run.said("rule_idle")


@pytest.mark.parametrize("method", METHODS)
def test_numbers_of_arrivals_and_departures_are_met(method):
    rules = {"migrants": 900, "origin": REST}, {"migrants": 400, "to": [REST]}
    run = part(
        {"multiplier": 0, "origin": REST}, {"offset": 1, "origin": REST}, *rules, method=method
    )
    assert_allclose(run.yearly("internal_in") - run.yearly("internal_out"), 500, 1e-6)
    assert_allclose([each.rest.arrivals.sum() / 5 for each in run.rates], 900)


def test_a_target_for_departures_does_not_replace_a_rule_on_arrivals():
    run = part({"multiplier": 2, "origin": REST}, {"migrants": 900})
    assert_allclose(run.yearly("internal_out"), 900, 1e-6)
    assert_allclose((levels(run) / levels(part()))[2:], 2)
    assert not run.said("rule_idle")


@pytest.mark.parametrize("internal", ["pool", "matrix"])
@pytest.mark.parametrize("method", METHODS)
def test_a_number_of_moves_to_a_region_includes_those_from_the_rest(method, internal):
    run = part({"migrants": 2000, "to": CITY}, method=method, internal=internal)
    assert_allclose(run.yearly("internal_in", CITY), 2000, 3e-4)
    assert_allclose((levels(run) / levels(part(method=method)))[[0, 1, 3]], 1)


@pytest.mark.parametrize("where", [{}, {"origin": REST}])
def test_a_schedule_gives_arrivals_new_ages_and_keeps_their_number(where):
    run = part({"schedule": YOUNG} | where)
    assert np.flatnonzero(run.rates[0].rest.arrivals.sum(axis=(0, 2))).tolist() == [4, 5, 6, 7, 8]
    assert_allclose(levels(run)[2:], levels(part())[2:])


def test_a_whole_country_has_no_moves_with_the_rest_to_change():
    assert "changes nothing" in project([rule(INTERNAL, to=[REST], multiplier=2)]).said("rule_idle")
    with pytest.raises(Exception, match="no rates to scale"):
        project([rule(INTERNAL, migrants=5, origin=REST)])
