"""Series diagnostics and the two-regime fit against statsmodels, and GARCH likelihoods against arch."""

import numpy as np
import pytest
from arch import arch_model
from command import ROOT, csv, run
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa import stattools
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

MARKET = np.loadtxt(ROOT / "samples" / "us_market_monthly.csv", delimiter=",", skiprows=1, usecols=1)
NOISE = np.random.default_rng(1).standard_normal((2, 120))
PERSISTENT = np.convolve(NOISE[0], 0.9 ** np.arange(30))[:120]


def named(rows):
    return {row["name"]: row["value"] for row in rows}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("around", "regression"), [("level", "c"), ("trend", "ct")])
@pytest.mark.parametrize("lags", [0, 4, 12, 20])
def test_kpss(around, regression, lags):
    ours = named(run("kpss", "-", "--lags", lags, "--around", around, stdin=csv(x=PERSISTENT)))
    statistic, p_value, *_ = stattools.kpss(PERSISTENT, regression, nlags=lags)
    assert (ours["statistic"], ours["p_value"]) == pytest.approx((statistic, p_value), rel=1e-10)


def test_jarque_bera():
    ours = named(run("describe", "-", stdin=csv(x=PERSISTENT)))
    figures = [ours[name] for name in ("jarque_bera", "jarque_bera_p", "skewness", "kurtosis")]
    assert figures == pytest.approx(list(jarque_bera(PERSISTENT)), rel=1e-10)


def test_correlation_functions():
    rows = run("autocorrelation", "-", "--lags", 15, stdin=csv(x=PERSISTENT))
    assert [row["autocorrelation"] for row in rows] == pytest.approx(stattools.acf(PERSISTENT, nlags=15)[1:], abs=1e-13)
    assert [row["of_squares"] for row in rows] == pytest.approx(stattools.acf(PERSISTENT**2, nlags=15)[1:], abs=1e-13)
    ours = [row["correlation"] for row in run("cross-correlation", "-", stdin=csv(x=PERSISTENT, z=NOISE[0]))]
    assert ours[10:] == pytest.approx(stattools.ccf(PERSISTENT, NOISE[0], adjusted=False)[:11], abs=1e-13)
    assert ours[10::-1] == pytest.approx(stattools.ccf(NOISE[0], PERSISTENT, adjusted=False)[:11], abs=1e-13)


def test_two_regimes_with_their_standard_errors():
    ours = run("fit", "sample:us_market", "rsln2")
    p, errors = ours["params"], ours["fit"]
    point = [1 - p["p12"], p["p21"], p["mu1"], p["mu2"], p["sigma1"] ** 2, p["sigma2"] ** 2]
    model = MarkovRegression(MARKET, 2, switching_variance=True)
    theirs = model.smooth(np.array(point), cov_type="approx")
    assert errors["loglik"] == pytest.approx(theirs.llf, abs=1e-8)
    assert errors["loglik"] >= model.fit().llf - 1e-8
    assert [errors[f"se.{name}"] for name in ("p12", "p21", "mu1", "mu2")] == pytest.approx(theirs.bse[:4], rel=1e-3)
    smoothed = [row["smoothed_2"] for row in run("regime-probabilities", "sample:us_market_rsln2", "sample:us_market")]
    assert smoothed == pytest.approx(theirs.smoothed_marginal_probabilities[:, 1], abs=1e-9)


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize(
    ("name", "form"),
    [("arch", {"q": 0}), ("garch", {}), ("gjr", {"o": 1}), ("egarch", {"vol": "EGARCH", "o": 1})],
)
def test_garch_optima(name, form, dist):
    returns = 100 * MARKET
    ours = run("fit", "-", name, "--dist", dist, "--units", "decimal", stdin=csv(log_return=returns))
    backcast = np.mean((returns - ours["params"]["mu"]) ** 2)
    theirs = arch_model(returns, dist=dist, **form).fit(disp="off", backcast=backcast)
    assert ours["fit"]["loglik"] == pytest.approx(theirs.loglikelihood, abs=0.002)
