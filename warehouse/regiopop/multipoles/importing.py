"""`regiopop import multipoles`: a file set as a new project."""

import csv
from pathlib import Path

import yaml

from regiopop.config.schema import MODELINE
from regiopop.inputs.templates import finish_project
from regiopop.multipoles.file_set import FileSet
from regiopop.multipoles.lines import Row
from regiopop.multipoles.parameters import SEPARATORS, read_parameters
from regiopop.sources.listing import in_data_folder
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop.support.paths import DATA, PROJECT_FILE


def import_multipoles(path: Path, folder: Path) -> tuple[str, list[str]]:
    """Write a project from a file set. Give the separator of its outputs, and any warnings."""
    notes = Notes()
    parameters = read_parameters(path, notes)
    files = FileSet(parameters)
    limits = [5 * (group - 1) for group in parameters.whole("IA", range(2, 22), 3)]
    boys = parameters.lines["SEXR"]
    share = next((c[0] for c in boys.splits() if " " not in c[0]), "")
    separator = SEPARATORS[parameters.whole("NSEP", range(4))[0]]
    settings = {
        "base_year": files.years[0],
        "end_year": files.years[-1],
        "step": 5,
        "open_age": files.open_age,
        "reference_years": [files.years[0]] * 2,
        "male_birth_share": Row(boys, [], [share]).numbers(1)[0],
        "age_limits": dict(zip(("working", "old", "very_old"), limits, strict=True)),
        "scenarios": {parameters.text("OUTFILE"): dict(files.rules)},
    }
    if taken := [PROJECT_FILE] * (folder / PROJECT_FILE).exists() + in_data_folder(folder):
        raise RegiopopError(
            f"{folder} already has {listing(taken, 3)}; nothing was written. Choose a new folder."
        )
    (folder / DATA).mkdir(parents=True, exist_ok=True)
    for name, records in files.tables.items():
        with (folder / DATA / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(records[0]))
            writer.writeheader()
            writer.writerows(
                each | {k: f"{each[k]:.12g}" for k in {"value"} & each.keys()} for each in records
            )
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
    heading = f"{MODELINE}\n# From a MULTIPOLES file set. Rates in data/ are per person and year.\n"
    (folder / PROJECT_FILE).write_text(heading + text, encoding="utf-8")
    finish_project(folder)
    return separator, [str(row[-1]) for row in notes.rows()]
