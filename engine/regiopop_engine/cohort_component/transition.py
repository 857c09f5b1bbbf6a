"""One cohort-component step by the transition model (United Nations 1992, annex I).

Each region's survival ratios are applied first, and a proportion of the survivors is then found
elsewhere. Migration rates m give the proportions m / (1 + Σm / 2): first abroad, since a move
inside the country keeps nobody from emigrating, and then inside. Migrants given in numbers are
there for half of the step. So are arrivals from the rest of the country, but only to move again:
like other internal migrants, they die and emigrate at their origin. Last, a proportion of those who
are there at the end has changed population group.
"""

from dataclasses import replace

import numpy as np

from regiopop_engine.cohort_component.groups import Mixing
from regiopop_engine.cohort_component.movement import MOST_EXITS, Accounts, Moves, StepRates
from regiopop_engine.core.grid import Floats, Grid


def _accounts(
    moves: Moves, rates: StepRates, cohorts: slice, start: Floats, births: Floats | float
) -> Accounts:
    moves, newborn = moves.of(cohorts), cohorts.start == 0
    death, external_out, immigrants, net_migrants = (
        each[:, cohorts]
        for each in (rates.death, rates.to_the_world, rates.immigrants, rates.net_migrants)
    )
    alive = start + births
    external_in = immigrants + np.maximum(net_migrants, 0.0)
    survivors = alive * np.maximum(2 - death * (not newborn), 0.0) / (2 + death)
    survivors -= external_in * np.minimum(death / (2 + death), 0.5)
    internal, system = moves.internal.out_rate(start), moves.system.out_rate(start)
    if rates.rest:
        internal += rates.rest.departures[:, cohorts]
    abroad = system + external_out
    scale = MOST_EXITS / np.maximum(internal + abroad, MOST_EXITS)
    half, loss = abroad * scale / 2, np.maximum(-net_migrants, 0.0)
    most = survivors if newborn else np.minimum(survivors * (1 - half), 2 * survivors)
    lost = np.clip(most + external_in, 0.0, loss)
    exposed = survivors / (2 if newborn else 1) + (external_in - lost) / 2
    emigrating = np.maximum(exposed, 0.0) / (1 + half) * scale
    remaining = survivors + external_in - lost - abroad * emigrating
    exposed = remaining / 2 if newborn else remaining - external_in / 2
    arrivals = rates.rest.arrivals[:, cohorts] if rates.rest else 0.0
    exposed += arrivals / 2
    movers = np.maximum(exposed, 0.0) / (1 + internal * scale / 2) * scale
    internal_in, system_in = moves.in_migrants(movers)[0], moves.in_migrants(emigrating)[1]
    stayers = np.maximum(remaining + arrivals - internal * movers, 0.0)
    return Accounts(
        start=start,
        births=np.zeros_like(start) + births,
        deaths=alive - survivors,
        internal_in=internal_in + arrivals,
        internal_out=internal * movers,
        system_in=system_in,
        system_out=system * emigrating,
        external_in=external_in,
        external_out=external_out * emigrating + lost,
        end=stayers + internal_in + system_in,
        exit_scale=scale,
        unmet_loss=loss - lost,
    )


def exposed_to_changing(accounts: Accounts) -> Floats:
    """Those at risk of changing group, before any has. The newborn are there for half of the step."""
    present = accounts.end.copy()
    if accounts.group_in is not None and accounts.group_out is not None:
        present += accounts.group_out - accounts.group_in
    exposed = np.maximum(present - accounts.external_in / 2, 0.0)
    return np.where(accounts.births > 0, present / 2, exposed)


def _with_changes(accounts: Accounts, mixing: Mixing) -> Accounts:
    if mixing.transitions is None:
        return accounts
    rate = mixing.out_rate()
    changing = exposed_to_changing(accounts) / np.maximum(1 + rate / 2, rate)
    into, out = np.asarray(mixing.entrants(changing)), rate * changing
    end = np.maximum(accounts.end - out, 0.0) + into
    return replace(accounts, end=end, group_in=into, group_out=out)


def project_transitions(grid: Grid, population: Floats, rates: StepRates) -> Accounts:
    """The accounts of the step that starts from `population[sex, age, region]`."""
    moves = Moves.at(grid, rates)

    def solved(cohorts: slice, start: Floats, births: Floats | float) -> Accounts:
        accounts = _accounts(moves, rates, cohorts, start, births)
        return _with_changes(accounts, rates.mixing.of(cohorts))

    older = solved(slice(1, None), population, 0.0)
    # Births are the mean of those of the women at the start and at the end (step 4).
    reached = rates.fertility / 2 if rates.fertility_reached is None else rates.fertility_reached
    born = (rates.fertility - reached)[..., 1:, :] * population[grid.women]
    births = rates.newborn(born + reached[..., 1:, :] * older.end[grid.women])
    newborn = solved(slice(0, 1), np.zeros_like(births), births)
    both = zip(newborn.columns.values(), older.columns.values(), strict=True)
    return Accounts(*(np.concatenate(pair, axis=1) for pair in both))


def exposed_to_moving(accounts: Accounts, from_rest: Floats | float) -> tuple[Floats, Floats]:
    """The populations at risk of internal migration, and of emigration."""
    abroad = accounts.system_out + accounts.external_out
    survivors = accounts.start + accounts.births - accounts.deaths
    survivors[:, 0] /= 2
    emigrating = survivors + (accounts.external_in - abroad) / 2
    moving = emigrating + (from_rest - accounts.internal_out) / 2
    moving[:, 1:] -= abroad[:, 1:] / 2
    return np.maximum(moving, 0.0) * accounts.exit_scale, emigrating * accounts.exit_scale
