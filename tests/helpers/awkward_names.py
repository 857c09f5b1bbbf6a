"""A small project for the tests of the report and the exports."""

import json

from projects import SEXES, table, write

MORE = "<i>@more</i>"
SCRIPT = "</script><script>document.title='x'</script>"
NAMES = {"01": SCRIPT, "=1+1": "<b>Bold</b> %{x} &amp;", "C": "{=A1}"}


def square(code, at):
    ring = [[at, 50], [at + 1, 50], [at + 1, 51], [at, 51], [at, 50]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"own": code, "other": "C"}, "geometry": geometry}


def project(folder):
    """Names that a browser or a spreadsheet would take for its own language."""
    ages, size = range(0, 90, 5), {"01": 900, "=1+1": 400, "C": 100}
    scenarios = {
        "status_quo": {},
        MORE: {"fertility": {"tfr": {2040: 2.5}}, "uncertainty": {"draws": 40}},
    }
    features = [square(code, at) for at, code in enumerate(NAMES)]
    return write(
        folder,
        {"base_year": 2020, "end_year": 2040, "step": 5, "open_age": 85, "scenarios": scenarios},
        regions=[{"region": code, "name": name, "country": "X"} for code, name in NAMES.items()],
        region_types=[
            {"typology": "kind", "region": r, "type": "-town" if r == "01" else "land"}
            for r in NAMES
        ],
        population=table(
            lambda region, age, **_: size[region] - age,
            region=NAMES,
            sex=SEXES,
            age=ages,
            year=2020,
        ),
        mortality_rates=table(lambda age, **_: 1e-4 * 1.09**age, region="X", age=ages),
        fertility_rates=table(0.08, region="X", age="20-39"),
        internal_migration_rates=table(0.02, origin=["=1+1", "C"], destination="01"),
        activity_rates=table(0.7, region="X", age="15-64"),
        **{"outlines.geojson": json.dumps({"type": "FeatureCollection", "features": features})},
    )


def total(warehouse, scenario, region, year=2040):
    return warehouse.select(
        "sum(population)", "results.population", scenario=scenario, region=region, year=year
    )
