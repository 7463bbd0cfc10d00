"""The stable density against SciPy's, and American puts against QuantLib's, over random parameters."""

import numpy as np
import pytest
import QuantLib as ql
from command import run
from quantlib_market import TODAY, contract_flags, flat, quantlib_put, spot
from scipy.stats import levy_stable


@pytest.mark.parametrize("seed", range(30))
def test_the_stable_density_agrees_with_scipy(seed):
    alpha, beta = np.random.default_rng(seed).uniform([1.1, -1], [2, 1])
    returns = np.array([-0.6, -0.15, -0.04, 0.03, 0.09, 0.4])
    levels = np.exp(returns)
    model = f"log-stable;alpha={alpha};beta={beta};scale=0.03;location=0.005"
    ours = run("rsln-density", model, "--steps=1", "--x=" + ",".join(map(str, levels)))
    theirs = levy_stable.pdf(returns, alpha, beta, loc=0.005, scale=0.03) / levels
    assert [row["rsln_density"] for row in ours] == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_american_puts_agree_with_quantlib_when_the_regimes_are_alike(seed):
    random = np.random.default_rng(seed)
    strike, rate, dividend_yield, volatility = random.uniform([80, 0, 0, 0.1], [125, 0.08, 0.04, 0.4])
    days = int(np.exp(random.uniform(np.log(30), np.log(11000))))

    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, ql.Actual365Fixed())
    process = ql.BlackScholesMertonProcess(
        spot(), flat(dividend_yield), flat(rate), ql.BlackVolTermStructureHandle(surface)
    )
    engine = ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())
    theirs = quantlib_put(engine, strike, ql.AmericanExercise(TODAY, TODAY + days))

    model = f"hardy-tse;annual.sigma1={volatility};annual.sigma2={volatility}"
    ours = run("put-price", model, "--exercise=american", *contract_flags([strike], days / 365, rate, dividend_yield))
    assert ours == pytest.approx(theirs, rel=3e-4, abs=1e-4)
