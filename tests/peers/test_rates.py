"""Options on interest rates at random parameters, against QuantLib."""

import random

import pytest
import QuantLib as ql
from command import run

TODAY, DAYS, RATE = ql.Date(15, 1, 2025), ql.SimpleDayCounter(), 0.02


def after(years):
    return TODAY + ql.Period(round(12 * years), ql.Months)


def ours(function, model, **arguments):
    flags = [word for name, value in arguments.items() for word in (f"--{name}", value)]
    return run(function, f"{model};curve={RATE}", *flags)


@pytest.mark.parametrize("seed", range(20))
def test_swaptions_and_bond_options(seed):
    ql.Settings.instance().evaluationDate = TODAY
    draw = random.Random(seed)
    curve = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, RATE, DAYS))
    a, sigma, b, eta = (draw.uniform(*ends) for ends in [(0.02, 1), (0.003, 0.02), (0.01, 0.1), (0.003, 0.01)])
    rho, strike, expiry, tenor = (
        draw.uniform(-0.9, 0.5),
        draw.uniform(0.01, 0.03),
        draw.randint(1, 20),
        draw.randint(1, 20),
    )
    coupons = (1, 2, 4, 12)[seed % 4]
    dates = ql.Schedule([after(expiry + payment / coupons) for payment in range(tenor * coupons + 1)])
    period, calendar = ql.Period(12 // coupons, ql.Months), ql.NullCalendar()
    index = ql.IborIndex("floating", period, 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, DAYS, curve)
    swap = ql.VanillaSwap(ql.Swap.Payer, 1, dates, strike, DAYS, dates, index, 0, DAYS, ql.Unadjusted)
    swaption = ql.Swaption(swap, ql.EuropeanExercise(after(expiry)))
    one, two = ql.HullWhite(curve, a, sigma), ql.G2(curve, a, sigma, b, eta, rho)
    for text, model, engine in [
        (f"hull-white;a={a};sigma={sigma}", one, ql.JamshidianSwaptionEngine(one)),
        (f"g2;a={a};sigma={sigma};b={b};eta={eta};rho={rho}", two, ql.G2SwaptionEngine(two, 10, 1000)),
    ]:
        swaption.setPricingEngine(engine)
        found = ours("swaption-price", f"{text};coupons_per_year={coupons}", expiry=expiry, tenor=tenor, strike=strike)
        assert found == pytest.approx(swaption.NPV(), abs=2e-8)
        price = curve.discount(tenor)
        found = ours("bond-option-price", text, expiry=expiry, tenor=tenor, strike=price)
        assert found == pytest.approx(model.discountBondOption(ql.Option.Put, price, expiry, expiry + tenor), abs=1e-12)


@pytest.mark.parametrize("resets", [1, 2, 4])
def test_caps(resets):
    ql.Settings.instance().evaluationDate = TODAY
    curve = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, RATE, DAYS))
    dates = ql.Schedule([after(2 + payment / resets) for payment in range(5 * resets + 1)])
    period, calendar = ql.Period(12 // resets, ql.Months), ql.NullCalendar()
    index = ql.IborIndex("floating", period, 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, DAYS, curve)
    cap = ql.Cap(ql.IborLeg([1.0], dates, index, DAYS, ql.Unadjusted), [0.025])
    cap.setPricingEngine(ql.AnalyticCapFloorEngine(ql.HullWhite(curve, 0.05, 0.012)))
    terms = {"start": 2, "tenor": 5, "strike": 0.025, "resets-per-year": resets}
    assert ours("cap-price", "hull-white;a=0.05;sigma=0.012", **terms) == pytest.approx(cap.NPV(), abs=1e-12)
