"""Results with named columns."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _binding

Array = NDArray[np.float64]


def as_array(cells: Sequence[Any]) -> NDArray[Any]:
    """Floats, with NaN for blank and missing cells; or objects, if any cell holds text."""
    objects = np.array(cells, dtype=object)
    return objects if any(isinstance(cell, str) for cell in objects.flat) else objects.astype(np.float64)


def _show(cell: object, digits: int) -> str:
    return f"{cell:.{digits}g}" if isinstance(cell, float) else "" if cell is None else str(cell)


class Table:
    """`table["name"]` is a column, `numpy.asarray(table)` all of them, and `pandas.DataFrame(dict(table))` a frame."""

    def __init__(self, cells: _binding.Table) -> None:
        self._cells = cells
        self._names = [_show(cell, 15) for cell in cells.rows[0]]

    def keys(self) -> list[str]:
        """The columns' names."""
        return list(self._names)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._names:
            raise KeyError(f"no column {name!r} among {', '.join(self._names)}")
        position = self._names.index(name)
        return as_array([row[position] for row in self._cells.rows[1:]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        """The number of rows under the header."""
        return len(self._cells.rows) - 1

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(as_array(self._cells.rows[1:]).reshape(len(self), len(self._names)), dtype)

    def __repr__(self) -> str:
        rows = self._cells.rows
        ellipsis: list[float | str | None] = ["..."] * len(self._names)
        shown = rows if len(rows) <= 41 else [*rows[:11], ellipsis, *rows[-10:]]
        lines = [[_show(cell, 6) for cell in row] for row in shown]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
