import numpy as np
import polars as pl
from pytest import approx

from regiopop_engine.core.grid import Grid
from regiopop_engine.projection.simple_models import simple_projections

GRID = Grid.of(pl.DataFrame({"region": ["A", "B"], "country": "X"}), 5, 20)


def stock(year, region, groups):
    ages = np.append(np.repeat(groups[:-1], 5) / 5, groups[-1])
    return pl.concat(
        pl.DataFrame(
            {"year": year, "region": region, "sex": sex, "age": range(21), "population": ages}
        )
        for sex in ("female", "male")
    )


def test_worked_by_hand():
    stocks = [
        stock(2000, "A", [100, 100, 200, 100, 300]),
        stock(2003, "A", [1, 1, 1, 1, 1]),
        stock(2005, "A", [80, 110, 90, 100, 200]),
        stock(2005, "B", [5, 5, 5, 5, 5]),
    ]
    rows = simple_projections(GRID, pl.concat(stocks), 2005, 2015).filter(sex="female")

    def of(model, year):
        return rows.filter(model=model, year=year, region="A")["projected"].to_list()

    assert of("no_change", 2015) == approx([80, 110, 90, 100, 200])
    assert of("linear", 2015) == approx([40, 130, 0, 100, 0])
    # The ratios are 1.1, 0.9, 0.5 and 0.5, and the women of 15 and over fall from 300 to 195.
    assert of("hamilton_perry", 2010) == approx([80 * 195 / 300, 88, 99, 45, 150])
    assert set(rows.filter(region="B")["model"]) == {"no_change"}
