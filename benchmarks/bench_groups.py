"""What population groups cost: three against one, and a project without them against what it was."""

import shutil
import tempfile
from pathlib import Path

import duckdb
import polars as pl

from benchmarks.bench_eu27 import example
from benchmarks.release import Version, print_ratio, versions

# The last commit that could not project groups.
_BEFORE = "2904d59"
_SHARES = {"a": 0.7, "b": 0.2, "c": 0.1}
_COUNTS = {
    "population": "select region, sex, age, year, population as value from harmonised.stocks",
    **{
        name: f"select region, {sex} age, year, events as value from harmonised.events where component = '{name}'"
        for name, sex in (("births", ""), ("deaths", "sex,"))
    },
}
_SETTINGS = "{base_year: 2018, end_year: 2053, step: 5, open_age: 85, scenarios: {status_quo: {}, trend: {}}}"


def _in_groups(built: Path, folder: Path, shares: dict[str, float]) -> Path:
    """The stocks, births and deaths of a built project, divided among groups of unlike ages."""
    (folder / "data").mkdir(parents=True)
    (folder / "regiopop.yml").write_text(_SETTINGS)
    age = pl.col("age")
    label = pl.when(age < 85).then(pl.format("{}-{}", age, age + 4)).otherwise(pl.lit("85+"))
    with duckdb.connect(built / "warehouse.duckdb", read_only=True) as warehouse:
        warehouse.sql("select region, country from harmonised.regions").pl().write_csv(
            folder / "data/regions.csv"
        )
        for name, sql in _COUNTS.items():
            rows = warehouse.sql(f"from ({sql}) where year between 2014 and 2018").pl()
            rows = rows.group_by(pl.exclude("value", "age"), age.clip(0, 85)).agg(pl.sum("value"))
            pl.concat(
                rows.with_columns(
                    (pl.col("value") * share * (1 - at * (age - 40) / 200)).round(2),
                    population_group=pl.lit(group),
                    age=label,
                )
                for at, (group, share) in enumerate(shares.items())
            ).write_csv(folder / f"data/{name}.csv")
    return folder


def _in_turns(*builds: tuple[Version, Path]) -> list[float]:
    """The best of three new builds of each. Each version's cache holds only what any project leaves."""

    def seconds(version: Version, folder: Path) -> float:
        (folder / "warehouse.duckdb").unlink(missing_ok=True)
        shutil.rmtree(version.cache)
        shutil.copytree(version.cache.with_suffix(".warm"), version.cache)
        return version.build(folder)

    turns = [[seconds(*each) for each in builds] for _ in range(3)]
    return [min(times) for times in zip(*turns, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        old, new = versions(scratch, _BEFORE)
        for version in (old, new):
            nordic = shutil.copytree(
                version.root / "seeds/examples/nordic", version.cache.with_suffix(".nordic")
            )
            version.build(nordic)
            shutil.copytree(version.cache, version.cache.with_suffix(".warm"))
        eu27 = example(scratch / "eu27", 5, 2053)
        before, now = _in_turns((old, eu27), (new, eu27))
        print_ratio(f"eu27, without groups, against {_BEFORE}", now, before, 1.05)
        one = _in_groups(eu27, scratch / "one", {"a": 1})
        for path in (one / "data").glob("*.csv"):
            pl.read_csv(path, infer_schema=False).drop("population_group", strict=False).write_csv(
                path
            )
        alone, three = _in_turns((new, one), (new, _in_groups(eu27, scratch / "three", _SHARES)))
        print_ratio("its regions with three groups, against none", three, alone, 3.5)
