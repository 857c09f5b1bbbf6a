"""The engine against projections that others have published."""

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustment_rows import FACTORS, PATTERNS
from regiopop_engine.cohort_component.movement import StepRates, project_step
from regiopop_engine.core.cohorts import ByAge, age_groups, cohort_rates
from regiopop_engine.core.grid import FEMALE, SEXES, Grid
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.demography.life_table import cohort_death_rates
from regiopop_engine.projection.steps import project
from wpp import wpp_schedules, wpp_stocks


def test_preston_box_6_2(shared):
    box = pl.read_csv(next((shared / "checks").glob("preston*.csv")))
    grid = Grid.of(pl.DataFrame({"region": ["SE"], "country": ["SE"]}), 5, 85)

    def both(values):
        return np.tile(np.asarray(values, dtype=float)[None, :, None], (2, 1, 1))

    lived = box["LxF"].to_numpy()
    last = lived[-1] / lived[-2:].sum()
    surviving = both([lived[0] / 500_000, *(lived[1:-1] / lived[:-2]), last, last])
    # Half of an age group's migrants end the step in it, and half in the next.
    migrants = sum(ByAge.even(both(box["NMxF"])).triangles())
    rates = StepRates(
        death=cohort_death_rates(surviving),
        fertility=cohort_rates(ByAge.even(both(box["asfr"])), 5)[FEMALE],
        male_share=np.array([1.05 / 2.05]),
        internal=[],
        system=[],
        system_arrival=np.ones((2, 1, 1)),
        external_out=0 * migrants,
        immigrants=0 * migrants,
        net_migrants=migrants,
    )
    end = age_groups(project_step(grid, both(box["P0F"]), rates).end)
    np.testing.assert_allclose(end[FEMALE, :, 0], box["PzF"], rtol=0.01)


def test_the_un_medium_variant_for_41_countries(shared):
    base = wpp_stocks(shared, "pop{}", 2020)
    grid = Grid.of(base.select("region", country="region").unique(), 5, 100)
    years = range(2020, 2050, 5)
    tables = {
        "base": base,
        "special": base.clear(),
        "schedules": wpp_schedules(shared, grid, base),
        "weights": pl.DataFrame({"period": years, "year": years, "step_weight": 1.0}),
        "factors": FACTORS.to_frame().with_columns(year=0),
        "patterns": PATTERNS.to_frame(),
    }
    *_, last = project(Run("medium", grid, Calendar(2020, 2050, 5), tables.get))
    assert set(last["sex"]) == set(SEXES)
    ours = last.group_by("region").agg(pl.col("end").sum())
    theirs = wpp_stocks(shared, "pop{}projMed", 2050).group_by("region").agg(pl.sum("population"))
    errors = ours.join(theirs, on="region").select(abs(pl.col("end") / pl.col("population") - 1))
    print(f"within 1%: {(errors['end'] < 0.01).sum()}; median {errors['end'].median():.3%}")
    assert len(errors) == 41
    assert (errors["end"] < 0.01).sum() >= 39
