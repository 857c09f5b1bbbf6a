"""Eurostat's demo_r_pjangrp3 from its file into a DuckDB table, and ten times as much."""

import gzip
import tempfile
import time
from pathlib import Path

import duckdb

from benchmarks.measure import SHARED
from regiopop.inputs.project import read_project

EUROSTAT = SHARED / "eurostat"


def _seconds(copies: int) -> tuple[float, int]:
    header, *lines = (
        gzip.decompress((EUROSTAT / "estat_demo_r_pjangrp3.tsv.gz").read_bytes())
        .decode()
        .splitlines()
    )
    keys, *years = header.split("\t")
    # More of the same: the nine years again, further and further back.
    years = [str(int(year) - 9 * copy) for copy in range(copies) for year in years]
    rows = [key + f"\t{values}" * copies for key, values in (line.split("\t", 1) for line in lines)]
    with tempfile.TemporaryDirectory() as name:
        (data := Path(name) / "data").mkdir()
        text = "\n".join(["\t".join([keys, *years]), *rows])
        (data / "demo_r_pjangrp3.tsv.gz").write_bytes(gzip.compress(text.encode(), 1))
        (data / "nuts.json").symlink_to(EUROSTAT / "nuts3_60M_2016.json")
        (data.parent / "regiopop.yml").write_text("open_age: 90\n")
        started = time.perf_counter()
        with duckdb.connect(data.parent / "raw.duckdb") as database:
            database.register("frame", read_project(data.parent).observations)
            database.execute("create table observations as from frame")
        return time.perf_counter() - started, len(rows) * len(years)


def main() -> None:
    (once, cells), (tenfold, _) = _seconds(1), _seconds(10)
    print(f"  {cells:,} cells into raw: {once:.1f} s (bar: 3 s)")
    print(f"  ten times as many: {tenfold:.1f} s, {tenfold / once:.1f} times as long (bar: 12)")
