"""The national projection that the regions must sum to. Arrays are [sex, cohort, country]."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import (
    Accounts,
    RestOfCountry,
    StepRates,
    project_step,
)
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.cohort_component.top_down.controls import Controls
from regiopop_engine.cohort_component.top_down.rounding import Groups, Rounding
from regiopop_engine.core.cohorts import ByAge, cohort_exposure, cohort_rates
from regiopop_engine.core.grid import FEMALE, Bools, Floats, Grid, ratio
from regiopop_engine.demography.model_schedules import model_schedule_by_group


@dataclass(frozen=True)
class NationalAccounts:
    """The countries' accounts. `children` has births by mother's cohort, in the female cells.

    Internal migrants are those with the rest of a country of which only a part is projected.
    """

    start: Floats
    births: Floats
    deaths: Floats
    system_in: Floats
    system_out: Floats
    external_in: Floats
    external_out: Floats
    end: Floats
    children: Floats
    unmet_loss: Floats
    internal_in: Floats
    internal_out: Floats


def fixed_exposure(reference: Floats) -> Floats:
    """Fixed weights [sex, cohort, region] for regional rates. The last two cohorts share one."""
    people = cohort_exposure(reference) + 1e-30
    people[:, -2:] = people[:, -2:].mean(axis=1, keepdims=True)
    return people


def _national_rates(grid: Grid, weights: Floats, rates: StepRates) -> StepRates:
    od_rates = []
    for od in rates.system:
        country = int(grid.country_of[od.origins.start])
        movers, share = od.rate * weights[..., od.origins], od.share
        if share.shape[2] > 1:
            movers, share = np.ones_like(movers[..., :1]), np.vecmat(movers, share)[:, :, None]
        rate = movers.sum(axis=2, keepdims=True)
        od_rates.append(ODRates(slice(country, country + 1), rate, share))
    rest = rates.rest and RestOfCountry(
        grid.by_country(rates.rest.departures * weights), grid.by_country(rates.rest.arrivals)
    )
    return StepRates(
        death=grid.by_country(rates.death * weights),
        fertility=grid.by_country(rates.fertility * weights[FEMALE]),
        male_share=rates.male_share[[block.start for block in grid.blocks]],
        internal=[],
        system=od_rates,
        system_arrival=np.ones((2, 1, len(grid.countries))),
        external_out=grid.by_country(rates.to_the_world * weights),
        # Gains and losses are summed apart, or a region's loss would vanish in another's gain.
        immigrants=grid.by_country(rates.immigrants + np.maximum(rates.net_migrants, 0.0)),
        net_migrants=grid.by_country(np.minimum(rates.net_migrants, 0.0)),
        rest=rest,
    )


class Nations:
    """Runs the movement accounts on national rates, and then scales them to the control totals.

    A nation's rates are a mean of its regions' with fixed weights, so that they do not depend on
    how the regions fare. Where the scenario has no events to scale, a control takes its ages from
    `models`.
    """

    def __init__(
        self,
        grid: Grid,
        reference: Floats,
        models: pl.DataFrame,
        controls: pl.DataFrame,
        base_year: int,
        whole: bool,
    ) -> None:
        people = fixed_exposure(reference)
        self._regions, self.weights = grid, people / grid.by_country(people)[..., grid.country_of]
        countries = pl.DataFrame({"region": grid.countries, "country": grid.countries})
        self.grid = Grid.of(countries, grid.step, grid.open_age)
        self._controls = Controls(self.grid, controls, base_year, whole)
        self._rounding = Rounding(whole)
        self._models = {
            name: cohort_rates(ByAge.even(model_schedule_by_group(models, name, grid)), 1)
            for name in ("fertility", "mortality", "migration")
        }
        sexes, cohorts, count = len(self.weights), len(grid.ages) + 1, len(grid.countries)
        labels = np.arange(sexes * count).reshape(sexes, 1, count).repeat(cohorts, axis=1)
        self._by_sex = Groups(labels, sexes * count)

    def _fitted(
        self, year: int, component: str, weights: Sequence[Floats], caps: Floats | None = None
    ) -> tuple[Floats, Bools]:
        """Scale the modelled counts, `weights[0]`, to the controls, and mark the cells fixed."""
        caps = np.full(weights[0].shape, np.inf) if caps is None else caps
        result, fixed = np.zeros(caps.shape), np.full(caps.shape, False)
        for level in self._controls.levels(year, component):
            free, given = level.inside & ~fixed, level.groups.total(result)
            room, totals = np.where(free, caps, 0.0), level.totals(weights[0])
            level.refuse_outside(totals, given, given + level.groups.total(room))
            rest = np.append((totals - given)[:-1], 0.0).clip(0)
            limits = np.minimum(room, rest[level.groups.labels])
            result += self._rounding.share(component, level.groups, rest, weights, limits)
            fixed |= free
        modelled = np.minimum(weights[0], caps) * ~fixed
        return result + self._rounding(component, self._by_sex, modelled), fixed

    def _migration(
        self, year: int, model: Accounts, alive: Floats, stayers: Floats
    ) -> tuple[Floats, Floats]:
        """Immigrants and emigrants. A net control changes immigrants first, and then emigrants."""
        usual = self._models["migration"] * alive
        inflow = model.system_in + model.external_in, usual
        outflow = model.system_out + model.external_out, usual
        come, come_fixed = self._fitted(year, "immigration", inflow)
        go, go_fixed = self._fitted(year, "emigration", outflow, stayers + come)
        for level in self._controls.levels(year, "net_migration"):
            groups, totals = level.groups, level.totals(come - go)
            now = groups.total(come - go)
            more, less = level.inside & ~come_fixed, level.inside & ~go_fixed
            # Some emigrants may be among the immigrants, who then cannot be fewer.
            floor = np.where(more, np.maximum(go - stayers, 0.0), come)
            spare, room = groups.total(come - floor), np.where(less, stayers + floor, go)
            rising = np.where(groups.total(more * 1.0) > 0, np.inf, groups.total(go * less))
            level.refuse_outside(totals, now - spare - groups.total(room - go), now + rising)
            change = np.append((totals - now)[:-1], 0.0)
            raised = np.where(np.isinf(rising), np.maximum(change, -spare), 0.0)
            limits = more * (spare + raised)[groups.labels]
            come = floor + self._rounding.share("net in", groups, spare + raised, inflow, limits)
            rest = groups.total(go * less) + raised - change
            again = self._rounding.share("net out", groups, rest, outflow, room * less)
            go = np.where(less & (raised != change)[groups.labels], again, go)
            come_fixed, go_fixed = come_fixed | level.inside, go_fixed | level.inside
        return come, go

    def _within_the_system(self, model: Accounts, come: Floats, go: Floats) -> list[Floats]:
        """Those of the immigrants and emigrants who move between modelled countries."""
        inflow = come * ratio(model.system_in, model.system_in + model.external_in)
        outflow = go * ratio(model.system_out, model.system_out + model.external_out)
        movers = np.minimum(inflow.sum(axis=2), outflow.sum(axis=2))
        by_sex = Groups.along(movers.shape, np.zeros(movers.shape[1], int))
        movers = self._rounding("system", by_sex, movers)
        groups = Groups.along(come.shape, np.zeros(come.shape[2], int))
        return [
            self._rounding.share("system in", groups, movers, [inflow], come),
            self._rounding.share("system out", groups, movers, [outflow], go),
        ]

    def step(self, year: int, population: Floats, rates: StepRates) -> NationalAccounts:
        """Project `population[sex, age, country]` by one step of the regions' rates."""
        national = _national_rates(self._regions, self.weights, rates)
        model = project_step(self.grid, population, national)
        women = (model.start + model.end)[FEMALE] / 2
        women[0] = 0
        sexes = national.mixing.children(np.ones_like(national.male_share), national.male_share)
        schedules = national.fertility, self._models["fertility"][FEMALE]
        born = self._fitted(year, "births", [sexes * rate * women for rate in schedules])[0]
        births, children = np.zeros((2, *born.shape))
        births[:, 0], children[FEMALE] = born.sum(axis=1), born.sum(axis=0)
        for flows in (model.deaths, model.system_out, model.external_out, model.internal_out):
            flows[:, 0] *= ratio(births[:, 0], model.births[:, 0], 1.0)

        alive = model.start + births
        dying = model.deaths, self._models["mortality"] * alive
        deaths = self._fitted(year, "deaths", dying, alive)[0]
        arrivals = self._rounding("arrivals", self._by_sex, model.internal_in)
        come, go = self._migration(year, model, alive, alive - deaths + arrivals)
        present = np.maximum(alive - deaths + arrivals + come - go, 0.0)
        leaving = np.minimum(model.internal_out, present)
        departures = self._rounding("departures", self._by_sex, leaving)
        system_in, system_out = self._within_the_system(model, come, go)
        return NationalAccounts(
            start=model.start,
            births=births,
            deaths=deaths,
            system_in=system_in,
            system_out=system_out,
            external_in=np.maximum(come - system_in, 0.0),
            external_out=np.maximum(go - system_out, 0.0),
            end=present - departures,
            children=children,
            unmet_loss=model.unmet_loss,
            internal_in=arrivals,
            internal_out=departures,
        )
