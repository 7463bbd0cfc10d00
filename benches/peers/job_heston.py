"""Heston paths by the QE scheme, and calibration to the DAX surface: esgkit from four starts, QuantLib from one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql
from harness import Array, Job, column, fit, model, same_distribution, simulate

TODAY = ql.Date(5, 7, 2002)
PATHS, MONTHS = 10_000, 360


def flat(rate: float) -> Any:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def quote(value: float) -> Any:
    return ql.QuoteHandle(ql.SimpleQuote(value))


def quantlib_endings() -> Array:
    """Only each path's last value crosses into Python, so that the time is the generator's."""
    scheme = ql.HestonProcess.QuadraticExponentialMartingale
    process = ql.HestonProcess(flat(0.03), flat(0.0), quote(1.0), 0.03, 1.5, 0.06, 0.6, -0.7, scheme)
    draws = ql.GaussianRandomSequenceGenerator(
        ql.UniformRandomSequenceGenerator(2 * MONTHS, ql.UniformRandomGenerator(1))
    )
    generator = ql.GaussianMultiPathGenerator(process, ql.TimeGrid(MONTHS / 12, MONTHS), draws, False)
    return np.array([generator.next().value()[0].back() for _ in range(PATHS)])


def heston_start(*market: Any) -> tuple[Any, Any]:
    """The start of QuantLib's own test of this surface."""
    heston = ql.HestonModel(ql.HestonProcess(*market, 0.1, 1.0, 0.1, 0.5, -0.5))
    return heston, ql.AnalyticHestonEngine(heston, 64)


def quantlib_sse(quotes: Array, start: Callable[..., tuple[Any, Any]]) -> float:
    """The market is that of QuantLib's own test of this surface. `start` gives a model and its engine."""
    spot, days = quotes[0, 0], [round(365 * years) for years in quotes[:, 2]]
    knots = sorted(dict(zip([0, *days], [quotes[0, 3], *quotes[:, 3]], strict=True)).items())
    curve = ql.ZeroCurve([TODAY + day for day, _ in knots], [rate for _, rate in knots], ql.Actual365Fixed())
    market = (ql.YieldTermStructureHandle(curve), flat(0.0))
    (fitted, engine), error = start(*market, quote(spot)), ql.BlackCalibrationHelper.ImpliedVolError
    options = [
        ql.HestonModelHelper(ql.Period(day, ql.Days), ql.NullCalendar(), spot, row[1], quote(row[5]), *market, error)
        for day, row in zip(days, quotes, strict=True)
    ]
    for option in options:
        option.setPricingEngine(engine)
    fitted.calibrate(options, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
    return float(sum(option.calibrationError() ** 2 for option in options))


def dax_calibration(family: str, start: Callable[..., tuple[Any, Any]]) -> Job:
    names = ("spot", "strike", "years", "rate", "dividend_yield", "implied_vol")
    quotes = np.column_stack([column("dax_surface_2002.csv", name) for name in names])
    return Job(
        f"{family.capitalize()} calibration, 104 quotes, one thread",
        "QuantLib",
        lambda: fit(family, quotes, "objective=vol;threads=1")["sse"],
        partial(quantlib_sse, quotes, start),
        lambda ours, theirs: abs(ours - theirs) < 1e-6,
    )


def jobs() -> Iterator[Job]:
    ql.Settings.instance().evaluationDate = TODAY
    heston = model("heston;v0=0.03;kappa=1.5;theta=0.06;eta=0.6;rho=-0.7;substeps=1")
    yield Job(
        "`heston` QE paths, 10,000 x 360, one thread",
        "QuantLib",
        partial(simulate, heston, np.ones((PATHS, MONTHS)), "threads=1;rate=0.03"),
        quantlib_endings,
        lambda ours, theirs: same_distribution(ours[:, -1], theirs),
    )
    yield dax_calibration("heston", heston_start)
