"""Scenarios, written straight into NumPy's memory."""

import operator
from ctypes import byref, c_size_t, c_uint64, c_void_p, create_string_buffer

import numpy as np

from ._binding import encode
from ._core import Model, ModelLike, Option, library, option_text
from ._table import Array


def _whole(name: str, value: int | None) -> int:
    """ctypes would wrap a negative or oversized number in silence."""
    if value is None:
        raise TypeError(f"{name} is needed")
    if not 0 <= operator.index(value) < 2**64:
        raise ValueError(f"{name} must be a whole number from 0 to 2^64 - 1, not {value}")
    return int(value)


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
    start = c_uint64(_whole("seed", seed)), c_uint64(_whole("first_scenario", first_scenario))
    count, steps = _whole("count", count), _whole("steps", steps)
    native, check, text = library().native, library().check, encode(option_text(options))
    handle, length, names = c_void_p(), c_size_t(), create_string_buffer(4096)
    json = (model if isinstance(model, Model) else Model(model)).to_json()
    try:
        check(native.esg_model_new(encode(json), byref(handle)))
        check(native.esg_path_length(handle, c_size_t(steps), text, byref(length)))
        check(native.esg_series_names(handle, text, names, c_size_t(len(names)), None))
        width = names.value.count(b",") + 1
        out = np.empty((count, length.value // width, width))
        buffer = c_void_p(out.ctypes.data), c_size_t(out.size)
        check(native.esg_simulate(handle, *start, c_size_t(count), c_size_t(steps), text, *buffer))
    finally:
        native.esg_model_free(handle)
    return out


def simulate_path(model: ModelLike, seed: int, scenario: int, steps: int, **options: Option) -> Array:
    """One scenario, as `[step, series]`. It has the same bits as that scenario in any batch."""
    path: Array = simulate(model, seed, scenario, 1, steps, **options)[0]
    return path
