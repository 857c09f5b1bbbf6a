"""`regiopop check`: everything that can be said of a project without building it."""

import json
from itertools import groupby
from pathlib import Path

import polars as pl
import yaml

from regiopop.config.project_file import read_settings
from regiopop.database.query import print_list, print_table
from regiopop.files.sheet import Sheet
from regiopop.inputs.from_files import table_named_in
from regiopop.inputs.project import Project, assembled
from regiopop.inputs.project_files import read_inputs
from regiopop.labels.ages import describe
from regiopop.labels.dictionary import TOTAL, column_meaning, fold, meaning
from regiopop.labels.years import NEW_YEAR, day_name
from regiopop.sources.cells import AGES
from regiopop.sources.tables import CONTROLS, LABOUR, TABLES
from regiopop.support.errors import FILL_IN, Problems, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT


def _spans(years: list[int]) -> str:
    runs = [[y for _, y in run] for _, run in groupby(enumerate(years), lambda p: p[1] - p[0])]
    return listing(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs) or "all"


def _range(counts: list[int]) -> str:
    return f"{min(counts):,}" + f"-{max(counts):,}" * (min(counts) < max(counts))


def _coverage(project: Project) -> list[tuple[str, ...]]:
    """Summarise each input table, by the years in which it has all regions, some or none."""
    regions, area = project.areas.regions, pl.coalesce("region", "origin", "destination")
    own = area.is_in(regions)
    all_some_or_none = pl.col("covered").floor() + pl.col("covered").ceil()
    by_year = (
        project.observations.filter(pl.col("value").is_not_null())
        .group_by("input_table", "year")
        .agg(
            own=area.filter(own).unique(),
            larger=area.filter(~own).n_unique(),
            width=(pl.col("age_until") - pl.col("age_from")).filter(own | ~own.any()).min(),
        )
        .with_columns(covered=(pl.col("own").list.len() / len(regions)))
        .sort("input_table", "year")
        .group_by("input_table", all_some_or_none, maintain_order=True)
        .agg("year", "own", "larger", pl.min("width"))
    )
    return [
        (
            table,
            _spans([year for year in years if year]),
            f"{_range([len(each) for each in covered])} of {len(regions):,}",
            _range(larger),
            {1: "single", NO_LIMIT: "none"}.get(width, "groups"),
            listing(sorted(set(regions) - set(covered[-1])), 4) * bool(covered[-1]),
        )
        for table, _, years, covered, larger, width in by_year.rows()
    ]


def _files(project: Project) -> list[tuple[object, ...]]:
    """What was understood of each file, with the total of its counts in its latest year."""
    area = pl.coalesce("region", "origin", "destination")
    own, part = area.is_in(project.areas.regions), pl.col("role") == "part"
    # Where a file has the regions, its larger areas and its totals of flows would count them again.
    lowest = part & (own | ~own.any()) & (pl.col("ends") == pl.max("ends"))
    # A total of households stands beside its types.
    typed = pl.col("category").is_not_null()
    lowest &= typed | ~typed.any()
    files = (
        project.observations.filter(pl.col("value").is_not_null())
        .with_columns(ends=pl.sum_horizontal(pl.col("origin", "destination").is_not_null()))
        .group_by("file", "input_table")
        .agg(
            regions=area.filter(own).n_unique(),
            larger=area.filter(~own).n_unique(),
            ages=pl.struct(AGES).filter(lowest).unique().sort(),
            years=pl.col("year").drop_nulls().unique().sort(),
            total=pl.col("value").filter(lowest, pl.col("year") == pl.max("year")).sum(),
        )
        .sort("file", "input_table")
    )

    def groups(ages: list[dict[str, int]]) -> str:
        labels = [describe(*each.values()) for each in ages]
        return ", ".join(labels if len(labels) < 5 else [*labels[:2], "…", labels[-1]])

    return [
        (
            file,
            table,
            f"{regions:,}" + f" and {larger:,} larger" * bool(larger),
            groups(ages),
            _spans(years),
            # Age groups of the labour force may overlap, so their sum would mean nothing.
            f"{total:,.0f} in {years[-1]}"
            if TABLES[table].is_count and table not in LABOUR
            else "",
        )
        for file, table, regions, larger, ages, years, total in files.rows()
    ]


def _entry(file: str, sheet: Sheet) -> str:
    """Draft a `sources:` entry for a file that is not read, guessing from its name and headers."""
    meant = {
        header: column_meaning(header)
        or column_meaning(sheet.titles.get(header, ""))
        or fold(header)
        for header in sheet.headers
    }
    named = Path(file).name.partition(".")[0], table_named_in(Path(file).stem)
    guess = next((each for each in named if each in TABLES), "population")
    table = TABLES["internal_migration" if "destination" in meant.values() else guess]
    spare = [header for header in sheet.headers if meant[header] not in table.columns]
    entry: dict[str, object] = {"file": file, "table": table.name}
    if absent := [name for name in table.required if name not in meant.values()]:
        entry["columns"] = dict.fromkeys(absent, FILL_IN)
    where = {}
    for header in spare:
        names = sheet.labels.get(header, {})
        labels = [names.get(each, each) for each in sheet.rows[header].drop_nulls().unique().sort()]
        if totals := [label for label in labels if meaning("any", label) == TOTAL]:
            where[header] = totals[0]
    text = yaml.safe_dump(
        [entry | ({"where": where} if where else {})],
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None if where or absent else False,
    )
    notes = [f"  # Check the table. The file's columns: {listing(sheet.headers, 12)}."]
    return "".join(f"  {line}\n" for line in (*text.splitlines(), *notes))


def check_project(folder: Path) -> None:
    notes, problems = Notes(), Problems()
    settings = read_settings(folder, notes)
    inputs = read_inputs(folder, settings, notes, problems)
    if entries := [_entry(file, sheet) for file, sheet in inputs.unplaced.items() if sheet]:
        print("These files are not read. To read them, start from this in regiopop.yml:\n")
        print("sources:\n" + "".join(entries))
    if unread := sorted({*inputs.unplaced, *inputs.refused}):
        print(f"Not read: {', '.join(unread)}\n")
    project = assembled(folder, settings, inputs, notes, problems)
    print_table(["file", "table", "regions", "ages", "years", "latest total"], _files(project))
    print(f"\nStocks are taken to be of {day_name(project.settings.stock_date or NEW_YEAR)}.\n")
    columns = ["table", "years", "regions", "larger areas", "ages", "lacking in the last year"]
    print_table(columns, _coverage(project))
    if project.groups.names:
        by_group = listing(project.groups.tables, 20) or "no other table"
        print(
            f"\nPopulation groups: {listing(project.groups.names, 20)}. They are named in {by_group}."
        )
    if len(names := project.other_projections["name"].unique().sort()):
        print(f"\nOther projections to compare with: {listing(names)}.")
    for scenario, details in project.rules.filter(component=CONTROLS)["scenario", "details"].rows():
        targets = [
            f"{each['area']} to {each['values'][-1]:,.0f} {each['measure']} in {each['years'][-1]}"
            for each in json.loads(details)[CONTROLS]
        ]
        print(f"\nControls hold {scenario}: {listing(targets, 4)}.")
    for severity, title in (("warning", "Warnings"), ("note", "Notes")):
        print_list(title, project.notes.filter(severity=severity)["message"].to_list())
    warned = "warning" in project.notes["severity"]
    print("\nNo problems found." + " Read the warnings before you publish." * warned)
