"""Scenarios asked for one at a time and in order, as an engine's loop asks for them, beside one batch."""

import ctypes
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, Model, call, compiled, entry_point, model, on_lanes, simulate

_path = entry_point(
    "simulator_path", ctypes.c_int32, ctypes.c_void_p, ctypes.c_uint64, ctypes.c_void_p, ctypes.c_size_t
)


@compiled
def ask_in_order(simulator: int, out: Array) -> Array:
    """The loop is compiled, since Python's own call would cost more than a scenario."""
    for scenario in range(len(out)):
        if _path(simulator, scenario, out[scenario].ctypes.data, out[scenario].size):
            raise RuntimeError("a scenario was refused")
    return out


def one_at_a_time(of: Model, out: Array, options: str) -> Array:
    simulator = ctypes.c_void_p()
    call("simulator_new", of, 1, out.shape[1], on_lanes(options), ctypes.byref(simulator))
    ask_in_order(simulator.value, out)
    entry_point("simulator_free", None, ctypes.c_void_p)(simulator)
    return out


def jobs() -> Iterator[Job]:
    for name, series in (("hardy-tse", "index"), ("sample:economy", "discount,shares"), ("airg-2019-12", "us,par.10")):
        of, options = model(name), f"threads=1;series={series}"
        ours, theirs = np.empty((2, 10_000, 360, len(series.split(","))))
        yield Job(
            f"`{name}`, 10,000 x 360, one scenario at a time",
            "its own batch",
            partial(one_at_a_time, of, ours, options),
            partial(simulate, of, theirs, options),
            np.array_equal,
            has_lanes=False,
        )
