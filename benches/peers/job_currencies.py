"""10,000 scenarios of 600 months of three currencies, by exact steps: the dollar's deflator, two exchange rates, euro
shares in euros, and a sterling price index."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, compiled, model, same_endings, simulate

STEP, SCENARIOS, STEPS = 1 / 12, 10_000, 600
# The factors of dollar, euro (two), sterling and real sterling rates, each with its speed and volatility.
SPEEDS, SIGMAS = np.array([0.03, 0.5, 0.04, 0.05, 0.1]), np.array([0.01, 0.012, 0.01, 0.009, 0.006])
CURVE_OF = (0, 1, 1, 2, 3)
RATES = np.array([0.04, 0.025, 0.04, 0.04 - math.log(1.03)])
# The euro, the pound, the shares and the price index.
VOLATILITIES = np.array([0.09, 0.09, 0.2, 0.01])
MOTIONS = ["usd_rates", "eur_rates_x", "eur_rates_y", "gbp_rates", "rpi_real", "eur", "gbp", "shares", "rpi_cpi"]
CORRELATIONS = {
    (0, 1): -0.1, (0, 2): 0.3, (0, 3): 0.5, (0, 4): 0.3, (0, 5): -0.2, (0, 6): -0.1, (0, 7): 0.1, (1, 2): -0.75,
    (1, 5): 0.1, (2, 3): 0.2, (2, 5): 0.1, (2, 7): 0.2, (3, 4): 0.4, (3, 6): 0.2, (4, 6): 0.1, (4, 8): -0.1,
    (5, 6): 0.5, (5, 7): -0.3, (6, 7): -0.1, (6, 8): -0.2,
}  # fmt: skip
PARTS = {
    "usd_rates": "hull-white;currency=usd;a=0.03;sigma=0.01;curve=0.04",
    "eur_rates": "g2;currency=eur;a=0.5;sigma=0.012;b=0.04;eta=0.01;rho=-0.75;curve=0.025",
    "gbp_rates": "hull-white;currency=gbp;a=0.05;sigma=0.009;curve=0.04",
    "rpi": "jarrow-yildirim;currency=gbp;a=0.1;sigma=0.006;sigma_cpi=0.01;rho=-0.1;swap=0.03",
    "eur": "fx;currency=eur;spot=1;sigma=0.09",
    "gbp": "fx;currency=gbp;spot=1;sigma=0.09",
    "shares": "lognormal;currency=eur;sigma=0.2",
}


def economy(parts: dict[str, str], correlations: dict[tuple[str, str], float]) -> str:
    entries = [f"{name}={text.replace(';', f';{name}.')}" for name, text in parts.items()]
    return ";".join(["economy", *entries, *(f"correlation.{a}.{b}={value}" for (a, b), value in correlations.items())])


def covariance(years: float) -> Array:
    """Of the shocks to the five factors, the four curves' integrals and the four indices, by quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    left = (nodes + 1) * years / 2
    kernels = np.zeros((13, 9, len(left)))
    for factor, (speed, sigma) in enumerate(zip(SPEEDS, SIGMAS, strict=True)):
        kernels[factor, factor] = sigma * np.exp(-speed * left)
        kernels[5 + CURVE_OF[factor], factor] = -sigma * np.expm1(-speed * left) / speed
    for index, volatility in enumerate(VOLATILITIES):
        kernels[9 + index, 5 + index] = volatility
    matrix = np.eye(9)
    for (first, second), value in CORRELATIONS.items():
        matrix[first, second] = matrix[second, first] = value
    return np.array(np.einsum("imt,mn,jnt,t->ij", kernels, matrix, kernels, weights * years / 2, optimize=True))


def plain_loop(generator: np.random.Generator, root: Array, means: Array, certain: Array, out: Array) -> Array:
    kept = np.exp(-SPEEDS * STEP)
    accrued = (1 - kept) / SPEEDS
    normals, shocks, interest = np.empty(13), np.empty(13), np.empty(4)
    for scenario in range(out.shape[0]):
        factors, logs = np.zeros(5), np.zeros(5)
        for step in range(out.shape[1]):
            for row in range(13):
                normals[row] = generator.standard_normal()
                shock = means[row]
                for column in range(row + 1):
                    shock += root[row, column] * normals[column]
                shocks[row] = shock
            for curve in range(4):
                interest[curve] = certain[step, curve] + shocks[5 + curve]
            for factor in range(5):
                interest[CURVE_OF[factor]] += accrued[factor] * factors[factor]
                factors[factor] = kept[factor] * factors[factor] + shocks[factor]
            logs[0] -= interest[0]
            logs[1] += interest[0] - interest[1] + shocks[9]
            logs[2] += interest[0] - interest[2] + shocks[10]
            logs[3] += interest[1] + shocks[11]
            logs[4] += interest[2] - interest[3] + shocks[12]
            for series in range(5):
                out[scenario, step, series] = math.exp(logs[series])
    return out


def jobs() -> Iterator[Job]:
    of_step = covariance(STEP)
    means = np.concatenate([np.zeros(9), -np.diag(of_step)[9:] / 2])
    # Whatever is in euros, in pounds or in real money loses its covariance with the price of that money.
    for price, shocks in {9: [1, 2, 6, 11], 10: [3, 4, 7, 8, 12], 12: [4, 8]}.items():
        means[shocks] -= of_step[price, shocks]
    variances = [np.diag(covariance(step * STEP))[5:9] for step in range(STEPS + 1)]
    certain = RATES * STEP + np.diff(variances, axis=0) / 2
    text = economy(PARTS, {(MOTIONS[a], MOTIONS[b]): value for (a, b), value in CORRELATIONS.items()})
    ours, theirs = np.ones((SCENARIOS, STEPS, 5)), np.ones((SCENARIOS, STEPS, 5))
    yield Job(
        "three currencies, 13 shocks and 5 series, 10,000 x 600, one thread",
        "Numba loop",
        partial(simulate, model(text), ours, "threads=1;series=discount,eur,gbp,shares.local,rpi.cpi"),
        partial(compiled(plain_loop), np.random.default_rng(1), np.linalg.cholesky(of_step), means, certain, theirs),
        same_endings,
    )
