"""Controls in the engine alone: where the migrants come from, and what is refused."""

import json

import numpy as np
import pytest

from regiopop_engine.core.errors import ImpossibleError
from ruled import REGIONS, A, project, rule


def controls(*stated, source=None):
    """Each control is an area's regions, a measure and its value in 2030."""
    each = [
        {
            "area": "+".join(regions),
            "level": "region",
            "regions": list(regions),
            "measure": measure,
            "years": [2030],
            "values": [value],
        }
        for regions, measure, value in stated
    ]
    details = json.dumps({"controls": each, "control_migration": source})
    return [rule("controls", REGIONS, controls=[]) | {"details": details}]


def in_2030(result, regions):
    return result.of("end", regions)[1].sum()


@pytest.fixture(scope="module")
def free():
    return project([])


@pytest.mark.parametrize("factor", [0.3, 0.95, 1.05, 2])
@pytest.mark.parametrize("internal", ["pool", "matrix"])
@pytest.mark.parametrize(("method", "step"), [("movement", 5), ("transition", 5), ("movement", 1)])
def test_a_region_is_held_by_moves_within_its_country(free, factor, internal, method, step):
    target = factor * in_2030(free, ["A3"])
    how = {"method": method, "step": step, "internal": internal, "steps": 10 // step}
    held = project(controls((["A3"], "population", target)), **how)
    assert held.of("end", ["A3"])[-1].sum() == pytest.approx(target, rel=1e-6)
    assert held.of("end", REGIONS).min() >= 0
    assert held.yearly("internal_in") == pytest.approx(held.yearly("internal_out"))
    assert held.yearly("external_in") == pytest.approx(project([], **how).yearly("external_in"))


@pytest.mark.parametrize("external", ["gross", "net", "part"])
def test_the_people_come_from_outside_if_every_region_has_a_control(free, external):
    targets = {
        region: f * in_2030(free, [region]) for region, f in zip(A, (1.2, 0.9, 1, 1.1), strict=True)
    }
    held = project(
        controls(*(([r], "population", v) for r, v in targets.items())), external=external
    )
    assert {region: in_2030(held, [region]) for region in A} == pytest.approx(targets, rel=1e-6)


def test_a_larger_areas_gap_falls_on_its_regions_without_a_control(free):
    whole, part = 1.1 * in_2030(free, A), 0.9 * in_2030(free, ["A1"])
    held = project(controls((A, "population", whole), (["A1"], "population", part)))
    assert [in_2030(held, A), in_2030(held, ["A1"])] == pytest.approx([whole, part], rel=1e-6)


def test_added_migrants_have_the_ages_of_the_regions_arrivals(free):
    held = project(controls((["A2"], "population", 1.2 * in_2030(free, ["A2"])), source="external"))
    added = (held.of("external_in", ["A2"]) - free.of("external_in", ["A2"]))[0].ravel()
    usual = sum(free.of(f"{kind}_in", ["A2"])[0] for kind in ("internal", "system", "external"))
    assert np.corrcoef(added, usual.ravel())[0, 1] > 0.97


@pytest.mark.parametrize(
    ("stated", "source", "words"),
    [
        ([(["B1"], "population", 1e7)], None, "population of B1 cannot be met in 2025"),
        (
            [(["A1"], "population", 4e5), (["A1"], "labour_force", 1e5)],
            None,
            "population of A1 contradicts that on the labour_force of A1",
        ),
        (
            [
                (["B1", "B2"], "population", 3e5),
                (["B1"], "population", 1e5),
                (["B2"], "population", 1e5),
            ],
            None,
            "population of B1\\+B2 contradicts",
        ),
        (
            [(["A1"], "households", 1e5)],
            None,
            "households of A1 needs households or headship_rates",
        ),
        ([(A, "population", 9e5)], "internal", "needs a region of A that has no control"),
    ],
)
def test_a_control_that_cannot_hold_is_refused_by_name(stated, source, words):
    with pytest.raises(ImpossibleError, match=words):
        project(controls(*stated, source=source))


def test_a_control_far_below_the_jump_off_gets_a_warning(free):
    held = project(controls((["A3"], "population", 0.3 * in_2030(free, ["A3"]))))
    assert "A3 is to have" in held.said("rule_far_off")
