"""A ctypes binding over esgkit's C ABI.

The LibreOffice extension bundles this file, so it uses only the standard library and runs on Python 3.8.
In arguments and results alike, None is a blank cell and NaN is a missing one.
"""

from __future__ import annotations

import contextlib
import ctypes
import datetime
import math
import numbers
import os
import sys
from collections.abc import Iterable, Iterator
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_size_t, c_uint32, c_void_p
from typing import Any, NamedTuple

ABI_VERSION = 1
WARNING = "warning: "
# The functions whose first arguments are paths, and how many those are.
PATHS = {"read": 1, "import": 2}
LIBRARY_NAME = {"win32": "esgkit.dll", "darwin": "libesgkit.dylib"}.get(sys.platform, "libesgkit.so")

_CELL_EMPTY, _CELL_TEXT = 0, 2
_LARGEST_EXACT_INTEGER = 2**53
_CELL = [c_void_p, c_size_t, c_size_t]
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "esg_abi_version": (c_uint32, []),
    "esg_last_error": (c_size_t, [c_char_p, c_size_t]),
    "esg_last_notes": (c_size_t, [c_char_p, c_size_t]),
    "esg_set_sheet": (c_int32, [c_int32]),
    "esg_set_result_limit": (None, [c_size_t, c_size_t]),
    "esg_call": (c_int32, [c_char_p, POINTER(c_void_p), c_size_t, POINTER(c_void_p)]),
    "esg_table_new": (c_int32, [c_size_t, c_size_t, POINTER(c_void_p)]),
    "esg_table_from_numbers": (c_int32, [POINTER(c_double), c_size_t, c_size_t, POINTER(c_void_p)]),
    "esg_table_set_number": (c_int32, [*_CELL, c_double]),
    "esg_table_set_text": (c_int32, [*_CELL, c_char_p]),
    "esg_table_shape": (c_int32, [c_void_p, POINTER(c_size_t), POINTER(c_size_t), POINTER(c_size_t)]),
    "esg_table_kind": (c_int32, [*_CELL, POINTER(c_int32)]),
    "esg_table_text": (c_int32, [*_CELL, c_char_p, c_size_t, POINTER(c_size_t)]),
    "esg_table_numbers": (c_int32, [c_void_p, POINTER(c_double), c_size_t]),
    "esg_table_free": (None, [c_void_p]),
}


class EsgError(Exception):
    """A failed call. `status` is one of the header's ESG_ERROR_ codes."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status = status
        self.message = message

    def __str__(self) -> str:
        return self.message


class Table(NamedTuple):
    """A result. A single value is a table of one cell. It can be passed on as an argument."""

    rows: list[list[float | str | None]]
    has_header: bool
    notes: tuple[str, ...] = ()


class Argument(NamedTuple):
    """An argument of a catalogue function. `default` and `example` are "" where there is none."""

    name: str
    kind: str
    required: bool
    default: str
    example: str
    help: str


class Option(NamedTuple):
    """A key that a function's `options` argument accepts."""

    name: str
    default: str
    choices: tuple[str, ...]
    help: str


class Function(NamedTuple):
    """A function of the catalogue."""

    name: str
    category: str
    help: str
    arguments: tuple[Argument, ...]
    options: tuple[Option, ...]


def encode(text: str) -> bytes:
    """Text as the library takes it."""
    if "\0" in text:
        raise ValueError("text for esgkit cannot hold a zero character")
    return text.encode("utf-8", "replace")


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def _as_rows(value: Any) -> list[list[Any]]:
    if isinstance(value, Table):
        return value.rows
    if isinstance(value, dict):
        return [[name, entry] for name, entry in value.items()]
    if not _is_sequence(value):
        return [[value]]
    return [list(row) if _is_sequence(row) else [row] for row in value]


def _as_cell(value: object) -> float | str | None:
    if value is None or isinstance(value, (float, str)):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral) and abs(int(value)) > _LARGEST_EXACT_INTEGER:
        return str(value)  # A double would round a large seed.
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if hasattr(value, "__float__"):
        return float(value)
    raise TypeError(f"a cell must be a number, text, a date or None, not {type(value).__name__}")


def _last(copy: Any) -> str:
    """The text that `esg_last_error` or `esg_last_notes` gives."""
    buffer = ctypes.create_string_buffer(copy(None, 0) + 1)
    copy(buffer, len(buffer))
    return buffer.value.decode()


