"""Heston prices against QuantLib's, over random parameters and terms from a day to 50 years."""

import numpy as np
import pytest
import QuantLib as ql
from command import run

TODAY = ql.Date(1, 1, 2020)


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


@pytest.mark.parametrize("seed", range(200))
def test_put_prices_agree_with_quantlib(seed):
    random = np.random.default_rng(seed)
    v0, kappa, theta, eta, days = np.exp(
        random.uniform(np.log([0.005, 0.05, 0.005, 0.05, 1]), np.log([0.5, 15, 0.5, 3, 18250]))
    )
    rho, rate, dividend_yield = random.uniform([-0.95, -0.01, 0], [0.95, 0.08, 0.05])
    days = round(days)
    years = days / 365
    strikes = 100 * np.exp((rate - dividend_yield) * years + np.sqrt(theta * years) * np.array([-1.5, -0.5, 0, 0.7]))

    ql.Settings.instance().evaluationDate = TODAY
    spot = ql.QuoteHandle(ql.SimpleQuote(100))
    heston = ql.HestonModel(ql.HestonProcess(flat(rate), flat(dividend_yield), spot, v0, kappa, theta, eta, rho))
    engine = ql.AnalyticHestonEngine(
        heston, ql.AnalyticHestonEngine.AngledContour, ql.FourierIntegration.expSinh(1e-12)
    )
    theirs = []
    for strike in strikes:
        put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.EuropeanExercise(TODAY + days))
        put.setPricingEngine(engine)
        theirs.append(put.NPV())

    model = f"heston;v0={v0};kappa={kappa};theta={theta};eta={eta};rho={rho}"
    terms = {"strike": ",".join(map(str, strikes)), "years": years, "rate": rate, "dividend-yield": dividend_yield}
    ours = run("put-price", model, "--spot=100", *(f"--{name}={value}" for name, value in terms.items()))
    assert [row["put_price"] for row in ours] == pytest.approx(theirs, abs=1e-8, rel=0)
