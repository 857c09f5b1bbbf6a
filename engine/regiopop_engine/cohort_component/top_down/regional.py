"""Break a step's national totals down by region (Lanzieri 2021, the 15 steps of section 10).

Each component is scaled to its national total as soon as it is known, and not at step 12, so that
no later one can take people who are not there.
"""

from collections.abc import Sequence

import numpy as np

from regiopop_engine.cohort_component.movement import (
    Accounts,
    Moves,
    Outcome,
    RestOfCountry,
    StepRates,
    population_shares,
)
from regiopop_engine.cohort_component.top_down.national import NationalAccounts
from regiopop_engine.cohort_component.top_down.rounding import Groups, Rounding, shared_out
from regiopop_engine.core.cohorts import cohort_exposure
from regiopop_engine.core.grid import FEMALE, MALE, Floats, Grid, ratio
from regiopop_engine.demography.life_table import cohort_survivorship

_NEVER_RISING_AFTER = 80


def exposed(alive: Floats, probabilities: Floats) -> Floats:
    """The population at risk of moving: the mean survivors, with the newborn counted half."""
    result = alive * (1 - probabilities / 2)
    result[:, 0] /= 2
    return result


class Regions:
    def __init__(self, grid: Grid, base: Floats, reference: Floats, whole: bool) -> None:
        self._grid, self._rounding = grid, Rounding(whole)
        self._reference = cohort_exposure(reference)
        self._sizes = population_shares(grid, reference)
        # The youngest group stands in for the newborn.
        self._base_shares = self._shares(np.concatenate([base[:, :1], base], axis=1))
        self._groups: dict[tuple[int, ...], Groups] = {}

    def _shares(self, values: Floats) -> Floats:
        return ratio(values, self._grid.by_country(values)[..., self._grid.country_of])

    def _within_countries(self, like: Floats) -> Groups:
        if like.shape not in self._groups:
            self._groups[like.shape] = Groups.along(like.shape, self._grid.country_of)
        return self._groups[like.shape]

    def _share(
        self, name: str, totals: Floats, weights: Sequence[Floats], caps: Floats | None = None
    ) -> Floats:
        if not totals.any():
            return np.zeros(weights[0].shape)
        groups = self._within_countries(weights[0])
        return self._rounding.share(name, groups, totals, [*weights, np.ones(1)], caps)

    def _per_person(self, rates: StepRates, moves: Moves) -> dict[str, Floats]:
        """Equations 19, 20 and 28: each kind of international migrant per resident."""
        net, people = rates.net_migrants, self._reference
        result = {
            "system_in": ratio(rates.system_arrival, self._sizes) * np.ones_like(people),
            "external_in": ratio(rates.immigrants + np.maximum(net, 0.0), people),
            "system_out": moves.system.out_rate(people),
            "external_out": rates.to_the_world + ratio(np.maximum(-net, 0.0), people),
        }
        old = slice(_NEVER_RISING_AFTER // self._grid.step, None)
        for each in result.values():
            each[:, old] = np.minimum.accumulate(each[:, old], axis=1)
        if rates.rest:
            arrivals = ratio(rates.rest.arrivals, people)
            return {"internal_in": arrivals, **result, "internal_out": rates.rest.departures}
        return result

    def _break_down(
        self,
        flows: dict[str, Floats],
        cohorts: slice,
        alive: Floats,
        national: NationalAccounts,
        per_person: dict[str, Floats],
        rest: RestOfCountry | None,
    ) -> None:
        """Steps 2 to 5, or 8 to 11: fill in the cohorts' flows, and `end` before internal moves."""
        alive, left = alive[:, cohorts], alive[:, cohorts].copy()
        for name, rates in per_person.items():
            totals, gain = getattr(national, name)[:, cohorts], name.endswith("_in")
            weights: tuple[Floats, ...]
            weights = rates[:, cohorts] * alive, alive, self._reference.sum(axis=1, keepdims=True)
            if rest and name == "internal_in":
                weights = rest.arrivals[:, cohorts], *weights[1:]
            elif rest and name == "internal_out":
                at_risk = alive + flows["internal_in"][:, cohorts] / 2
                weights = rates[:, cohorts] * at_risk, *weights[1:]
            people = self._share(f"{name} {cohorts.start}", totals, weights, None if gain else left)
            flows[name][:, cohorts] = people
            left = left + people if gain else np.maximum(left - people, 0.0)
        flows["end"][:, cohorts] = left

    def _births(
        self, national: NationalAccounts, fertility: Floats, women: Floats
    ) -> tuple[Floats, Floats]:
        """Steps 6 and 7: births by mother's cohort [cohort, region], and by sex [sex, region]."""
        weights = fertility * women, women, women.sum(axis=0)
        children = self._share("children", national.children[FEMALE], weights)
        born = children.sum(axis=0)
        boys = self._share("boys", national.births[MALE, 0], [born], born)
        return children, np.stack([np.maximum(born - boys, 0.0), boys])

    def _internal(
        self, rates: StepRates, moves: Moves, at_risk: Floats, present: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Steps 13 and 14: the out-migrants, the in-migrants, and any cut in the rates."""
        wanted = moves.internal.out_rate(at_risk) * at_risk
        able = np.minimum(wanted, present)
        out = self._rounding("internal_out", self._within_countries(able), able)
        origins = np.where(rates.fixed_origins, self._reference, at_risk)
        shares = self._shares(moves.internal.in_migrants(origins))
        shares = rates.own_arrivals * shares + (1 - rates.own_arrivals) * self._base_shares
        into = self._share("internal_in", self._grid.by_country(out), [shares, present])
        return out, into, np.where(wanted > present + 1, ratio(able, wanted), 1.0)

    def step(self, population: Floats, national: NationalAccounts, rates: StepRates) -> Outcome:
        moves, probabilities = Moves.at(self._grid, rates), 1 - cohort_survivorship(rates.death)
        per_person = {"deaths": probabilities, **self._per_person(rates, moves)}
        start = np.concatenate([np.zeros_like(population[:, :1]), population], axis=1)
        flows = {name: np.zeros_like(start) for name in (*per_person, "births", "end")}
        self._break_down(flows, slice(1, None), start, national, per_person, rates.rest)
        women = (start + flows["end"])[FEMALE] / 2
        children, flows["births"][:, 0] = self._births(national, rates.fertility, women)
        alive = start + flows["births"]
        self._break_down(flows, slice(0, 1), alive, national, per_person, rates.rest)
        out, into, cut = self._internal(rates, moves, exposed(alive, probabilities), flows["end"])
        flows["end"] = np.maximum(flows["end"] - out, 0.0) + into
        losses = np.maximum(-rates.net_migrants, 0.0)
        unmet = shared_out(self._within_countries(start), national.unmet_loss, [losses])
        if rates.rest:
            into, out = into + flows["internal_in"], out + flows["internal_out"]
        flows |= {"internal_in": into, "internal_out": out}
        accounts = Accounts(start=start, exit_scale=cut, unmet_loss=unmet, **flows)
        women = (start + accounts.end)[FEMALE] / 2
        return Outcome(accounts, _ex_post(accounts, rates), ratio(children, women, rates.fertility))


def _ex_post(accounts: Accounts, rates: StepRates) -> Floats:
    """The death rates that the rounded deaths imply, or the assumed ones where they say nothing."""
    alive = accounts.start + accounts.births
    died = ratio(accounts.deaths, alive)
    death = 2 * died / (2 - died)
    death[:, 0] = 2 * died[:, 0] / np.maximum(1 - died[:, 0], 1e-3)
    unknown = alive == 0
    unknown[:, -2:] |= ~accounts.deaths[:, -2:].any(axis=1, keepdims=True)
    return np.where(unknown, rates.death, death)
