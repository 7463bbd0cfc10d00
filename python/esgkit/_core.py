"""The library, models, and the passage of Python values through the catalogue."""

from __future__ import annotations

import functools
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _binding
from ._notes import announce
from ._table import Table, as_array

Text: TypeAlias = str | os.PathLike[str]
Numbers: TypeAlias = ArrayLike
Data: TypeAlias = Table | Mapping[str, Any] | ArrayLike | Text
Option: TypeAlias = float | str | os.PathLike[str] | Iterable[float | str] | Mapping[str, Any] | None
Entries: TypeAlias = str | Mapping[str, Option]


@functools.cache
def library() -> _binding.Library:
    """The library that the wheel carries, unless ESGKIT_LIBRARY names another."""
    return _binding.Library(os.environ.get("ESGKIT_LIBRARY") or Path(__file__).with_name(_binding.LIBRARY_NAME))


class Model:
    """An immutable model, from a preset's name, `name;key=value` text, JSON, or the `Path` of its JSON or of a set.

    Keywords replace entries: `Model("za-2018", mu_q=0.045)`, or `Model(economy, shares={"sigma": 0.25})` for those of a
    part. It can be compared, hashed and pickled.
    """

    def __init__(self, source: ModelLike, /, **overrides: Option) -> None:
        block = library().call("model", _model(source), option_text(overrides)) if overrides else _model(source)
        announce(self._read(block))

    def _read(self, block: object) -> tuple[str, ...]:
        """Takes its value from a block, and gives the warnings that this carries."""
        result = library().call("model_json", block)
        self._json = str(result.rows[0][0])
        return result.notes

    @property
    def name(self) -> str:
        """The family, such as rsln2."""
        return str(json.loads(self._json)["model"])

    @property
    def params(self) -> dict[str, float]:
        """The parameters, in the family's order. Those of a part follow its name."""
        fields = json.loads(self._json)
        parts = fields.get("parts", {}).items()
        of_parts = {f"{name}.{key}": value for name, part in parts for key, value in part.get("params", {}).items()}
        return of_parts | dict(fields.get("params", {}))

    def __getitem__(self, name: str) -> Any:
        """Any entry of its block, such as "mu1", "se.mu1", "loglik" or "status"."""
        return library().call("model_get", self._json, name).rows[0][0]

    def to_json(self) -> str:
        """Text that reads back to the same bits."""
        return self._json

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        return repr(Table(library().call("model", self._json)))


ModelLike: TypeAlias = Model | Text
Parts: TypeAlias = Mapping[str, ModelLike | Mapping[str, Option]] | ModelLike


