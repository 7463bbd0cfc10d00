"""Regressions and dynamic linear models against statsmodels, SciPy and the thesis's formulas in long decimals."""

import json
from decimal import Decimal, localcontext

import numpy as np
import pytest
import statsmodels.api as sm
from command import csv, run
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.rolling import RollingOLS
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter


def market(count, overlap=1, seed=3):
    rng = np.random.default_rng(seed)
    yields = 3.5 + np.convolve(rng.normal(0, 0.2, count + 29), 0.9 ** np.arange(30), "valid")
    noise = np.convolve(rng.normal(0, 0.05, count + overlap - 1), np.ones(overlap), "valid")
    return 0.02 * yields - 0.06 + noise, yields


def rows(returns, yields):
    return csv(**{"log_return": returns, "yield": yields})


def braces(matrix):
    return "{" + ";".join(",".join(map(repr, row)) for row in np.atleast_2d(matrix).tolist()) + "}"


def numbers(table, name):
    return np.array([np.nan if row[name] is None else row[name] for row in table], dtype=float)


def entries(data, *words):
    model = run("fit", "-", *words, stdin=data)
    return lambda name: run("model-get", json.dumps(model), name)


def test_regression_and_its_errors_match_statsmodels():
    returns, yields = market(120, overlap=3)
    design = sm.add_constant(yields)
    ours = entries(rows(returns, yields), "regression", "--overlap", 3, "--lags", 6)
    theirs = sm.OLS(returns, design).fit()
    assert_allclose([ours("alpha"), ours("beta")], theirs.params, rtol=1e-10)
    assert_allclose([ours("se_ols.alpha"), ours("se_ols.beta")], theirs.bse, rtol=1e-10)
    assert_allclose([ours("r2"), ours("loglik"), ours("sigma") ** 2], [theirs.rsquared, theirs.llf, theirs.scale])
    newey_west = theirs.get_robustcov_results("HAC", maxlags=6, use_correction=False)
    assert_allclose([ours("se_nw.alpha"), ours("se_nw.beta")], newey_west.bse, rtol=1e-10)

    correlations = sm.tsa.acf(theirs.resid, nlags=40)[1:]
    assert_allclose([ours(f"rho.{lag}") for lag in range(1, 5)], correlations[:4], rtol=1e-9)
    assert ours("rho.outside") == np.sum(abs(correlations) > 2 / np.sqrt(120))

    # Hansen and Hodrick's estimate is the covariance of least squares under a banded error covariance.
    apart = abs(np.subtract.outer(np.arange(120), np.arange(120)))
    banded = np.where(apart < 3, sm.tsa.acovf(theirs.resid)[apart], 0)
    expected = np.linalg.pinv(design) @ banded @ np.linalg.pinv(design).T
    assert_allclose([ours("se.beta") ** 2, ours("cov.alpha.beta")], [expected[1, 1], expected[0, 1]], rtol=1e-9)


def test_moving_windows_match_statsmodels():
    returns, yields = market(90)
    design, data = sm.add_constant(yields), rows(returns, yields)
    rolling = run("rolling-regression", "-", "--window", 30, "--confidence", 0.9, stdin=data)
    theirs = RollingOLS(returns, design, window=30).fit(use_t=True)
    assert_allclose(numbers(rolling, "beta"), theirs.params[29:, 1], atol=1e-9)
    assert_allclose(numbers(rolling, "beta_lower"), theirs.conf_int(0.1)[29:, 0, 1], atol=1e-9)

    backtest = run("regression-backtest", "-", "--window", 30, stdin=data)
    for time, row in enumerate(backtest, 30):
        prediction = sm.OLS(returns[time - 30 : time], design[time - 30 : time]).fit().get_prediction(design[time])
        assert_allclose([row["lower"], row["upper"]], prediction.conf_int(obs=True)[0], atol=1e-9)


def test_known_variances_match_the_kalman_filter_of_statsmodels():
    rng = np.random.default_rng(8)
    count, ahead, variance = 80, 5, 0.7
    design = np.column_stack((np.ones(count + ahead), np.zeros(count + ahead), rng.normal(size=count + ahead)))
    transition = np.array([[1, 1, 0], [0, 0.9, 0], [0.05, 0, 0.8]])
    evolution = np.array([[0.3, 0.02, 0], [0.02, 0.01, 0], [0, 0, 0.1]])
    mean, covariance = np.array([1, 0.2, -1]), np.array([[4, 1, 0], [1, 2, 0.5], [0, 0.5, 3]])
    values = rng.normal(size=count).cumsum()
    values[[7, 30, 31]] = np.nan
    ours = run(
        *("dlm-filter", "-", "--column", "value", "--design", braces(design), "--transition", braces(transition)),
        *("--evolution", braces(evolution), "--prior-mean", "1,0.2,-1", "--prior-covariance", braces(covariance)),
        *("--variance", variance, "--ahead", ahead),
        stdin=csv(value=values, other=np.ones(count)).replace("nan", ""),
    )

    kalman = KalmanFilter(k_endog=1, k_states=3, tolerance=0)
    kalman.bind(np.append(values, np.full(ahead, np.nan)))
    kalman["design"], kalman["obs_cov"] = design.T[None], [[variance]]
    kalman["transition"], kalman["selection"], kalman["state_cov"] = transition, np.eye(3), evolution
    kalman.initialize_known(transition @ mean, transition @ covariance @ transition.T + evolution)
    theirs = kalman.filter()
    assert_allclose(numbers(ours, "forecast"), theirs.forecasts[0], atol=1e-11)
    assert_allclose(numbers(ours, "scale") ** 2, theirs.forecasts_error_cov[0, 0], rtol=1e-11)
    assert_allclose(np.nansum(numbers(ours, "log_density")), theirs.llf_obs.sum(), rtol=1e-12)
    for state in range(3):
        assert_allclose(numbers(ours, f"state_{state + 1}"), theirs.filtered_state[state], atol=1e-11)
        assert_allclose(
            numbers(ours, f"se_state_{state + 1}") ** 2, theirs.filtered_state_cov[state, state], rtol=1e-10
        )


