"""`trend` against Hamilton-Perry on the league's series, with constants from the other countries."""

import tempfile
from itertools import product
from pathlib import Path

import polars as pl

from benchmarks.league import Trial, trials
from benchmarks.measure import SHARED
from regiopop_engine.estimation.history.levels import Constants

CANDIDATES = {
    "persistence": (0.7, 0.9),
    "passing": (0.2, 0.6),
    "recent": (0.3, 0.6, 0.9),
    "swings": (0.0, 5.0),
    "improvement": (0.01, 0.02),
}
# Two sets of one country share its history, so they are left out together.
_COUNTRIES = {"japan_municipalities": "japan", "washington": "colorado"}
_SET = ["events", "name"]
_RATIOS = pl.col("cells", "totals").log().mean().exp()


def _scores(trial: Trial, events: bool) -> pl.DataFrame:
    """The trial's two ratios of errors under each combination of the candidates."""
    chosen = list(product(*CANDIDATES.values()))
    rows = [(*each, *trial.under(Constants(*each[:-1]), each[-1])) for each in chosen]
    return pl.DataFrame(rows, [*CANDIDATES, "cells", "totals"], orient="row").with_columns(
        events=events, name=pl.lit(trial.name)
    )


def left_out(scores: pl.DataFrame) -> pl.DataFrame:
    """Each set's scores under the constants that did best in the other countries."""
    sets = scores.group_by(*_SET, *CANDIDATES, maintain_order=True).agg(_RATIOS)
    sets = sets.with_columns(country=pl.col("name").replace(_COUNTRIES))
    loss = (pl.col("cells") * pl.col("totals")).log().mean()
    frames = []
    for (country,), own in sets.group_by("country", maintain_order=True):
        others = sets.filter(pl.col("country") != country).group_by(*CANDIDATES).agg(loss=loss)
        frames.append(own.join(others.bottom_k(1, by="loss"), on=list(CANDIDATES), how="semi"))
    return pl.concat(frames).drop("country")


def show(title: str, sets: pl.DataFrame, *means: pl.Expr) -> None:
    overall = sets.group_by("events").agg(_RATIOS, *means).with_columns(name=pl.lit("all"))
    with pl.Config(tbl_rows=99, tbl_cols=20, tbl_width_chars=160, float_precision=3):
        print(title)
        print(pl.concat([sets, overall], how="diagonal").sort("events", maintain_order=True))


def main() -> None:
    if not (SHARED / "league").is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    built, scores = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for events in (False, True):
            for trial in trials(Path(scratch), events):
                trial.build(events)
                built.append((events, trial.name, *trial.as_built()))
                scores.append(_scores(trial, events))
    rows = pl.DataFrame(built, [*_SET, "cells", "totals", "inside"], orient="row")
    sets = rows.group_by(_SET, maintain_order=True).agg(_RATIOS, pl.mean("inside"))
    show("With the built-in constants", sets, pl.mean("inside"))
    show("With the constants that did best in the other countries", left_out(pl.concat(scores)))
