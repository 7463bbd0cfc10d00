"""Bates's model calibrated to the DAX surface: esgkit from four starts, QuantLib from one."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import QuantLib as ql
from harness import Array, Job, column, fit
from job_heston import TODAY, flat, quote


def quantlib_sse(quotes: Array) -> float:
    """The market and the optimiser are those of the Heston job."""
    spot, days = quotes[0, 0], [round(365 * years) for years in quotes[:, 2]]
    knots = sorted(dict(zip([0, *days], [quotes[0, 3], *quotes[:, 3]], strict=True)).items())
    curve = ql.ZeroCurve([TODAY + day for day, _ in knots], [rate for _, rate in knots], ql.Actual365Fixed())
    market = (ql.YieldTermStructureHandle(curve), flat(0.0))
    bates = ql.BatesModel(ql.BatesProcess(*market, quote(spot), 0.0433, 1.0, 0.0433, 1.0, 0.0, 1.1098, -0.1285, 0.1702))
    engine, error = ql.BatesEngine(bates, 64), ql.BlackCalibrationHelper.ImpliedVolError
    options = [
        ql.HestonModelHelper(ql.Period(day, ql.Days), ql.NullCalendar(), spot, row[1], quote(row[5]), *market, error)
        for day, row in zip(days, quotes, strict=True)
    ]
    for option in options:
        option.setPricingEngine(engine)
    bates.calibrate(options, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
    return float(sum(option.calibrationError() ** 2 for option in options))


def jobs() -> Iterator[Job]:
    ql.Settings.instance().evaluationDate = TODAY
    names = ("spot", "strike", "years", "rate", "dividend_yield", "implied_vol")
    quotes = np.column_stack([column("dax_surface_2002.csv", name) for name in names])
    yield Job(
        "Bates calibration, 104 quotes, one thread",
        "QuantLib",
        lambda: fit("bates", quotes, "objective=vol;threads=1")["sse"],
        partial(quantlib_sse, quotes),
        lambda ours, theirs: abs(ours - theirs) < 1e-6,
        10,
    )
