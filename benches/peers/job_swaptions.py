"""Calibration to 100 swaptions of 2016: esgkit from all its starts, and QuantLib from one good one."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql
from harness import Array, Job, column, swaption_fit_error

TODAY, TERMS = ql.Date(5, 2, 2016), (1, 2, 3, 5, 7, 10, 15, 20, 25, 30)
MATRIX, DISCOUNTS = "market/eur_2016-02-05_swaptions_normal.csv", "market/eur_2016-02-05_discount.csv"


def quantlib_error(name: str, discounts: Array, quotes: Array) -> float:
    """The root mean square error in normal volatility. Weighted price errors are those, and need no inversion."""
    days, calendar, year = ql.SimpleDayCounter(), ql.NullCalendar(), ql.Period(1, ql.Years)
    dates = [TODAY + ql.Period(term, ql.Years) for term in range(len(discounts))]
    curve = ql.YieldTermStructureHandle(ql.DiscountCurve(dates, list(discounts), days))
    index = ql.IborIndex("annual", year, 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, days, curve)
    model: Any = ql.G2(curve, 0.5, 0.012, 0.04, 0.01, -0.75) if name == "g2" else ql.HullWhite(curve, 0.01, 0.007)
    engine = ql.G2SwaptionEngine(model, 6.0, 16) if name == "g2" else ql.JamshidianSwaptionEngine(model)
    helpers, vegas = [], []
    for expiry, tenor, quote in quotes:
        periods = (ql.Period(int(expiry), ql.Years), ql.Period(int(tenor), ql.Years))
        kind = (ql.BlackCalibrationHelper.PriceError, ql.nullDouble(), 1.0, ql.Normal)
        helper = ql.SwaptionHelper(
            *periods, ql.QuoteHandle(ql.SimpleQuote(quote)), index, year, days, days, curve, *kind
        )
        helper.setPricingEngine(engine)
        helpers.append(helper)
        vegas.append(discounts[int(expiry) + 1 : int(expiry + tenor) + 1].sum() * math.sqrt(expiry / math.tau))
    search = (ql.LevenbergMarquardt(), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8), ql.NoConstraint())
    model.calibrate(helpers, *search, [vega**-2 for vega in vegas])
    return math.sqrt(np.mean([(it.calibrationError() / vega) ** 2 for it, vega in zip(helpers, vegas, strict=True)]))


def our_error(name: str, discounts: Array, quotes: Array) -> float:
    listed = dict(zip(("expiry", "tenor", "volatility"), quotes.T, strict=True))
    return swaption_fit_error(name, listed, discounts, "threads=1")


def jobs() -> Iterator[Job]:
    ql.Settings.instance().evaluationDate = TODAY
    discounts, expiries = np.array([1.0, *column(DISCOUNTS, "discount")]), list(column(MATRIX, "expiry"))
    quotes = np.array([(e, t, column(MATRIX, str(t))[expiries.index(e)]) for e in TERMS for t in TERMS])
    for name in ("g2", "hull-white"):
        yield Job(
            f"`{name}` calibration, 100 swaptions, one thread",
            "QuantLib",
            partial(our_error, name, discounts, quotes),
            partial(quantlib_error, name, discounts, quotes),
            lambda ours, theirs: abs(ours - theirs) < 0.02e-4,
        )
