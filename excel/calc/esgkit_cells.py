"""Calc's values as the library's, and back. Nothing here needs LibreOffice."""

from __future__ import annotations

import math
import os
import platform
import struct
import sys
from typing import TYPE_CHECKING, Any, Tuple  # noqa: UP035

# The extension carries the binding under a name of its own, so that an installed esgkit package cannot replace it.
if TYPE_CHECKING or __package__:
    from esgkit._binding import PATHS as PATHS
    from esgkit._binding import WARNING as WARNING
    from esgkit._binding import Argument, EsgError, Function
    from esgkit._binding import Library as Library
else:
    from esgkit_binding import PATHS as PATHS
    from esgkit_binding import WARNING as WARNING
    from esgkit_binding import Argument, EsgError, Function, Library

SERVICE = "org.esgkit.Functions"
INTERFACE = "org.esgkit.XFunctions"
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
WHY = Function(
    "why",
    "Data and help",
    "The sentence behind the error that an ESG function gave in a cell.",
    (Argument("cell", "text", True, "", "", "The cell that shows the error."),),
    (),
)

NOTES = Function(
    "notes",
    "Data and help",
    "The warnings of the ESG functions in a cell, and their notes on what was read or assumed.",
    (
        Argument("cell", "text", True, "", "", "The cell that holds the formula."),
        Argument("warnings_only", "text", False, "", "", "TRUE leaves out the notes."),
    ),
    (),
)
Rows = Tuple[Tuple[Any, ...], ...]  # noqa: UP006  (Python 3.8 evaluates this line.)

# Calc's codes for #NUM!, #VALUE! and #N/A.
NUM, VALUE, NOT_AVAILABLE = 503, 519, 32767
# ESG_ERROR_NO_SOLUTION, ESG_ERROR_LIMIT and ESG_ERROR_MEMORY.
NUMERICAL_STATUSES = (7, 8, 9)


class CellError(Exception):
    """A failed call: the error value for the cell, and the sentence for ESG.WHY."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def system_name() -> str:
    """The name of this system's library inside the extension."""
    if sys.platform == "win32":
        return f"windows-{'arm' if 'ARM' in sys.version else ''}{8 * struct.calcsize('P')}.dll"
    return f"{sys.platform}-{platform.machine()}.{'dylib' if sys.platform == 'darwin' else 'so'}"


def sheet_name(function: str) -> str:
    return f"ESG.{function.upper()}"


def method_name(function: str) -> str:
    """The name that saved documents hold, so it can never change."""
    return f"esg_{function}"


def needs_document(function: Function) -> bool:
    """Whether it reads dates or a file, and so takes the calling document first, which Calc passes unseen."""
    return function.name in PATHS or any(argument.kind == "data" for argument in function.arguments)


def date_system(day_zero: tuple[int, int, int]) -> int:
    """The system of a document whose day 0 is this year, month and day."""
    systems = {(1899, 12, 30): 1900, (1904, 1, 1): 1904}
    if day_zero not in systems:
        raise CellError(VALUE, "set this document's first date to 1899-12-30 under Tools > Options > Calc > Calculate")
    return systems[day_zero]


def locate(source: str, folder: str) -> str:
    """The path for ESG.READ or ESG.IMPORT. A relative one starts in the document's folder, which may be empty."""
    source = source.strip()
    if source.startswith("sample:") or os.path.isabs(source):
        return source
    if not folder:
        raise CellError(VALUE, "the document has no folder to start from; save it, or give the file's full path")
    return os.path.join(folder, source)


def error_value(code: int) -> float:
    """Calc keeps an error as a NaN with the code in its low bits."""
    return float(struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | code))[0])


def argument_rows(value: Any) -> Rows:
    """An argument as rows, without the blanks that trail them.

    As in the XLL, a range keeps two rows and columns if it had them, so it is never taken for one value or one row.
    """
    rows = value if isinstance(value, tuple) else (("" if value is None else value,),)
    height = next((i + 1 for i in reversed(range(len(rows))) if rows[i].count("") < len(rows[i])), 0)
    width = max((j + 1 for row in rows[:height] for j, cell in enumerate(row) if cell != ""), default=0)
    return tuple(row[: max(width, 2)] for row in rows[: max(height, 2)]) if height else ()


def without_errors(rows: Rows) -> Rows:
    """With a blank for each error, which is None where it is read from cells and NaN in a result."""

    def is_error(cell: object) -> bool:
        return cell is None or (isinstance(cell, float) and math.isnan(cell))

    return tuple(tuple("" if is_error(cell) else cell for cell in row) for row in rows)


def refuse_errors(name: str, rows: Rows) -> None:
    """Calc stops an error in a range before the call, but passes one in an array that a function gave."""
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if isinstance(cell, float) and math.isnan(cell):
                code = struct.unpack("<H6x", struct.pack("<d", cell))[0]
                raise CellError(code or VALUE, f"row {i + 1}, column {j + 1} of {name} holds an error")


def result_cell(cell: float | str | None) -> float | str:
    if cell is None:
        return ""
    return error_value(NOT_AVAILABLE) if isinstance(cell, float) and math.isnan(cell) else cell


def evaluate(library: Library, function: Function, tables: list[Any], system: int) -> tuple[Rows, tuple[str, ...]]:
    """The function's result for these `argument_rows` from a sheet with this date system, and its notes."""
    for index, rows in enumerate(tables):
        refuse_errors(function.arguments[index].name, rows)
    library.set_sheet(system)
    library.limit_results(SHEET_ROWS, SHEET_COLUMNS)
    try:
        result = library.call(function.name, *tables)
    except EsgError as error:
        raise CellError(NUM if error.status in NUMERICAL_STATUSES else VALUE, error.message) from None
    except ValueError as error:
        raise CellError(VALUE, str(error)) from None
    return tuple(tuple(map(result_cell, row)) for row in result.rows), result.notes
