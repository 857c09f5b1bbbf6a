"""A population register of seeded random births, deaths and moves, to put faults into."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from projects import SEXES, write

AGES = np.arange(91)
DEATH_RATES = 0.0002 + 0.00003 * np.exp(0.095 * AGES)
FERTILITY = np.where((AGES >= 20) & (AGES < 40), 0.09, 0)
MOVING = np.where((AGES >= 18) & (AGES < 35), 0.06, 0.008)


@dataclass
class Register:
    """The stocks are [year, region, sex, age], and the events [year, region]."""

    years: np.ndarray
    stocks: np.ndarray
    births: np.ndarray
    deaths: np.ndarray

    @property
    def regions(self):
        return [f"R{number}" for number in range(self.stocks.shape[1])]

    def since(self, year):
        return self.years >= year

    def _rows(self, values, **keys):
        cells = np.meshgrid(*keys.values(), indexing="ij")
        columns = {name: each.ravel() for name, each in zip(keys, cells, strict=True)}
        return pl.DataFrame({**columns, "value": values.ravel().round()})

    def project(self, folder, more=None, **settings):
        """`more` has further tables, or functions that change the register's own."""
        yearly = {"year": self.years[:-1], "region": self.regions}
        cells = {"year": self.years, "region": self.regions, "sex": SEXES, "age": AGES}
        tables = {
            "population": self._rows(self.stocks, **cells),
            "births": self._rows(self.births, **yearly),
            "deaths": self._rows(self.deaths, **yearly),
        }
        for name, given in (more or {}).items():
            tables[name] = given(tables[name]) if callable(given) else given
        base = int(self.years[-1])
        defaults = {"base_year": base, "end_year": base + 20, "step": 5, "open_age": 90}
        return write(folder, defaults | settings, **tables)


def register(sizes=(80_000, 50_000, 150_000), years=range(2014, 2022), seed=0, arrivals=None):
    """`arrivals[year]` gives each region young adult immigrants, as a share of its people."""
    random = np.random.default_rng(seed)
    survivors = np.exp(-np.cumsum(DEATH_RATES))
    survivors[-1] /= DEATH_RATES[-1]
    people = random.poisson(np.multiply.outer(sizes, [survivors / survivors.sum() / 2] * 2))
    stocks, births, deaths = [people], [], []
    for year in years[:-1]:
        born = random.poisson((people[:, 0] * FERTILITY).sum(axis=1))
        died = random.binomial(people, DEATH_RATES)
        moved = random.poisson(people * MOVING) - random.binomial(people - died, MOVING)
        coming = np.multiply((arrivals or {}).get(year, 0), people.sum(axis=(1, 2)))
        moved[..., 20:35] += (coming / 30).astype(int)[:, None, None]
        alive = people - died + moved
        people = np.roll(alive, 1, axis=-1)
        people[..., -1] += alive[..., -1]
        people[:, 1, 0] = random.binomial(born, 0.512)
        people[:, 0, 0] = born - people[:, 1, 0]
        stocks.append(people)
        births.append(born)
        deaths.append(died.sum(axis=(1, 2)))
    return Register(np.array(years), *(np.array(each, float) for each in (stocks, births, deaths)))
