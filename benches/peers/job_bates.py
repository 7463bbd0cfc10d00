"""Bates's model calibrated to the DAX surface: esgkit from four starts, QuantLib from one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql
from harness import Job, column, fit
from job_heston import TODAY, quantlib_sse


def bates_start(*market: Any) -> tuple[Any, Any]:
    bates = ql.BatesModel(ql.BatesProcess(*market, 0.0433, 1.0, 0.0433, 1.0, 0.0, 1.1098, -0.1285, 0.1702))
    return bates, ql.BatesEngine(bates, 64)


def jobs() -> Iterator[Job]:
    ql.Settings.instance().evaluationDate = TODAY
    names = ("spot", "strike", "years", "rate", "dividend_yield", "implied_vol")
    quotes = np.column_stack([column("dax_surface_2002.csv", name) for name in names])
    yield Job(
        "Bates calibration, 104 quotes, one thread",
        "QuantLib",
        lambda: fit("bates", quotes, "objective=vol;threads=1")["sse"],
        partial(quantlib_sse, quotes, bates_start),
        lambda ours, theirs: abs(ours - theirs) < 1e-6,
    )