class Library:
    """The shared library at `path`. Threads may share it. `native` is its ctypes handle, for the typed calls."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.native = ctypes.CDLL(os.fspath(path))
        for name, (result, parameters) in _SIGNATURES.items():
            function = getattr(self.native, name)
            function.restype, function.argtypes = result, parameters
        version = self.native.esg_abi_version()
        if version != ABI_VERSION:
            raise OSError(f"{path} has version {version} of esgkit's interface, but version {ABI_VERSION} is needed")

    def check(self, status: int) -> None:
        """Raises this thread's last error unless `status` is success."""
        if status != 0:
            raise EsgError(status, _last(self.native.esg_last_error))

    def notes(self) -> tuple[str, ...]:
        """The warnings of this thread's last calculation, each starting with WARNING, and then its notes."""
        return tuple(filter(None, _last(self.native.esg_last_notes).split("\n")))

    def set_sheet(self, date_system: int) -> None:
        """Says that this thread's arguments come from a sheet that counts days from 1900 or 1904, or with 0 do not."""
        self.check(self.native.esg_set_sheet(date_system))

    def limit_results(self, rows: int, columns: int) -> None:
        """Makes this thread's calls refuse a larger result before the work starts. 0 means no limit."""
        self.native.esg_set_result_limit(rows, columns)

    def call(self, function: str, *arguments: object) -> Table:
        """Calls a catalogue function.

        An argument is one value, a flat sequence (a column), a sequence of rows, a dict of names and values, or an
        earlier result. None takes the default.
        """
        with contextlib.ExitStack() as tables:
            given = [tables.enter_context(self._table(argument)) for argument in arguments]
            return self.result(self.native.esg_call, encode(function), (c_void_p * len(given))(*given), len(given))

    def result(self, call: Any, *arguments: object) -> Table:
        """The table that a C call gives through its last argument."""
        with self._owned() as result:
            self.check(call(*arguments, byref(result)))
            return self._read(result)

    def catalogue(self) -> list[Function]:
        """Every function, grouped by category."""
        return [self._describe(*row[:3]) for row in self._listing("functions")]

    def _describe(self, name: str, category: str, summary: str) -> Function:
        arguments = (
            Argument(argument, kind, bool(required), default, example, text)
            for argument, kind, required, default, example, text, *_ in self._listing("arguments", name)
        )
        options = (
            Option(option, default, tuple(choices.split(", ")) if choices else (), text)
            for option, default, choices, text, *_ in self._listing("options", name)
        )
        return Function(name, category, summary, tuple(arguments), tuple(options))

    def _listing(self, function: str, *arguments: str) -> list[list[Any]]:
        return [["" if cell is None else cell for cell in row] for row in self.call(function, *arguments).rows[1:]]

    @contextlib.contextmanager
    def _owned(self) -> Iterator[c_void_p]:
        handle = c_void_p()
        try:
            yield handle
        finally:
            self.native.esg_table_free(handle)

    @contextlib.contextmanager
    def _table(self, value: object) -> Iterator[c_void_p]:
        rows = [[_as_cell(cell) for cell in row] for row in _as_rows(value)]
        width = max(map(len, rows), default=0)
        flat = [cell for row in rows for cell in row if isinstance(cell, float)]
        with self._owned() as table:
            if flat and len(flat) == len(rows) * width:
                values = (c_double * len(flat))(*flat)
                self.check(self.native.esg_table_from_numbers(values, len(rows), width, byref(table)))
            else:
                self.check(self.native.esg_table_new(len(rows), width, byref(table)))
                for i, row in enumerate(rows):
                    for j, cell in enumerate(row):
                        if isinstance(cell, str):
                            self.check(self.native.esg_table_set_text(table, i, j, encode(cell)))
                        elif cell is not None:
                            self.check(self.native.esg_table_set_number(table, i, j, cell))
            yield table

    def _read(self, table: c_void_p) -> Table:
        height, width, header_rows = c_size_t(), c_size_t(), c_size_t()
        self.check(self.native.esg_table_shape(table, byref(height), byref(width), byref(header_rows)))
        columns = width.value
        values = (c_double * (height.value * columns))()
        if len(values):
            self.check(self.native.esg_table_numbers(table, values, len(values)))
        cells = [
            self._other_cell(table, *divmod(at, columns)) if math.isnan(value) else value
            for at, value in enumerate(values)
        ]
        rows = [cells[i * columns : (i + 1) * columns] for i in range(height.value)]
        return Table(rows, header_rows.value > 0, self.notes())

    def _other_cell(self, table: c_void_p, row: int, column: int) -> float | str | None:
        kind, length = c_int32(), c_size_t()
        self.check(self.native.esg_table_kind(table, row, column, byref(kind)))
        if kind.value != _CELL_TEXT:
            return None if kind.value == _CELL_EMPTY else math.nan
        self.check(self.native.esg_table_text(table, row, column, None, 0, byref(length)))
        buffer = ctypes.create_string_buffer(length.value + 1)
        self.check(self.native.esg_table_text(table, row, column, buffer, len(buffer), None))
        return buffer.raw[:-1].decode()
