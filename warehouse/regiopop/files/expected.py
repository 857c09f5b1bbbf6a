"""What the project expects of a file, which guides the search for its table."""

from dataclasses import dataclass, field

from regiopop.files.sheet import Sheet
from regiopop.labels.dictionary import column_meaning, fold


@dataclass(frozen=True)
class Expected:
    """`names` are the file's possible column names, after `fold`."""

    file: str
    names: frozenset[str]
    value: str | None  # the value column's name; None for a table that has no values
    across: tuple[str, ...] = ()
    # The input table's columns, those that it requires, and those that the project file fills.
    columns: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    given: frozenset[str] = frozenset()
    # The input table's name for each of the file's columns that the project file maps, by `fold`.
    mapped: dict[str, str] = field(default_factory=dict)
    # A header that is a column's name in most files, but a place in this one.
    place: str | None = None
    # The input table's name, which may head its values among other columns of numbers.
    table: str | None = None

    def knows(self, cell: str | None) -> bool:
        if cell is None or cell == self.place:
            return False
        return fold(cell) in self.names or (not cell[-1].isdigit() and bool(column_meaning(cell)))

    def is_value_header(self, cell: str | None) -> bool:
        if cell is None or self.value is None or cell == self.place:
            return False
        return fold(cell) == fold(self.value) or self.value == "value" == column_meaning(cell)

    def meant(self, header: str) -> str:
        """The input table's name for a header, or else its `fold`."""
        found = self.mapped.get(fold(header)) or column_meaning(header)
        return found or column_meaning(header.split(" (")[0]) or fold(header)

    def lacks(self, sheet: Sheet, name: str) -> bool:
        """Whether the input table has this column, and nothing fills it yet."""
        headers = (*sheet.headers, *sheet.titles.values())
        filled = {*map(self.meant, headers), *sheet.aliases, *self.given}
        filled |= {"age"} if "age_reached" in filled else set()
        return name in self.columns and name not in filled
