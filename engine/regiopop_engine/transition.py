"""One step of the transition model (United Nations 1992, annex I).

People first survive at their own region's ratio, and a proportion of the survivors is then found
elsewhere. Rates m of moving give the proportions m / (1 + Σm / 2).
"""

import numpy as np

from regiopop_engine.grid import FEMALE, Floats, Grid
from regiopop_engine.movement import MOST_EXITS, Accounts, Moves, StepRates


def _settled(
    moves: Moves, rates: StepRates, cohorts: slice, start: Floats, births: Floats | float
) -> Accounts:
    moves, newborn = moves.of(cohorts), cohorts.start == 0
    death, external_out, immigrants, net_migrants = (
        each[:, cohorts]
        for each in (rates.death, rates.external_out, rates.immigrants, rates.net_migrants)
    )
    alive = start + births
    survivors = alive * np.maximum(2 - death * (not newborn), 0.0) / (2 + death)
    internal, system = moves.internal.leaving(start), moves.system.leaving(start)
    moving = internal + system + external_out
    scale = MOST_EXITS / np.maximum(moving, MOST_EXITS)
    half, loss = moving * scale / 2, np.maximum(-net_migrants, 0.0)
    lost = np.minimum(loss, survivors if newborn else survivors * np.maximum(1 - half, 0.0))
    movers = ((survivors - lost) / 2 if newborn else survivors - lost / 2) / (1 + half) * scale
    internal_in, system_in = moves.arrivals(movers)
    external_in = immigrants + np.maximum(net_migrants, 0.0)
    stayers = np.maximum(survivors - lost - moving * movers, 0.0)
    return Accounts(
        start=start,
        births=np.zeros_like(start) + births,
        deaths=alive - survivors,
        internal_in=internal_in,
        internal_out=internal * movers,
        system_in=system_in,
        system_out=system * movers,
        external_in=external_in,
        external_out=external_out * movers + lost,
        end=stayers + internal_in + system_in + external_in,
        exit_scale=scale,
        unmet_loss=loss - lost,
    )


def project_transitions(grid: Grid, population: Floats, rates: StepRates) -> Accounts:
    """The accounts of the step that starts from `population[sex, age, region]`."""
    moves = Moves.at(grid, rates)
    older = _settled(moves, rates, slice(1, None), population, 0.0)
    # The mean of the births of the women at the start and of those at the end (step 4).
    reached = rates.fertility / 2 if rates.fertility_reached is None else rates.fertility_reached
    born = (rates.fertility - reached)[1:] * population[FEMALE] + reached[1:] * older.end[FEMALE]
    births = rates.by_sex(born.sum(axis=0))
    newborn = _settled(moves, rates, slice(0, 1), np.zeros_like(births), births)
    both = zip(newborn.columns().values(), older.columns().values(), strict=True)
    return Accounts(*(np.concatenate(pair, axis=1) for pair in both))


def exposed_to_moving(accounts: Accounts) -> Floats:
    """The people whom the rates of moving apply to."""
    left = accounts.internal_out + accounts.system_out + accounts.external_out
    survivors = accounts.start + accounts.births - accounts.deaths
    exposed = survivors - left / 2
    exposed[:, 0] -= survivors[:, 0] / 2
    return exposed * accounts.exit_scale
