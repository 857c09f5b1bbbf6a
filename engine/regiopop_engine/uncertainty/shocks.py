"""One draw's random deviations from a scenario's rates.

Each component's logarithm deviates by a national and a regional AR(1) process, whose yearly changes
have the standard deviations in `scenario.spreads`.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import (
    Accounts,
    RestOfCountry,
    StepRates,
    population_shares,
)
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.grid import Bools, Floats, Grid, ratio
from regiopop_engine.core.runs import Calendar
from regiopop_engine.demography.rogers_castro import usual_ages

COMPONENTS = ("fertility", "mortality", "internal_migration", "emigration", "immigration")
_FERTILITY, _MORTALITY, _INTERNAL, _EMIGRATION, _IMMIGRATION = range(len(COMPONENTS))
# Countries share this much of their variance, so that their errors do not cancel in the system.
_COMMON = 0.3
# The base rates are a mean of past years, so the true rates have been drifting for about this long.
_YEARS_BEFORE = 2
# A region's flows change by at most this factor, however few its migrants.
_MOST_PULL = np.log(3)
# Net migrants vary at least as gross flows of this share of the population would.
_GROSS_RATE = 0.005


@dataclass(frozen=True)
class Volatility:
    """The standard deviations of yearly changes, and the persistence, each [component, country].
    `regional` is [component, region], and `net` [country] is the least for the net migration rate."""

    national: Floats
    regional: Floats
    persistence: Floats
    net: Floats

    @classmethod
    def of(cls, grid: Grid, spreads: pl.DataFrame, net_spreads: pl.DataFrame) -> "Volatility":
        rows = spreads.sort(pl.col("component").cast(pl.Enum(COMPONENTS)), "country")
        shape = len(COMPONENTS), len(grid.countries)
        names = ("national", "regional", "persistence")
        national, regional, persistence = (rows[name].to_numpy().reshape(shape) for name in names)
        net = net_spreads.sort("country", "region")
        regional = regional[:, grid.country_of]
        regional[_INTERNAL] = net["regional"].to_numpy()
        firsts = [block.start for block in grid.blocks]
        return cls(national, regional, persistence, net["national"].to_numpy()[firsts])


@cache
def _step_means(persistence: float, years: int, step: int) -> Floats:
    """The weights [step, year] of each year's noise in the process's mean over a step."""
    every_year = np.arange(_YEARS_BEFORE + years)
    lag = every_year[_YEARS_BEFORE:, None] - every_year
    # At this scale a year's change has a standard deviation of 1, whatever the persistence.
    weights = np.sqrt((1 + persistence) / 2) * persistence ** np.maximum(lag, 0) * (lag >= 0)
    return np.asarray(weights.reshape(years // step, step, -1).mean(axis=1))


@dataclass(frozen=True)
class Shocks:
    """Deviations [step, component, region], in logarithms. The exception is the regional shock to
    internal migration, which is yearly net migration as a share of the region's people."""

    grid: Grid
    national: Floats
    regional: Floats

    @classmethod
    def drawn(
        cls, grid: Grid, calendar: Calendar, sd: Volatility, random: np.random.Generator
    ) -> "Shocks":
        years, countries = calendar.final_year - calendar.base_year, len(grid.countries)
        national, regional = np.empty((2, len(calendar.steps), len(COMPONENTS), len(grid.regions)))
        for index, persistence in enumerate(sd.persistence[:, 0]):
            shape = _YEARS_BEFORE + years, 1 + countries + len(grid.regions)
            paths = _step_means(persistence, years, grid.step) @ random.standard_normal(shape)
            common, own, local = np.split(paths, [1, 1 + countries], axis=1)
            whole = np.sqrt(_COMMON) * common + np.sqrt(1 - _COMMON) * own
            national[:, index] = (whole * sd.national[index])[:, grid.country_of]
            regional[:, index] = local * sd.regional[index]
        return cls(grid, national, regional)

    def applied(self, number: int, rates: StepRates, central: "Central") -> StepRates:
        """The rates of the step with that number, with this draw's shocks applied."""
        grid, national, regional = self.grid, self.national[number], self.regional[number]
        factor = np.exp(national + regional)
        # What some regions gain, the others lose, unless the rest of the country does.
        national_mean = grid.by_country(regional[_INTERNAL] * central.shares)[grid.country_of]
        net = (regional[_INTERNAL] - national_mean * ~central.is_part) * grid.step
        pull = np.exp(np.clip(ratio(net, central.turnover), -_MOST_PULL, _MOST_PULL))
        out = np.exp(national[_INTERNAL]) / pull
        rest = rates.rest and RestOfCountry(
            rates.rest.departures * out, rates.rest.arrivals * np.exp(national[_INTERNAL]) * pull
        )
        arrival = rates.system_arrival * np.exp(regional[_IMMIGRATION])
        kept = ratio(grid.by_country(rates.system_arrival), grid.by_country(arrival))
        more = central.net_profile * np.log(factor[_IMMIGRATION])
        # A region without internal flows gains or loses its share as net migrants.
        unseen = central.unseen * national[_IMMIGRATION] + net * central.without_flows
        more += central.migrants * unseen
        fertility, reached = factor[_FERTILITY], rates.fertility_reached
        return replace(
            rates,
            death=rates.death * factor[_MORTALITY],
            fertility=rates.fertility * fertility,
            fertility_reached=None if reached is None else reached * fertility,
            internal=[_pulled(od, out, pull) for od in rates.internal],
            rest=rest,
            system=[
                ODRates(each.origins, each.rate * factor[_EMIGRATION, each.origins], each.share)
                for each in rates.system
            ],
            system_arrival=arrival * kept[..., grid.country_of],
            external_out=rates.external_out * factor[_EMIGRATION],
            immigrants=rates.immigrants * factor[_IMMIGRATION],
            net_migrants=rates.net_migrants + more,
        )


