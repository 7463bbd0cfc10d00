"""10,000 scenarios of 600 months of `g2`'s deflator and one index, by exact steps, into touched buffers."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, compiled, model, same_endings, simulate

A, SIGMA, B, ETA, RHO, VOLATILITY, WITH_X, WITH_Y = 0.5, 0.012, 0.04, 0.01, -0.75, 0.2, -0.1, 0.2
RATE, STEP, SCENARIOS, STEPS = 0.025, 1 / 12, 10_000, 600
ECONOMY = (
    f"economy;rates=g2;rates.a={A};rates.sigma={SIGMA};rates.b={B};rates.eta={ETA};rates.rho={RHO};rates.curve={RATE};"
    f"shares=lognormal;shares.sigma={VOLATILITY};correlation.shares.rates_x={WITH_X};correlation.shares.rates_y={WITH_Y}"
)


def covariance(years: float) -> Array:
    """Of the shocks to x, y, their integral and the index over so many years, by Gauss-Legendre quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    left = (nodes + 1) * years / 2
    kernels = np.zeros((4, 3, len(left)))
    kernels[0, 0], kernels[1, 1], kernels[3, 2] = SIGMA * np.exp(-A * left), ETA * np.exp(-B * left), VOLATILITY
    kernels[2, 0], kernels[2, 1] = -SIGMA * np.expm1(-A * left) / A, -ETA * np.expm1(-B * left) / B
    correlations = np.array([[1, RHO, WITH_X], [RHO, 1, WITH_Y], [WITH_X, WITH_Y, 1]])
    return np.array(np.einsum("imt,mn,jnt,t->ij", kernels, correlations, kernels, weights * years / 2))


def plain_loop(generator: np.random.Generator, root: Array, certain: Array, out: Array) -> Array:
    kept_x, kept_y = math.exp(-A * STEP), math.exp(-B * STEP)
    for scenario in range(out.shape[0]):
        x = y = integral = log_index = 0.0
        for step in range(out.shape[1]):
            z0, z1 = generator.standard_normal(), generator.standard_normal()
            z2, z3 = generator.standard_normal(), generator.standard_normal()
            interest = certain[step] + x * (1 - kept_x) / A + y * (1 - kept_y) / B
            interest += root[2, 0] * z0 + root[2, 1] * z1 + root[2, 2] * z2
            x, y = kept_x * x + root[0, 0] * z0, kept_y * y + root[1, 0] * z0 + root[1, 1] * z1
            integral += interest
            log_index += interest - 0.5 * VOLATILITY**2 * STEP
            log_index += root[3, 0] * z0 + root[3, 1] * z1 + root[3, 2] * z2 + root[3, 3] * z3
            out[scenario, step, 0], out[scenario, step, 1] = math.exp(-integral), math.exp(log_index)
    return out


def jobs() -> Iterator[Job]:
    certain = RATE * STEP + np.diff([covariance(step * STEP)[2, 2] for step in range(STEPS + 1)]) / 2
    ours, theirs = np.ones((SCENARIOS, STEPS, 2)), np.ones((SCENARIOS, STEPS, 2))
    yield Job(
        "`g2` deflator and one index, 10,000 x 600, one thread",
        "Numba loop",
        partial(simulate, model(ECONOMY), ours, "threads=1;series=discount,shares"),
        partial(compiled(plain_loop), np.random.default_rng(1), np.linalg.cholesky(covariance(STEP)), certain, theirs),
        same_endings,
    )
