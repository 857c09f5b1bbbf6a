"""The back-tests of docs/methods/validation.md: `trend`, its intervals, and the reference years."""

import tempfile
from pathlib import Path

import duckdb
import polars as pl

from benchmarks.cases import CASES, write_case
from benchmarks.measure import SHARED, timed_build

_SCENARIOS = {
    "status_quo": {},
    "trend": {"uncertainty": {"draws": 400, "seed": 1}},
}
_ERRORS = pl.col("weighted_error", "median_ape")


def backtested(name: str, folder: Path, **more: object) -> tuple[pl.DataFrame, pl.DataFrame]:
    timed_build(write_case(name, folder, **more))
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        errors, coverage = (
            warehouse.table(f"results.backtest_{each}").pl().with_columns(case=pl.lit(name))
            for each in ("errors", "coverage")
        )
    return errors, coverage


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    errors, coverage = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name, case in CASES.items():
            asked = {"scenarios": _SCENARIOS, "backtest": {"scenarios": list(_SCENARIOS)}}
            found = backtested(name, Path(scratch, name), **asked)
            errors.append(found[0])
            coverage.append(found[1])
            # Eurostat's regional files begin too late for ten years.
            for years in (2, 10)[: 1 if name == "eu27" else 2]:
                period = [case["base_year"] - years, case["base_year"] - 1]
                asked = {"reference_years": period, "backtest": {"scenarios": ["status_quo"]}}
                found = backtested(name, Path(scratch, f"{name}{years}"), **asked)
                errors.append(
                    found[0].filter(model="status_quo").with_columns(model=pl.lit(f"{years} years"))
                )
    show(pl.concat(errors), pl.concat(coverage))


def show(errors: pl.DataFrame, coverage: pl.DataFrame) -> None:
    run = ["case", "base_year", "horizon"]
    against = errors.filter(model="status_quo").select(*run, _ERRORS.name.suffix(" then"))
    relative = errors.join(against, on=run).with_columns(
        pl.col(name) / pl.col(f"{name} then") for name in ("weighted_error", "median_ape")
    )
    pair = pl.format("{} / {}", *(pl.col(e).round(2) for e in ("weighted_error", "median_ape")))
    covered = (pl.col("coverage") * pl.col("regions")).sum() / pl.sum("regions")
    with pl.Config(tbl_rows=99, tbl_cols=20, tbl_width_chars=220, float_precision=1):
        print("Error by sex and age / median error of totals, in per cent")
        shown = errors.filter(pl.col("horizon") % 5 == 0).sort(*run, "model")
        print(shown.with_columns(errors=pair).pivot("model", index=run, values="errors"))
        print("The same against status_quo: geometric means over base years and horizons")
        means = (
            relative.group_by("case", "model").agg(_ERRORS.log().mean().exp()).sort("case", "model")
        )
        print(means.with_columns(errors=pair).pivot("case", index="model", values="errors"))
        print("The 80% intervals of trend, for regional totals")
        print(
            coverage.group_by("case")
            .agg(pl.sum("regions"), covered, pl.median("median_width"))
            .sort("case")
        )
        print(coverage.filter(pl.col("case") != "iceland").select(pooled=covered))