def _model(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        is_set = Path(value).is_dir() or Path(value).name == "manifest.json"
        return os.path.abspath(value) if is_set else Path(value).read_text("utf-8")
    return value.to_json() if isinstance(value, Model) else value


def quiet_model(source: Any) -> Model:
    """A model for a call that gives its warnings itself."""
    if isinstance(source, Model):
        return source
    model = Model.__new__(Model)
    model._read(_model(source))
    return model


def _part(value: Any) -> Any:
    return option_text(value) if isinstance(value, Mapping) else _model(value)


def _parts(value: Any) -> Any:
    return [[name, _part(part)] for name, part in value.items()] if isinstance(value, Mapping) else _model(value)


def _word(name: str, value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(_word(name, part) for part in value)
    if ";" in str(value):
        raise ValueError(f"option {name} cannot hold a semicolon")
    return str(value)


def option_text(options: Mapping[str, Option]) -> str:
    """`from_=1990, series=["a", "b"], fix={"mu": 0}` as `from=1990;series=a,b;fix.mu=0`.

    Two underscores stand for a dot, as in `curve__instrument`. None is left out.
    """
    parts = []
    for name, value in options.items():
        if isinstance(value, Mapping):
            parts.append(option_text({f"{name}.{key}": entry for key, entry in value.items()}))
        elif value is not None:
            parts.append(f"{name.removesuffix('_').replace('__', '.')}={_word(name, value)}")
    return ";".join(filter(None, parts))


def _unmasked(values: Any) -> Any:
    """Puts NaN in place of masked values, which NumPy's own conversions would reveal."""
    return np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else values


def _cells(values: Any) -> list[Any]:
    array = np.asarray(_unmasked(values))
    if array.dtype.kind == "M":
        array = array.astype(str if np.datetime_data(array.dtype)[0] in "YM" else "datetime64[D]")
    if array.ndim > 2:
        raise ValueError(f"an argument can have rows and columns, but this one has {array.ndim} dimensions")
    if array.dtype == object:
        # The missing value of pandas' own types is no number.
        array = np.frompyfunc(lambda cell: math.nan if type(cell).__name__ == "NAType" else cell, 1, 1)(array)
    return list(np.atleast_1d(array).tolist())


def _from_pandas(frame: Any) -> Any:
    """A frame as named columns, or as bare rows if it has no names. Its index counts if it has dates or a name."""
    is_square = len(frame.columns) > 1 and set(frame.index) == set(frame.columns)
    labels = {}
    if hasattr(frame.index, "year"):
        labels = {"date": frame.index.astype(str).str[:10]}
    elif is_square and all(isinstance(name, str) for name in frame.index):
        labels = {"name": frame.index}  # The row names of a labelled matrix.
    elif any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    if not labels and not any(isinstance(name, str) for name in frame.columns):
        return _cells(frame)
    return labels | {name: frame[name] for name in frame.columns}


def _data(value: Any) -> Any:
    if isinstance(value, Model) or (isinstance(value, str | os.PathLike) and os.path.isdir(value)):
        return _model(value)  # A set of scenarios.
    if isinstance(value, os.PathLike) or (isinstance(value, str) and not value.startswith(("sample:", "{"))):
        return library().call("read", os.fspath(value))
    if hasattr(value, "to_frame") and hasattr(value, "index"):
        value = value.to_frame(value.name or "value")
    if hasattr(value, "columns") and hasattr(value, "index"):
        value = _from_pandas(value)
    if not isinstance(value, Mapping):
        return _plain(value)
    columns = [[str(name), *_cells(column)] for name, column in value.items()]
    if len(set(map(len, columns))) > 1:
        raise ValueError("the columns differ in length")
    return list(zip(*columns, strict=True))


def _book(value: Any) -> Any:
    """In a book a blank leaves a feature out, and NaN is the only blank that an array of floats has."""
    if isinstance(value, str | os.PathLike) and os.path.isfile(value):
        return os.path.abspath(value)  # The library reads a long file in pages.
    rows = _data(value)
    if not isinstance(rows, list):
        return rows
    return [[None if _is_nan(cell) else cell for cell in row] if isinstance(row, list | tuple) else row for row in rows]


def _files(value: Any) -> Any:
    """A path, several paths, or the scenarios themselves."""
    if isinstance(value, list | tuple) and all(isinstance(path, str | os.PathLike) for path in value):
        return [os.fspath(path) for path in value]
    return _plain(value) if isinstance(value, str | os.PathLike) else _data(value)


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return value._cells
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return option_text(value)
    return _cells(value) if hasattr(value, "__array__") else value


@functools.cache
def _kinds(function: str) -> list[str]:
    """The kind of each argument, with kinds of their own for a book of policies and the files of an import."""
    listed = library().call("arguments", function).rows[1:]
    return [{"policies": "book", "files": "files"}.get(str(name), str(kind)) for name, kind, *_ in listed]


def _run(function: str, arguments: Iterable[Any]) -> _binding.Table:
    by_kind = {"model": _model, "data": _data, "book": _book, "files": _files, "parts": _parts}
    readers = iter([by_kind.get(kind, _plain) for kind in _kinds(function)])
    result = library().call(function, *(next(readers, _plain)(argument) for argument in arguments))
    announce(result.notes)
    return result


def call(function: str, *arguments: object) -> Any:
    """Calls a function of the catalogue by name. Gives a `Table`, an array or one value. None takes a default."""
    result = _run(function, arguments)
    if result.has_header:
        return Table(result)
    array = as_array(result.rows)
    return result.rows[0][0] if array.size == 1 else array[:, 0] if array.shape[1] == 1 else array


def call_for_table(function: str, *arguments: object) -> Table:
    return Table(_run(function, arguments))


def call_for_model(function: str, *arguments: object) -> Model:
    return quiet_model(_run(function, arguments))


def call_elementwise(function: str, *arguments: Any) -> Any:
    """Broadcasts the array arguments by NumPy's rules, and gives a result of their shape."""
    given = list(arguments)
    places = [at for at, kind in enumerate(_kinds(function)) if kind == "array" and given[at] is not None]
    arrays = np.broadcast_arrays(*(np.asarray(_unmasked(given[at]), dtype=np.float64) for at in places))
    shape = arrays[0].shape if arrays else ()
    if 0 in shape:
        return np.empty(shape)
    for at, array in zip(places, arrays, strict=True):
        given[at] = array.ravel()
    result = as_array(_run(function, given).rows).reshape(shape)
    return result if shape else float(result)
