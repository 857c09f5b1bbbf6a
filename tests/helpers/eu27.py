"""The `eu27` example on the real files."""

import gzip

import polars as pl
import yaml

from projects import run

STOCKS = ["estat_demo_r_pjangrp3.tsv.gz", "demo_pjan.tsv.gz"]
EVENTS = [
    "estat_demo_r_magec3.tsv.gz",
    "estat_demo_r_births.tsv.gz",
    "estat_demo_r_deaths.tsv.gz",
    "estat_demo_frate.tsv.gz",
    "estat_migr_imm8.tsv.gz",
    "migr_emi2.tsv.gz",
    "lfst_r_lfe2emp.tsv.gz",
    "lfst_r_lfu3pers.tsv.gz",
]
FLOWS, MAP = "migr_imm5prv_derived_total.csv.gz", "nuts3_60M_2016.json"


def _wide(shared, name):
    text = gzip.decompress((shared / "eurostat" / name).read_bytes())
    return pl.read_csv(text, separator="\t", infer_schema=False)


def bulk(shared, name):
    """A bulk file's cells, read without the product's readers."""
    wide = _wide(shared, name)
    return wide.unpivot(index=wide.columns[0]).select(
        key=pl.nth(0),
        year=pl.col("variable").str.strip_chars().cast(int),
        published=pl.col("value").str.extract(r"([\d.]+)").cast(float),
    )


def example(shared, folder, **settings):
    run("init", folder, "--example", "eu27")
    file = folder / "regiopop.yml"
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | settings))
    (folder / "data").mkdir(exist_ok=True)
    for name in [*STOCKS, *EVENTS, FLOWS, MAP]:
        (folder / "data" / name).symlink_to(shared / "eurostat" / name)
    return folder
