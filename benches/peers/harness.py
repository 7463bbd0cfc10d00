"""What every benchmark uses: the release library through its C ABI, the acceptance data, and the form of a job."""

import csv
import ctypes
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
size = ctypes.c_size_t

_RELEASE = Path(__file__).resolve().parents[2] / "target" / "release"
_NAME = {"darwin": "libesgkit.dylib", "win32": "esgkit.dll"}.get(sys.platform, "libesgkit.so")
_library = ctypes.CDLL(os.environ.get("ESGKIT_LIBRARY", str(_RELEASE / _NAME)))


@dataclass
class Job:
    """One piece of work, done by esgkit and by a peer."""

    name: str
    peer_name: str
    ours: Callable[[], Any]
    peer: Callable[[], Any]
    agree: Callable[[Any, Any], bool]
    """Whether our result and the peer's are the same answer."""
    target: float | None = None


def _to_c(value: object) -> object:
    if isinstance(value, np.ndarray):
        assert value.dtype == np.float64 and value.flags.c_contiguous
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, str):
        return value.encode()
    if isinstance(value, float):
        return ctypes.c_double(value)
    return ctypes.c_uint64(value) if isinstance(value, int) else value


def call(function: str, *arguments: object) -> None:
    """Calls `esg_<function>`. An int is passed as 64 bits, a float as a double and an array as its address."""
    if getattr(_library, f"esg_{function}")(*map(_to_c, arguments)):
        message = ctypes.create_string_buffer(1024)
        _library.esg_last_error(message, size(len(message)))
        raise RuntimeError(message.value.decode())


def number(function: str, *arguments: object) -> float:
    """The result of a call whose last argument receives one number."""
    out = ctypes.c_double()
    call(function, *arguments, ctypes.byref(out))
    return out.value


class Model:
    """The model that `esg_model_new` or `esg_fit` makes from these arguments."""

    def __init__(self, function: str, *arguments: object) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self._free = _library.esg_model_free
        call(function, *arguments, ctypes.byref(self._as_parameter_))

    def __getitem__(self, name: str) -> float:
        return number("model_get", self, name)

    def __del__(self) -> None:
        self._free(self._as_parameter_)


def model(text: str) -> Model:
    return Model("model_new", text)


def fit(name: str, data: Array, options: str = "threads=1") -> Model:
    return Model("fit", name, data, len(data), data.size // len(data), options)


def simulate(of: Model, out: Array, options: str) -> Array:
    """Fills an array of scenarios by steps, or scenarios by steps by series."""
    call("simulate", of, 1, 0, out.shape[0], out.shape[1], options, out, out.size)
    return out


def column(file: str, name: str) -> Array:
    """A column of the acceptance data, with NaN for blanks."""
    with (Path(os.environ["ESGKIT_DATA"]) / file).open(newline="") as lines:
        return np.array([float(row[name] or "nan") for row in csv.DictReader(lines)])


def compiled(loop: Callable[..., Array]) -> Callable[..., Array]:
    """The loop under Numba, with its default settings."""
    return cast(Callable[..., Array], numba.njit(loop))


def same_distribution(ours: Array, theirs: Array) -> bool:
    """Whether two independent samples agree, within five standard errors, at the peer's deciles."""
    levels = np.linspace(0.1, 0.9, 9)
    below = (ours[:, None] <= np.quantile(theirs, levels)).mean(axis=0)
    return bool(np.all(abs(below - levels) < 5 * np.sqrt(levels * (1 - levels) * (1 / len(ours) + 1 / len(theirs)))))
