"""What formulas are made of: blocks of cells that have been written, and calls of the library on them."""

from dataclasses import dataclass

from esgkit._binding import Library, Table
from xlsxwriter.utility import quote_sheetname, xl_range_abs

Value = float | str | None
Position = tuple[int, int]


@dataclass(frozen=True)
class Block:
    """Cells that have been written, and their values. As an argument it becomes a reference."""

    sheet: str
    top: int
    left: int
    values: list[list[Value]]
    # Blank rows that a reference also covers, so that a spill may grow.
    spare_rows: int = 0
    # The workbook's name for the cells, if formulas refer to them by one.
    name: str = ""

    @property
    def bottom(self) -> int:
        return self.top + len(self.values) + self.spare_rows - 1

    @property
    def right(self) -> int:
        return self.left + len(self.values[0]) - 1

    @property
    def below(self) -> Position:
        """Where the heading of the next block down goes."""
        return self.bottom + 2, self.left

    @property
    def beside(self) -> Position:
        return self.top - 1, self.right + 2

    def reference(self, seen_from: str = "") -> str:
        if self.name:
            return self.name
        prefix = "" if seen_from == self.sheet else f"{quote_sheetname(self.sheet)}!"
        return f"{prefix}{xl_range_abs(self.top, self.left, self.bottom, self.right)}"

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Block":
        top, left = rows.indices(len(self.values))[0], columns.indices(len(self.values[0]))[0]
        return Block(self.sheet, self.top + top, self.left + left, [row[columns] for row in self.values[rows]])

    def column(self, name: Value) -> "Block":
        """The cells under this header."""
        at = self.values[0].index(name)
        return self.part(slice(1, None), slice(at, at + 1))

    def entry(self, name: str) -> "Block":
        """The cell to the right of this name."""
        at = [row[0] for row in self.values].index(name)
        return self.part(slice(at, at + 1), slice(1, 2))

    def entries(self, first: str, last: str) -> "Block":
        """Names and values, as options or overrides."""
        names = [row[0] for row in self.values]
        return self.part(slice(names.index(first), names.index(last) + 1), slice(0, 2))


@dataclass(frozen=True)
class Call:
    """A function with its arguments, which are values, blocks or other calls."""

    function: str
    arguments: tuple["Value | Block | Call", ...]

    def formula(self, sheet: str) -> str:
        def written(argument: Value | Block | Call) -> str:
            if isinstance(argument, Block):
                return argument.reference(sheet)
            if isinstance(argument, Call):
                return argument.formula(sheet)
            if isinstance(argument, str):
                return '"' + argument.replace('"', '""') + '"'
            return "" if argument is None else repr(argument)

        return f"_xll.ESG.{self.function.upper()}({','.join(map(written, self.arguments))})"

    def result(self, library: Library) -> Table:
        """Its notes include those of the calls inside it."""
        inner: list[str] = []

        def value(argument: Value | Block | Call) -> object:
            if isinstance(argument, Call):
                result = argument.result(library)
                inner.extend(result.notes)
                return result.rows
            return argument.values if isinstance(argument, Block) else argument

        table = library.call(self.function, *map(value, self.arguments))
        return table._replace(notes=tuple(dict.fromkeys([*inner, *table.notes])))


def esg(function: str, *arguments: Value | Block | Call) -> Call:
    return Call(function, arguments)
