"""The regression DLM's 60,000 discounts on the monthly TSE, 1960 to 1992."""

import math
from collections.abc import Iterator

import numpy as np
from harness import Array, Job, column, fit
from numba import njit

Best = tuple[float, float, float, float]


def search(y: Array, x: Array) -> Best:
    """The textbook recursion at each point. The log-gammas depend only on kappa, and are computed once for each."""
    design = np.column_stack((np.ones(3), x[:3]))
    c0 = np.linalg.inv(design.T @ design)
    m0 = c0 @ (design.T @ y[:3])
    d0 = np.sum((y[:3] - design @ m0) ** 2)
    best = (-np.inf, 0.0, 0.0, 0.0)
    for kappa in np.arange(95, 101) / 100:
        n, constant = 1.0, 0.0
        for _ in range(3, len(y)):
            constant += math.lgamma((kappa * n + 1) / 2) - math.lgamma(kappa * n / 2) - 0.5 * math.log(math.pi)
            n = kappa * n + 1
        for delta_alpha in np.arange(1, 101) / 100:
            for delta_beta in np.arange(1, 101) / 100:
                alpha, beta, a, b, c = m0[0], m0[1], c0[0, 0], c0[0, 1], c0[1, 1]
                n, d, loglik = 1.0, d0, constant
                for t in range(3, len(y)):
                    a, c = a / delta_alpha, c / delta_beta
                    gain_alpha, gain_beta = a + b * x[t], b + c * x[t]
                    q, error = 1 + gain_alpha + gain_beta * x[t], y[t] - alpha - beta * x[t]
                    n, d = kappa * n + 1, kappa * d
                    loglik -= 0.5 * (math.log(q * d) + n * math.log(1 + error * error / (q * d)))
                    d += error * error / q
                    gain_alpha, gain_beta = gain_alpha / q, gain_beta / q
                    alpha, beta = alpha + gain_alpha * error, beta + gain_beta * error
                    a, b, c = a - gain_alpha**2 * q, b - gain_alpha * gain_beta * q, c - gain_beta**2 * q
                if loglik > best[0]:
                    best = (loglik, delta_alpha, delta_beta, kappa)
    return best


def jobs() -> Iterator[Job]:
    months = slice(48, 444)
    close, yields, cpi = (column("tse_monthly.csv", name)[months] for name in ("close", "dividend_yield_pct", "cpi"))
    returns = np.log(close[1:] * (1 + yields[1:] / 1200) / close[:-1]) - np.diff(np.log(cpi))
    rows, compiled = np.column_stack((returns, yields[:-1])), njit(error_model="numpy")(search)

    def ours() -> list[float]:
        model = fit("dlm", rows)
        return [model[name] for name in ("loglik", "delta_alpha", "delta_beta", "kappa")]

    def agree(found: list[float], expected: Best) -> bool:
        return bool(np.allclose(found, expected, rtol=0, atol=1e-6))

    yield Job("`dlm` grid, 60,000 points x 395 months", "Numba loop", ours, lambda: compiled(returns, yields), agree)
