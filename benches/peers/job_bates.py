"""Bates's model calibrated to the DAX surface: esgkit from four starts, QuantLib from one."""

from collections.abc import Iterator
from typing import Any

import QuantLib as ql
from harness import Job
from job_heston import TODAY, dax_calibration


def bates_start(*market: Any) -> tuple[Any, Any]:
    bates = ql.BatesModel(ql.BatesProcess(*market, 0.0433, 1.0, 0.0433, 1.0, 0.0, 1.1098, -0.1285, 0.1702))
    return bates, ql.BatesEngine(bates, 64)


def jobs() -> Iterator[Job]:
    ql.Settings.instance().evaluationDate = TODAY
    yield dax_calibration("bates", bates_start)