def _pulled(od: ODRates, out: Floats, pull: Floats) -> ODRates:
    """Scale the out-migration rates by `out`, and shift the destination shares by `pull`."""
    pulls = pull[od.origins]
    kept = od.total_share / (od.share @ pulls + 1e-300)
    return ODRates(od.origins, od.rate * (out[od.origins] * kept), od.share * pulls)


@dataclass(frozen=True)
class Central:
    """What the shocks are measured against, from a step of the scenario itself."""

    turnover: Floats  # [region]: internal in-migrants and out-migrants per person
    shares: Floats  # [region]: of its country's people
    net_profile: Floats  # people, where migration with the world is given as net
    is_part: Bools  # [region]: whether its country's regions have moves with the rest of it
    migrants: Floats  # a region's people, on the usual ages of migrants
    unseen: Floats  # [region]: the flow per person that, beside the known, varies as the past did
    without_flows: Bools  # [region]: whether it has net migration, but no internal flows

    @classmethod
    def of(cls, grid: Grid, accounts: Accounts, rates: StepRates, sd: Volatility) -> "Central":
        exposure = (accounts.start + accounts.end) / 2
        people = exposure.sum(axis=(0, 1))
        moves = (accounts.internal_in + accounts.internal_out).sum(axis=(0, 1))
        net, is_part = np.abs(rates.net_migrants), np.full(len(people), False)
        if rates.net_loss is not None:
            net = np.abs(rates.net_migrants - rates.net_loss * exposure)
        if rates.rest:
            outside = (rates.rest.arrivals + rates.rest.departures).sum(axis=(0, 1))
            is_part = grid.by_country(outside)[grid.country_of] > 0
        into = rates.immigrants.sum(axis=(0, 1))
        out = (rates.external_out * exposure + accounts.system_out).sum(axis=(0, 1))
        balance = net.sum(axis=(0, 1))
        # Net migrants stand in for gross flows only as far as there are none.
        more = ratio(_GROSS_RATE * grid.step * people, balance + into + out)
        net = net * np.maximum(more, 1.0)

        nation = grid.by_country(people)
        arriving = grid.by_country(into + net.sum(axis=(0, 1))) * sd.national[_IMMIGRATION]
        leaving = grid.by_country(out) * sd.national[_EMIGRATION]
        wanted = np.sqrt(np.maximum((sd.net * grid.step * nation) ** 2 - leaving**2, 0))
        lacking = ratio(np.maximum(wanted - arriving, 0), nation * sd.national[_IMMIGRATION])
        is_open = grid.by_country(balance + into + out) > 0
        ages = np.append(0, grid.ages + grid.step).astype(float)
        return cls(
            ratio(moves, people),
            population_shares(grid, accounts.start),
            net,
            is_part,
            usual_ages(ages, exposure) * people,
            (lacking * is_open)[grid.country_of],
            (moves == 0) & (balance > 0),
        )


def demographic_noise(
    grid: Grid,
    accounts: Accounts,
    random: np.random.Generator,
    scale: float,
    rest: RestOfCountry | None = None,
) -> Floats:
    """Demographic stochasticity: the random change [sex, cohort, region] in each cohort's end.

    Events have Poisson variance, in the normal approximation. Internal moves cancel in a country,
    except those with the `rest` of it.
    """
    others = accounts.system_in + accounts.external_in
    out = accounts.deaths + accounts.system_out + accounts.external_out
    alive = accounts.start + 1e-30
    alive[:, 0] += accounts.births[:, 0]
    others[:, 0] += accounts.births[:, 0]
    staying = np.maximum(1 - (out + accounts.internal_out) / alive, 0.0)
    others += out * staying
    variance = np.abs(others + accounts.internal_in + accounts.internal_out * staying)
    if rest:
        leaving = rest.departures * (accounts.start + accounts.end) / 2
        others += rest.arrivals + np.minimum(leaving, accounts.internal_out) * staying
    noise = np.sqrt(variance)
    noise *= scale * random.standard_normal(variance.shape, dtype=np.float32)
    total = grid.by_country(variance)
    cancelled = 1 - np.sqrt(np.abs(ratio(grid.by_country(others), total)))
    variance *= ratio(cancelled * grid.by_country(noise), total).take(grid.country_of, axis=-1)
    noise -= variance
    # The noise is cut alike on both sides, so that tiny cohorts gain nothing from it on average.
    return np.asarray(np.maximum(np.minimum(noise, accounts.end), -accounts.end))
