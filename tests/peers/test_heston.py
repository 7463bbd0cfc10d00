"""Heston and Bates prices against QuantLib's at random parameters, and the SSVI fit against SciPy's."""

import numpy as np
import pytest
import QuantLib as ql
from command import DATA, run
from quantlib_market import TODAY, contract_flags, flat, quantlib_put, spot
from scipy.integrate import quad
from scipy.optimize import least_squares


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

    heston = ql.HestonModel(ql.HestonProcess(flat(rate), flat(dividend_yield), spot(), v0, kappa, theta, eta, rho))
    engine = ql.AnalyticHestonEngine(
        heston, ql.AnalyticHestonEngine.AngledContour, ql.FourierIntegration.expSinh(1e-12)
    )
    theirs = [quantlib_put(engine, strike, ql.EuropeanExercise(TODAY + days)) for strike in strikes]

    model = f"heston;v0={v0};kappa={kappa};theta={theta};eta={eta};rho={rho}"
    ours = run("put-price", model, *contract_flags(strikes, years, rate, dividend_yield))
    assert [row["put_price"] for row in ours] == pytest.approx(theirs, abs=1e-8, rel=0)


def lewis_put(parameters, years, moneyness):
    """Bates's undiscounted put on a forward of 1."""
    v0, kappa, theta, eta, rho, rate_of_jumps, nu, delta = parameters

    def integrand(x):
        w, a = 0.5 + 1j * x, x * x + 0.25
        b = kappa - rho * eta * w
        d = np.sqrt(b * b + eta * eta * a)
        g, decay = (b - d) / (b + d), np.exp(-d * years)
        diffusion = kappa * theta * ((b - d) * years - 2 * np.log((1 - g * decay) / (1 - g)))
        diffusion += v0 * (b - d) * (1 - decay) / (1 - g * decay)
        jumps = rate_of_jumps * years * (np.expm1(nu * w + (delta * w) ** 2 / 2) - w * np.expm1(nu + delta**2 / 2))
        return np.exp(diffusion / eta**2 + jumps - 1j * x * np.log(moneyness)).real / a

    return moneyness - np.sqrt(moneyness) / np.pi * quad(integrand, 0, np.inf, epsabs=1e-12, epsrel=1e-12, limit=999)[0]


@pytest.mark.parametrize("seed", range(200))
def test_bates_put_prices_agree_with_quantlib(seed):
    random = np.random.default_rng(seed)
    v0, kappa, theta, eta, rate_of_jumps, delta, days = np.exp(
        random.uniform(np.log([0.01, 0.1, 0.01, 0.05, 0.02, 0.01, 7]), np.log([0.4, 15, 0.4, 2, 4, 0.4, 10950]))
    )
    rho, nu, rate, dividend_yield = random.uniform([-0.9, -0.4, -0.01, 0], [0.9, 0.2, 0.08, 0.05])
    days = round(days)
    years = days / 365
    strikes = 100 * np.exp((rate - dividend_yield) * years + np.sqrt(theta * years) * np.array([-1.5, -0.5, 0, 0.7]))

    market = (flat(rate), flat(dividend_yield), spot())
    bates = ql.BatesModel(ql.BatesProcess(*market, v0, kappa, theta, eta, rho, rate_of_jumps, nu, delta))
    engine = ql.BatesEngine(bates, 1e-12, 1_000_000)
    theirs = [quantlib_put(engine, strike, ql.EuropeanExercise(TODAY + days)) for strike in strikes]
    discount, forward = np.exp(-rate * years), 100 * np.exp((rate - dividend_yield) * years)
    # In one case QuantLib's integral fails, and its puts are worth more than their strikes.
    if theirs[0] > discount * strikes[0]:
        parameters = (v0, kappa, theta, eta, rho, rate_of_jumps, nu, delta)
        theirs = [discount * forward * lewis_put(parameters, years, strike / forward) for strike in strikes]

    model = (
        f"bates;v0={v0};kappa={kappa};theta={theta};eta={eta};rho={rho};lambda={rate_of_jumps};nu={nu};delta={delta}"
    )
    ours = run("put-price", model, *contract_flags(strikes, years, rate, dividend_yield))
    assert [row["put_price"] for row in ours] == pytest.approx(theirs, abs=1e-7, rel=0)


@pytest.mark.skipif(DATA is None, reason="needs ESGKIT_DATA")
def test_the_ssvi_fit_is_that_of_a_search_over_every_parameter():
    path = f"{DATA}/dax_surface_2002.csv"
    level, strike, years, rate, _, quoted = np.loadtxt(path, delimiter=",", skiprows=1).T
    k, (terms, term) = np.log(strike / level) - rate * years, np.unique(years, return_inverse=True)

    def errors(point):
        rho, share, gamma = point[:3]
        theta = np.cumsum(point[3:] ** 2 * np.diff(terms, prepend=0))[term]
        x = k * share * 2 / np.sqrt(1 + abs(rho)) / (theta**gamma * (1 + theta) ** (1 - gamma))
        return np.sqrt(theta / 2 * (1 + rho * x + np.sqrt((x + rho) ** 2 + 1 - rho**2)) / years) - quoted

    bounds = ([-0.999, 0, 0] + [0] * len(terms), [0.999, 1, 0.5] + [5] * len(terms))
    theirs = least_squares(
        errors, [-0.5, 0.5, 0.3] + [0.3] * len(terms), bounds=bounds, ftol=1e-15, xtol=1e-15, gtol=1e-15
    )
    ours = run("fit", path, "ssvi")
    assert ours["fit"]["sse"] == pytest.approx(2 * theirs.cost, abs=1e-10)
    assert list(ours["params"].values())[3:] == pytest.approx(theirs.x[3:], abs=1e-5)
