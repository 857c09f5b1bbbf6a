"""A project that fills every public table, and has a rule of every kind."""

import history
import planned
from projects import SEXES, table

SCENARIOS = {
    "status_quo": {"decompose": True},
    "trend": {"uncertainty": {"draws": 5}},
    "targets": {
        "fertility": [
            {"mean_age": {2029: 33}},
            {"tfr": {2029: 2.0}},
            {"offset": 0.1, "where": {"region": "B2"}},
        ],
        "mortality": [
            {"life_expectancy": {2029: 85}, "where": {"sex": "female"}},
            {"record_gain": 0.2, "record": 86, "convergence": 0.1, "where": {"sex": "male"}},
        ],
        "internal_migration": [
            {"where": {"country": "A"}, "migrants": 3000},
            {"where": {"destination": "A3"}, "share": 0.5},
            {"where": {"country": "B"}, "rate": 0.03, "schedule": "young"},
        ],
        "emigration": {"where": {"origin": "A", "destination": "B"}, "migrants": 400},
        "immigration": [
            {"where": {"country": "A"}, "migrants": 1000, "schedule": "young"},
            {"where": {"region": "A3"}, "share": 0.4},
            {"where": {"country": "B"}, "arrivals": "population"},
        ],
        "net_migration": {"where": {"country": "C"}, "migrants": -40, "loss_schedule": "old"},
        "activity": {"schedule": {2030: "working"}},
    },
    "scaled": {
        "fertility": [{"chained": 0.9}, {"converge_by": 2040}],
        "mortality": {"multiplier": {2030: 0.8}, "where": {"age": "65+"}},
        "internal_migration": [
            {"multiplier": 2, "where": {"destination": "A1", "age": "20-39"}},
            {"arrivals": "scaled", "where": {"country": "B"}},
            {"converge_by": 2050},
        ],
        "emigration": [{"trend": [2015, 2019], "where": {"country": "A"}}, {"converge_by": 2060}],
        "immigration": [{"mean": [2018, 2019], "where": {"country": "A"}}, {"zero_by": 2040}],
        "activity": {"multiplier": 1.2},
    },
    "held": {"extends": "scaled", "replacement": {"hold": "odr", "schedule": "young"}},
    "damped": {"internal_migration": {"age_damping": 0.3}, "net_migration": {"damping": 0.4}},
    "official": {"method": "top_down"},
}


def project(folder):
    born = table(
        lambda region, birthplace, **_: (
            history.SIZES[region] * (2 if birthplace == "foreign" else 9)
        ),
        region=history.SIZES,
        birthplace=["native", "foreign"],
        sex=SEXES,
        year=2018,
    )
    return history.project(
        folder,
        SCENARIOS,
        more={"backtest": {"base_years": 2015, "scenarios": "trend"}},
        population_by_birthplace=[row | {"flag": "e"} for row in born],
        other_projections=table(9000, name="office", region=["A", "B1"], year=[2020, 2025]),
        national_controls=table(4000, country="A", component="births", year=range(2020, 2025)),
        controls=planned.control("damped", "A2", "population", y2030=140_000),
        **planned.tables(),
        fertility_rates=table(0.1, region="A", age="20-34", year=2030, scenario="scaled"),
    )
