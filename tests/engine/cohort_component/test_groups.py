"""A step with population groups, against a dense solve over groups × regions."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from regiopop_engine.cohort_component.groups import Mixing
from regiopop_engine.cohort_component.movement import StepRates, project_step
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.cohort_component.transition import project_transitions
from regiopop_engine.core.grid import Grid

GROUPS, REGIONS, COHORTS = 3, 5, 7
COUNTRY_OF = np.array([0, 0, 0, 1, 1])
GRID = replace(
    Grid.of(pl.DataFrame({"region": list("abcde"), "country": list("AAABB")}), 5, 25),
    groups=("native", "eu", "other"),
)


def case(seed, size=0.3):
    random = np.random.default_rng(seed)
    shape = (2 * GROUPS, COHORTS, REGIONS)
    own_group = np.repeat(np.eye(GROUPS), 2, axis=0)[:, None, None]
    arrival = random.random((2 * GROUPS, 1, REGIONS))
    internal, system = [], []
    for country, block in enumerate(GRID.blocks):
        ones = np.ones((*shape[:2], count := block.stop - block.start))
        internal.append(
            ODRates(block, ones, size * random.random((*ones.shape, count)) * (1 - np.eye(count)))
        )
        system.append(
            ODRates(block, ones, size * random.random((*ones.shape, 2)) * (np.arange(2) != country))
        )
    abroad = np.repeat(np.arange(GROUPS)[:, None], REGIONS, axis=1)
    abroad[0] = 1 + COUNTRY_OF
    rates = StepRates(
        death=size * random.random(shape),
        fertility=random.random((GROUPS, COHORTS, REGIONS)) / 2,
        male_share=random.uniform(0.5, 0.53, (GROUPS, REGIONS)),
        internal=internal,
        system=system,
        system_arrival=arrival / GRID.by_country(arrival)[..., COUNTRY_OF],
        external_out=size * random.random(shape),
        immigrants=50 * random.random(shape),
        net_migrants=np.zeros(shape),
        mixing=Mixing(
            size * random.random((*shape, GROUPS)) * (1 - own_group),
            random.dirichlet(np.ones(GROUPS), (GROUPS, REGIONS)),
            abroad,
        ),
    )
    return 1000 * random.random((2 * GROUPS, COHORTS - 1, REGIONS)), rates


def dense_matrix(rates, sex, cohort):
    """The rates [from group, from region, to group, to region], as a matrix of exits less entries."""
    moves = np.zeros((GROUPS, REGIONS, GROUPS, REGIONS))
    for group, region in np.ndindex(GROUPS, REGIONS):
        first, country = 2 * group + sex, COUNTRY_OF[region]
        block, there = GRID.blocks[country], rates.mixing.abroad[group, region]
        cell = first, cohort, region - block.start
        moves[group, region, group, block] += rates.internal[country].share[cell]
        to_countries = rates.system[country].share[cell][COUNTRY_OF]
        moves[group, region, there] += to_countries * rates.system_arrival[2 * there + sex, 0]
        moves[group, region, :, region] += rates.mixing.transitions[first, cohort, region]
    moves = moves.reshape(GROUPS * REGIONS, -1)
    lost = (rates.death + rates.external_out)[sex::2, cohort].ravel()
    return np.diag(lost + moves.sum(axis=1)) - moves.T


def dense_end(population, rates):
    end, identity = np.zeros_like(rates.death), np.eye(GROUPS * REGIONS)

    def solve(sex, cohort, start, births):
        half = dense_matrix(rates, sex, cohort) / 2
        right = (identity - half) @ start + births + rates.immigrants[sex::2, cohort].ravel()
        end[sex::2, cohort] = np.linalg.solve(identity + half, right).reshape(GROUPS, REGIONS)

    for sex, cohort in np.ndindex(2, COHORTS - 1):
        solve(sex, cohort + 1, population[sex::2, cohort].ravel(), 0)
    births = (rates.fertility[:, 1:] * (population[::2] + end[::2, 1:]) / 2).sum(axis=1)
    for sex, share in enumerate([1 - rates.male_share, rates.male_share]):
        children = ((births * share)[..., None] * rates.mixing.births).sum(axis=0).T
        solve(sex, 0, np.zeros(GROUPS * REGIONS), children.ravel())
    return end


@pytest.mark.parametrize("seed", range(5))
def test_the_iteration_equals_a_dense_solve_over_groups_and_regions(seed):
    population, rates = case(seed, size=0.2)
    ours = project_step(GRID, population, rates).end
    np.testing.assert_allclose(ours, dense_end(population, rates), rtol=1e-9)


@pytest.mark.parametrize("step", [project_step, project_transitions])
@pytest.mark.parametrize("size", [0.01, 0.3, 3.0])
def test_each_groups_accounts_close_and_nobody_is_negative(step, size):
    accounts = step(GRID, *case(1, size))
    entries = accounts.internal_in + accounts.system_in + accounts.external_in + accounts.group_in
    exits = accounts.internal_out + accounts.system_out + accounts.external_out + accounts.group_out
    np.testing.assert_allclose(
        accounts.start + accounts.births + entries,
        accounts.end + accounts.deaths + exits,
        atol=1e-7,
    )
    assert accounts.group_out.mean() > 0 and accounts.end.min() >= 0
    np.testing.assert_allclose(
        GRID.by_sex(accounts.group_in), GRID.by_sex(accounts.group_out), rtol=1e-9
    )


def test_a_proportion_of_the_survivors_changes_group_in_the_transition_model():
    """Of 1,000 people 900 survive, and a rate of 0.5 takes 0.5 / 1.25 of those."""
    population, rates = case(0, size=0)
    transitions = np.zeros_like(rates.mixing.transitions)
    transitions[2:4, ..., 0] = 0.5
    rates = replace(
        rates, death=rates.death + 0.1 / 0.95, immigrants=rates.death, mixing=Mixing(transitions)
    )
    accounts = project_transitions(GRID, np.full_like(population, 1000), rates)
    assert accounts.end[::2, 3, 0] == pytest.approx([900 + 360, 900 - 360, 900])
