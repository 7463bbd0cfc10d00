"""Scenarios, written straight into NumPy's memory or into files."""

import contextlib
import operator
import os
from collections.abc import Iterator
from ctypes import byref, c_size_t, c_uint64, c_void_p, create_string_buffer
from pathlib import Path

import numpy as np

from ._binding import encode
from ._core import ModelLike, Option, Text, library, option_text, quiet_model
from ._notes import announce
from ._table import Array


def _whole(name: str, value: int | None) -> int:
    """ctypes would wrap a negative or oversized number in silence."""
    if value is None:
        raise TypeError(f"{name} is needed")
    if not 0 <= operator.index(value) < 2**64:
        raise ValueError(f"{name} must be a whole number from 0 to 2^64 - 1, not {value}")
    return int(value)


def _start(seed: int, first_scenario: int) -> tuple[c_uint64, c_uint64]:
    return c_uint64(_whole("seed", seed)), c_uint64(_whole("first_scenario", first_scenario))


@contextlib.contextmanager
def _handle(model: ModelLike) -> Iterator[c_void_p]:
    handle = c_void_p()
    try:
        library().check(library().native.esg_model_new(encode(quiet_model(model).to_json()), byref(handle)))
        yield handle
    finally:
        library().native.esg_model_free(handle)


def finish(status: int) -> None:
    """Raises the error of a typed call, or else issues its warnings."""
    library().check(status)
    announce(library().notes())


def simulate(
    model: ModelLike,
    seed: int,
    first_scenario: int = 0,
    count: int | None = None,
    steps: int | None = None,
    **options: Option,
) -> Array:
    """A range of scenarios, as `[scenario, step, series]`. Each depends only on the model, the seed and its number.

    `count` and `steps` are needed. `series_names` takes the same options, and names the last axis.
    """
    start = _start(seed, first_scenario)
    count, steps = _whole("count", count), _whole("steps", steps)
    native = library().native
    check = library().check
    text = encode(option_text(options))
    length, name_bytes = c_size_t(), c_size_t()
    with _handle(model) as handle:
        check(native.esg_path_length(handle, c_size_t(steps), text, byref(length)))
        check(native.esg_series_names(handle, text, None, c_size_t(0), byref(name_bytes)))
        names = create_string_buffer(name_bytes.value + 1)
        check(native.esg_series_names(handle, text, names, c_size_t(len(names)), None))
        width = names.value.count(b",") + 1
        out = np.empty((count, length.value // width, width))
        buffer = c_void_p(out.ctypes.data), c_size_t(out.size)
        finish(native.esg_simulate(handle, *start, c_size_t(count), c_size_t(steps), text, *buffer))
    return out


def simulate_path(model: ModelLike, seed: int, scenario: int, steps: int, **options: Option) -> Array:
    """One scenario, as `[step, series]`. It has the same bits as that scenario in any batch."""
    path: Array = simulate(model, seed, scenario, 1, steps, **options)[0]
    return path


def export(
    model: ModelLike,
    folder: Text,
    seed: int,
    first_scenario: int = 0,
    count: int | None = None,
    steps: int | None = None,
    **options: Option,
) -> Path:
    """Writes scenarios and their manifest into a new folder, which appears only when complete, and gives its path.

    The options are those of `simulate`, and `layout`: "long" or "wide" for CSV, or "parquet".
    """
    start = _start(seed, first_scenario)
    size = c_size_t(_whole("count", count)), c_size_t(_whole("steps", steps))
    texts = encode(option_text(options)), encode(os.fspath(folder))
    with _handle(model) as handle:
        finish(library().native.esg_export(handle, *start, *size, *texts))
    return Path(folder)


def verify(folder: Text) -> None:
    """Raises `EsgError` unless a folder from `export` or `run` matches its record, and fresh work gives every value."""
    finish(library().native.esg_verify(encode(os.fspath(folder))))


def regenerate(manifest: Text, folder: Text) -> Path:
    """Writes the scenarios that a manifest, or the folder that holds it, describes into a new folder."""
    finish(library().native.esg_regenerate(encode(os.fspath(manifest)), encode(os.fspath(folder))))
    return Path(folder)
