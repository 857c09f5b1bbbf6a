"""Real counts of small regions, and how near each smoother comes to what they are a sample of."""

from pathlib import Path

import numpy as np
import polars as pl

from regiopop.support.paths import REFERENCE
from regiopop_engine.core.grid import Floats, Grid, ratio
from regiopop_engine.demography.model_schedules import model_schedule_by_group, model_schedules
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.smoothers import Counts, at_level, smoothed

AGES = np.arange(101)
CHOICES = {
    "mortality": ("topals", "heligman_pollard"),
    "fertility": ("topals", "concave_spline"),
    "migration": ("topals", "rogers_castro_7", "rogers_castro_13"),
}


def _array(rows: pl.DataFrame) -> Floats:
    """[sex, age, region], summed, from sex, age, region and count."""
    sex = rows["sex"].str.head(1).eq("M").cast(int).to_numpy()
    region = rows["region"].rank("dense").to_numpy() - 1
    result = np.zeros((2, len(AGES), region.max() + 1))
    np.add.at(result, (sex, rows["age"].clip(0, 100).to_numpy(), region), rows["count"].to_numpy())
    return result


def belgium(shared: Path) -> Counts:
    """The deaths of 2014-18 in its 11 regions, and their exposure."""

    def read(name: str, first: int) -> Floats:
        rows = pl.read_csv(shared / "eurostat" / f"demo_r_{name}_BE.csv.gz").filter(
            pl.col("time").is_between(first, first + 4),
            pl.col("sex") != "T",
            pl.col("geo").str.contains(r"^BE\d\d$"),
            pl.col("age").str.contains(r"^Y"),
        )
        age = pl.col("age").replace({"Y_LT1": "Y0", "Y_OPEN": "Y100"}).str.slice(1).cast(int)
        return _array(rows.select("sex", age, region="geo", count=pl.col("values").fill_null(0)))

    return Counts(AGES + 0.5, read("magec", 2014), (read("d2jan", 2014) + read("d2jan", 2015)) / 2)


def greenland(shared: Path, name: str, first: int) -> Counts:
    """Five years of its municipalities' births, deaths or internal out-migrants."""

    def read(file: str, start: int) -> Floats:
        path = shared / "greenland" / f"reg_{file}_region.csv.gz"
        rows = pl.read_csv(path, schema_overrides={"age": pl.String})
        rows = rows.filter(direction="Out") if file == "internal" else rows
        rows = rows.with_columns(sex=pl.lit("Female")) if file == "births" else rows
        age = pl.col("age").str.extract(r"(\d+)").cast(int)
        return _array(rows.filter(pl.col("time").is_between(start, start + 4)).with_columns(age))

    return Counts(
        AGES + 0.5, read(name, first), (read("popn", first - 1) + read("popn", first)) / 2
    )


def thinned(counts: Counts, people: int, random: np.random.Generator) -> Counts:
    """Each region cut down to about that many people."""
    share = 5 * people / counts.exposure.sum(axis=(0, 1))
    events = random.binomial(counts.events.astype(int), share).astype(float)
    return Counts(counts.ages, events, counts.exposure * share)


def rates_by_choice(family: str, counts: Counts) -> dict[str, Floats]:
    """Of regions that make up one country."""
    regions = [f"{number:02}" for number in range(counts.events.shape[2])]
    grid = Grid.of(pl.DataFrame({"region": regions, "country": "all"}), 1, 100)
    depths = {"region": regions * 2, "area": ["all"] * len(regions) + regions}
    area_hierarchy = pl.DataFrame(depths).with_columns(depth=(pl.col("area") != "all").cast(int))
    models = pl.read_csv(REFERENCE / "migration_models.csv").filter(model="western_standard")
    model = model_schedule_by_group(model_schedules(models.drop("model")), family, grid)
    return {"none": ratio(counts.events, counts.exposure)} | {
        choice: at_level(
            smoothed(choice, family, counts, Hierarchy.of(grid, area_hierarchy), model)[0], counts
        )
        for choice in CHOICES[family]
    }


def errors(family: str, sample: Counts, truth: Counts) -> dict[str, float]:
    """The events misplaced when a sample's rates are applied to the truth's people, as a share."""
    return {
        choice: float(np.abs(rates * truth.exposure - truth.events).sum() / truth.events.sum())
        for choice, rates in rates_by_choice(family, sample).items()
    }
