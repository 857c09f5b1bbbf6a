"""Migrants whose other country is unknown."""

import pytest

from projects import SEXES, read, table, write


@pytest.mark.parametrize(("emigrants", "to_b"), [(10_000, 1000 * 10_000 / 9000), (2000, 2000)])
def test_they_are_shared_with_the_rest_of_the_world(tmp_path, emigrants, to_b):
    folder = write(
        tmp_path,
        {"base_year": 2021, "step": 5, "open_age": 50},
        regions="region,country\nAA,AA\nBB,BB\n",
        population=table(1e5, region=["AA", "BB"], sex=SEXES, age=["0-49", "50+"], year=2021),
        emigration=table(emigrants, region="AA", year=2020),
        international_migration=table(1000, origin="AA", destination=["BB", "unknown"], year=2020),
    )
    assert read(folder).total("international_migration", destination="BB") == pytest.approx(to_b)
