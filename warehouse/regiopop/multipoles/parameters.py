"""The parameter file, `projection.tsv`, and the list of regions."""

from dataclasses import dataclass
from pathlib import Path

from regiopop.multipoles.lines import Line, number, read_lines
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.notes import Notes

SEPARATORS = ("space", "tab", "comma", "semicolon")
# The lines after the title, by MULTIPOLES' names for them; None is a line of comment.
_NUMBERS = ("NS", "NY", "NDATA", "NDATALF", "NREPTYPE", "NSEP", "NA", "NAL")
_LISTS = (None, "IA", "SEXR", "DEFSCH", None, "DEFP", None, "YEAR", None, "YEAR2", None, "PERIOD")
_BEFORE = ("INREG", "INPOP", "INMAIN", "INFERT", "INMORT")
_AFTER = (
    *("INISM", "INISMSEX", "INISMDIS", "INTFRSC", "INLESC", "INIRMSC", "INISMSC", "INISMREG"),
    *("INEXTM", "INBLF", "INLFSC", "INREP", "OUTFILE"),
)
# The paper does not describe these options' files. Each has what to use in its place.
_UNDESCRIBED = {
    "INMAIN": "the tables births and deaths",
    "INISMSEX": "emigration_rates by sex",
    "INISMDIS": "a rule with `schedule`",
    "INTFRSC": "a rule with `tfr`",
    "INLESC": "a rule with `life_expectancy`",
    "INLFSC": "a rule for `activity`",
    "INREP": "`replacement`",
    "NREPTYPE": "`replacement`",
}


@dataclass(frozen=True)
class Parameters:
    folder: Path
    lines: dict[str, Line]
    notes: Notes

    def text(self, name: str) -> str:
        return self.lines[name].words[0]

    def whole(self, name: str, allowed: range | tuple[int, ...], count: int = 1) -> list[int]:
        values = [number(word) for word in self.lines[name].words[:count]]
        if len(values) < count or not all(value in allowed for value in values):
            span = f"{allowed[0]} {'to' if isinstance(allowed, range) else 'or'} {allowed[-1]}"
            found = " ".join(self.lines[name].words[:count])
            raise self.lines[name].refusal(
                f"{name} is '{found}', where {count} of {span} should be. See Box 1 of the paper "
                "for the order of the lines."
            )
        return [int(value or 0) for value in values]

    @property
    def years(self) -> list[int]:
        """The jump-off year, and each fifth year after it up to the end of the projection."""
        count = self.whole("NY", range(1, 41))[0] + 1
        years = self.whole("YEAR", range(1500, 2501), count)
        if years != list(range(years[0], years[0] + 5 * count, 5)):
            raise self.lines["YEAR"].refusal("the years must be five apart.")
        return years

    def file(self, name: str) -> list[Line]:
        """Read the file that a parameter names. A file given as 0 has no lines."""
        if name not in self.lines or (stated := self.text(name).replace("\\", "/")) == "0":
            return []
        path = self.folder / stated
        # File sets made on Windows may spell a file's name in another letter case.
        nearby = {each.name.lower(): each for each in path.parent.glob("*") if each.is_file()}
        if not path.is_file() and path.name.lower() not in nearby:
            hint = suggestion(path.name, [each.name for each in nearby.values()])
            raise self.lines[name].refusal(f"there is no file {stated} ({name}). {hint}")
        return read_lines(path if path.is_file() else nearby[path.name.lower()], self.notes)

    def required(self, name: str) -> list[Line]:
        if not (lines := self.file(name)):
            raise self.lines[name].refusal(f"{name} is 0, but that file is needed. Name it.")
        return lines


def read_parameters(path: Path, notes: Notes) -> Parameters:
    lines = read_lines(path, notes)
    # The title may be an empty line.
    lines = lines[1:] if lines[0].number == 1 else lines
    if not lines or not (lines[0].words[0].isdecimal() and 0 < int(lines[0].words[0]) < 1000):
        raise RegiopopError(
            f"{path.name}: is no MULTIPOLES parameter file, whose second line has the number of "
            "countries."
        )
    internal = [f"INIRM({place})" for place in range(1, int(lines[0].words[0]) + 1)]
    names = (*_NUMBERS, *_LISTS, *_BEFORE, *internal, *_AFTER)
    if len(lines) < len(names):
        raise RegiopopError(
            f"{path.name}: has {len(lines)} lines after its title, and {len(internal)} countries "
            f"need {len(names)}. See Box 1 of the paper."
        )
    named = {name: line for name, line in zip((*names, "INTYPES"), lines, strict=False) if name}
    parameters = Parameters(path.parent, named, notes)
    if parameters.text("NDATA") != "2":
        raise named["NDATA"].refusal("only NDATA 2, rates by age, is described and can be read.")
    if parameters.text("NDATALF") != "2" and parameters.text("INBLF") != "0":
        raise named["NDATALF"].refusal("only NDATALF 2, by region, is described and can be read.")
    for name, instead in _UNDESCRIBED.items():
        if parameters.text(name) != "0":
            raise named[name].refusal(
                f"{name} is '{parameters.text(name)}', an option that the paper does not describe. "
                f"Set it to 0, and use {instead} in the project."
            )
    return parameters


def read_regions(parameters: Parameters) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Each country's regions, and the names of both by their codes."""
    lines = parameters.required("INREG")
    count = int(parameters.text("NS"))
    rows = [(line, next((c for c in line.splits() if len(c) > 2), [""] * 3)) for line in lines]
    countries = [cells for _, cells in rows if cells[2].isdecimal()][:count]
    names = {cells[0]: cells[1] for cells in countries}
    if len(names) < count:
        raise RegiopopError(f"{lines[0].file}: lists {len(names)} countries, and NS is {count}.")
    regions: dict[str, list[str]] = {country: [] for country in names}
    for line, cells in rows:
        if cells[0] in regions and not any(cells is each for each in countries):
            if any(cells[1] in each for each in regions.values()):
                raise line.refusal(f"region {cells[1]} is listed twice.")
            regions[cells[0]].append(cells[1])
            names.setdefault(cells[1], cells[2])
    for country, _, stated, *_ in countries:
        if len(regions[country]) != int(stated) or not regions[country]:
            raise RegiopopError(
                f"{lines[0].file}: {country} should have {stated} regions, and "
                f"{len(regions[country])} are listed."
            )
    return regions, {code: name.replace("_", " ") for code, name in names.items()}
