"""What every benchmark uses: the release library through its C ABI, the acceptance data, and the form of a job."""

import contextlib
import csv
import ctypes
import os
import sys
from collections.abc import Callable
from contextvars import ContextVar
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
    has_lanes: bool = True
    """Whether the call takes the option `simd`."""
    rounds: int = 7
    """How many times each side is timed."""


instruction_set: ContextVar[str] = ContextVar("instruction_set", default="auto")


def on_lanes(options: str) -> str:
    """The options, held to the instruction set that is being timed."""
    return options if "simd=" in options else f"{options};simd={instruction_set.get()}"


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


def entry_point(function: str, result: Any, *arguments: Any) -> Any:
    """`esg_<function>` with these types, as compiled code can call it."""
    return ctypes.CFUNCTYPE(result, *arguments)((f"esg_{function}", _library))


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
    return Model("fit", name, data, len(data), data.size // len(data), on_lanes(options))


def simulate(of: Model, out: Array, options: str) -> Array:
    """Fills an array of scenarios by steps, or scenarios by steps by series."""
    call("simulate", of, 1, 0, out.shape[0], out.shape[1], on_lanes(options), out, out.size)
    return out


def _table(value: Any) -> ctypes.c_void_p:
    """A new table from text, from a dictionary of columns, or from a tuple of a function's name and its arguments."""
    table = ctypes.c_void_p()
    if isinstance(value, str):
        call("table_from_text", value, ctypes.byref(table))
    elif isinstance(value, tuple):
        arguments = (ctypes.c_void_p * (len(value) - 1))(*map(_table, value[1:]))
        call("call", value[0], arguments, len(arguments), ctypes.byref(table))
        for argument in arguments:
            _library.esg_table_free(ctypes.c_void_p(argument))
    else:
        texts = {at: cells for at, cells in enumerate(value.values()) if isinstance(cells, list)}
        numbers = np.column_stack(
            [np.zeros(len(cells)) if at in texts else cells for at, cells in enumerate(value.values())]
        )
        call("table_from_numbers", np.vstack([numbers[:1], numbers]), len(numbers) + 1, len(value), ctypes.byref(table))
        for at, name in enumerate(value):
            for row, text in enumerate([name, *texts.get(at, [])]):
                call("table_set_text", table, row, at, text)
    return table


def table_call(*function_and_arguments: Any) -> Array:
    """The numbers of a function's result, below its header."""
    table, (rows, columns, header) = _table(function_and_arguments), (size(), size(), size())
    call("table_shape", table, ctypes.byref(rows), ctypes.byref(columns), ctypes.byref(header))
    out = np.empty((rows.value, columns.value))
    call("table_numbers", table, out, out.size)
    _library.esg_table_free(table)
    return out[header.value :]


def swaption_fit_error(name: str, quotes: dict[str, Array], discounts: Array, options: str) -> float:
    """The root mean square error of esgkit's calibration. `discounts` are by whole years from 0."""
    curve = {"term": np.arange(1.0, len(discounts)), "discount": discounts[1:]}
    return float(table_call("model_get", ("fit", quotes, name, on_lanes(options), curve), "rmse")[0, 0])


def vector_sets() -> list[str]:
    """Those of AVX-512 and AVX2 that this processor has, or else its own one."""
    found = []
    for name in ("avx512", "avx2"):
        with contextlib.suppress(RuntimeError):
            simulate(model("hardy-tse"), np.empty((1, 1)), f"simd={name}")
            found.append(name)
    return found or ["portable"]


def data_path(file: str) -> Path:
    return Path(os.environ["ESGKIT_DATA"]) / file


def column(file: str, name: str) -> Array:
    """A column of the acceptance data, with NaN for blanks."""
    with data_path(file).open(newline="") as lines:
        return np.array([float(row[name] or "nan") for row in csv.DictReader(lines)])


def compiled(loop: Callable[..., Array]) -> Callable[..., Array]:
    """The loop under Numba, with its default settings."""
    return cast(Callable[..., Array], numba.njit(loop))


def same_distribution(ours: Array, theirs: Array) -> bool:
    """Whether two independent samples agree, within five standard errors, at the peer's deciles."""
    levels = np.linspace(0.1, 0.9, 9)
    below = (ours[:, None] <= np.quantile(theirs, levels)).mean(axis=0)
    return bool(np.all(abs(below - levels) < 5 * np.sqrt(levels * (1 - levels) * (1 / len(ours) + 1 / len(theirs)))))


def same_endings(ours: Array, theirs: Array) -> bool:
    """Whether each series has the same distribution at the last step, in arrays of scenarios by steps by series."""
    return all(same_distribution(ours[:, -1, series], theirs[:, -1, series]) for series in range(ours.shape[2]))
