"""Projects with population groups, made from projects without."""

import shutil

import numpy as np
import polars as pl

GROUP = "population_group"


def rewritten(folder, change, *tables):
    """Apply `change(rows, name)` to these tables of a project, whose values are numbers."""
    for name in tables:
        path = folder / "data" / f"{name}.csv"
        rows = pl.read_csv(path, infer_schema=False).cast({"value": pl.Float64})
        change(rows, name).write_csv(path)
    return folder


def varied(folder, seed, *tables):
    """Another population like this one: each value is between 0.6 and 0.9 of its own."""
    random = np.random.default_rng(seed)

    def change(rows, _):
        return rows.with_columns(pl.col("value") * random.uniform(0.6, 0.9, len(rows)))

    return rewritten(folder, change, *tables)


def joined(folder, parts, *tables):
    """One project with the projects `parts[group]` as its groups, in these tables."""
    shutil.copytree(next(iter(parts.values())) / "data", folder / "data", dirs_exist_ok=True)
    shutil.copy(next(iter(parts.values())) / "regiopop.yml", folder)
    for name in tables:
        pl.concat(
            pl.read_csv(part / "data" / f"{name}.csv", infer_schema=False).with_columns(
                pl.lit(group).alias(GROUP)
            )
            for group, part in parts.items()
        ).write_csv(folder / "data" / f"{name}.csv")
    return folder


def widest_gap(one, other, value):
    """The largest relative difference between two frames with the same keys."""
    keys = [name for name in one.columns if name != value]
    both = one.join(other, on=keys, nulls_equal=True)
    assert 0 < len(both) == len(one) == len(other)
    ours, theirs = both[value], both[f"{value}_right"]
    return ((ours - theirs).abs() / (theirs.abs() + 1)).max()
