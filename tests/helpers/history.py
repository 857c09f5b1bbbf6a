"""Three countries with five years of counts: A by stream, B by its margins, C with net numbers."""

from itertools import permutations

from projects import SEXES, table, write

YEARS = range(2015, 2020)
SIZES = {"A1": 9000, "A2": 4000, "A3": 1500, "B1": 6000, "B2": 2000, "C1": 3000, "C2": 1000}
A, B, C = (["A1", "A2", "A3"], ["B1", "B2"], ["C1", "C2"])
AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]


def people(region, age, **_):
    """The same in every year, so that counts stand to each other as their rates do."""
    group = AGES.index(age)
    return round(
        SIZES[region]
        * (1 - (group / 19) ** 3)
        * (1 + 0.3 * (group + len(AGES) * int(region[1])) % 0.7)
    )


def stream(origin, destination, year):
    slope = {"A1": 60, "A2": -30, "A3": 0}[destination]
    return SIZES[origin] // 10 + slope * (year - 2017) * SIZES[origin] // 9000


def project(folder, scenarios, step=5, more=None, **tables):
    settings = {
        "base_year": 2020,
        "end_year": 2035,
        "step": step,
        "open_age": 85,
        "estimation": {"calibrate": "never"},
        "age_schedules": {
            "young": {"20-29": 3, "30-39": 1},
            "old": {"male": {"60-69": 1}},
            "working": {"20-64": 0.9},
        },
        "scenarios": scenarios,
    }
    by_year = {"year": YEARS}
    flows = [
        {"origin": o, "destination": d, "year": y, "value": stream(o, d, y)}
        for o, d in permutations(A, 2)
        for y in YEARS
    ]
    flows += table(lambda origin, **_: SIZES[origin] / 5, origin=B, **by_year)
    flows += table(
        lambda destination, year: 800 + 50 * (year - 2017) * (1 if destination == "B1" else -1),
        destination=B,
        **by_year,
    )
    fertile = {"A1": 0.19, "A2": 0.26, "A3": 0.33}
    given = {
        "regions": [{"region": r, "country": r[0]} for r in SIZES],
        "region_types": [
            {"typology": "kind", "region": r, "type": "town" if r[1] == "1" else "land"}
            for r in SIZES
        ],
        "population": table(people, region=SIZES, sex=SEXES, age=AGES, year=range(2015, 2021)),
        "births": table(
            lambda region, **_: SIZES[region] * fertile.get(region, 0.3) * 1.6,
            region=SIZES,
            **by_year,
        ),
        "deaths": table(
            lambda region, **_: SIZES[region] * 0.25 * int(region[1]),
            region=SIZES,
            sex=SEXES,
            **by_year,
        ),
        "internal_migration": flows,
        "emigration": table(
            lambda region, year: SIZES[region] / 20 + 10 * (year - 2017), region=A + B, **by_year
        ),
        "immigration": table(
            lambda region, year: SIZES[region] / 10 + 20 * (year - 2017), region=A + B, **by_year
        ),
        "international_migration": [
            {"origin": o, "destination": d, "year": y, "value": 100}
            for o, d in ("AB", "BA")
            for y in YEARS
        ],
        "net_migration": table(
            lambda region, year: (year - 2013) * (30 if region == "C1" else -10),
            region=C,
            **by_year,
        ),
        "activity_rates": table(
            lambda age, **_: 0.95 if age == "30-34" else 0.6, region=["A", "B", "C"], age=AGES[3:13]
        ),
    }
    return write(folder, settings | (more or {}), **given | tables)
