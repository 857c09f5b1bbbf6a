"""The project of `history`, with households, dwellings and derived measures."""

import history
from projects import SEXES, table

HEADSHIP = {"single": 0.15, "family": 0.35}
ADULTS = history.AGES[4:]
IN_INSTITUTIONS = {"20-24": 40, "80-84": 30, "85+": 50}
DWELLINGS = {region: 11 * size for region, size in history.SIZES.items()}


def tables():
    return {
        "headship_rates": table(
            lambda household_type, **_: HEADSHIP[household_type],
            region=["A", "B", "C"],
            age="20+",
            household_type=HEADSHIP,
        ),
        "institutional_population": table(
            lambda age, **_: IN_INSTITUTIONS[age],
            region=history.SIZES,
            sex=SEXES,
            age=IN_INSTITUTIONS,
            year=2020,
        ),
        "dwellings": table(lambda region, **_: DWELLINGS[region], region=DWELLINGS, year=2020),
        "prevalence_rates": [
            {"measure": "pupils", "age": "6-11", "value": 0.9},
            {"measure": "care beds", "age": "80+", "value": 0.1},
        ],
    }


def control(scenario, region, measure, **values):
    return [
        {"scenario": scenario, "region": region, "measure": measure, "year": year[1:], "value": v}
        for year, v in values.items()
    ]


def widest_imbalance(warehouse):
    """The most people by which a cohort's accounts fail to close."""
    moves = " + ".join(f"{kind}_in - {kind}_out" for kind in ("internal", "system", "external"))
    gap = f'start + births - deaths + {moves} - "end"'
    return warehouse.one(f"select max(abs({gap})) from results.cohort_accounts")