def test_matrices_that_vary_match_the_kalman_filter_of_statsmodels():
    rng = np.random.default_rng(9)
    count, ahead = 40, 4
    design, variances = rng.normal(size=(count + ahead, 2)), rng.uniform(0.2, 3, count + ahead)
    transitions, roots = rng.normal(0, 0.6, (2, count + ahead, 2, 2))
    evolutions, values = roots @ roots.transpose(0, 2, 1), rng.normal(size=count)
    values[[5, 6]] = np.nan
    ours = run(
        *("dlm-filter", "-", "--column", "value", "--design", braces(design), "--ahead", ahead),
        *("--transition", braces(np.vstack(transitions)), "--evolution", braces(np.vstack(evolutions))),
        *("--prior-mean", "1,2", "--prior-covariance", "{1,0;0,1}", "--variances", ",".join(map(str, variances))),
        stdin=csv(value=values, other=np.ones(count)).replace("nan", ""),
    )

    # Its matrices move the state on from each observation, and ours move it to each.
    kalman = KalmanFilter(k_endog=1, k_states=2, tolerance=0)
    kalman.bind(np.append(values, np.full(ahead, np.nan)))
    kalman["design"], kalman["obs_cov"], kalman["selection"] = design.T[None], variances[None, None], np.eye(2)
    kalman["transition"] = np.roll(transitions, -1, axis=0).transpose(1, 2, 0)
    kalman["state_cov"] = np.roll(evolutions, -1, axis=0).transpose(1, 2, 0)
    kalman.initialize_known(transitions[0] @ [1, 2], transitions[0] @ transitions[0].T + evolutions[0])
    theirs = kalman.filter()
    assert_allclose(numbers(ours, "forecast"), theirs.forecasts[0], atol=1e-11)
    assert_allclose(numbers(ours, "scale") ** 2, theirs.forecasts_error_cov[0, 0], rtol=1e-11)
    assert_allclose(numbers(ours, "state_2"), theirs.filtered_state[1], atol=1e-11)


def theorem_3_6(returns, yields, deltas, kappa, lag):
    """Each forecast's time, mean, scale and degrees of freedom, by the printed recursion with 400 digits."""
    y, delta, kappa = [Decimal(v) for v in returns], [Decimal(v) for v in deltas], Decimal(kappa)
    design = np.array([[Decimal(1), Decimal(x)] for x in yields])
    (p, q), (_, r) = design[:3].T @ design[:3]
    inverse = np.array([[r, -q], [-q, p]]) / (p * r - q * q)
    m = inverse @ (design[:3].T @ y[:3])
    n, s = Decimal(1), sum((y[:3] - design[:3] @ m) ** 2)
    c = s * inverse
    for t in range(3, len(y)):
        w = np.diag([c[i, i] * (1 / delta[i] - 1) for i in range(2)])
        if t + lag <= len(y):
            f = design[t + lag - 1]
            yield t + lag - 1, float(f @ m), float((s + f @ (c + lag * w) @ f).sqrt()), float(kappa * n)
        c, n = c + w, kappa * n
        if not y[t].is_nan():
            spread, error = s + design[t] @ c @ design[t], y[t] - design[t] @ m
            gain, later = c @ design[t] / spread, (n * s + s * error * error / spread) / (n + 1)
            m, c, n, s = m + gain * error, later / s * (c - np.outer(gain, gain) * spread), n + 1, later


@pytest.mark.parametrize("lag", [1, 3])
@pytest.mark.parametrize("deltas", [(1, 1), (0.9, 0.97), (0.01, 1), (1, 0.01), (0.01, 0.01)])
def test_discounted_filter_matches_the_printed_recursion(deltas, lag):
    returns, yields = market(50, lag)
    returns[[10, 20, 21]] = np.nan
    fixed = f"fix.delta_alpha={deltas[0]};fix.delta_beta={deltas[1]};fix.kappa=0.96;overlap={lag}"
    path = run("dlm-path", "-", "--options", fixed, stdin=rows(returns, yields).replace("nan", ""))
    with localcontext(prec=400):
        time, mean, scale, dof = map(np.array, zip(*theorem_3_6(returns, yields, deltas, 0.96, lag), strict=True))
    assert np.isnan(numbers(path, "forecast")[: time[0]]).all()
    assert_allclose(numbers(path, "forecast")[time], mean, atol=1e-10)
    assert_allclose(numbers(path, "scale")[time], scale, rtol=1e-9)
    assert_allclose(numbers(path, "upper")[time], stats.t.ppf(0.975, dof, mean, scale), rtol=1e-8)
    assert_allclose(numbers(path, "log_density")[time], stats.t.logpdf(returns[time], dof, mean, scale), atol=1e-8)
