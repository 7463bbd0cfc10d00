"""10,000 scenarios of 600 months of a deflator and seven funds of five-year bonds, one for each rating.

The loop shares each step's exponentials among the ratings, as esgkit does.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, column, compiled, model, same_endings, simulate
from job_currencies import economy
from scipy.linalg import logm

STEP, SCENARIOS, STEPS, TERM = 1 / 12, 10_000, 600, 5.0
RATE, A, VOLATILITY = 0.03, 0.03, 0.008
RECOVERY, PREMIUM, SPEED, MEAN, SIGMA = 0.35, 3.0, 0.1, 4.0, 0.75
RATINGS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]


def accrual(years: float) -> float:
    return -math.expm1(-A * years) / A


def integral_variance(years: Array) -> Array:
    return np.array(VOLATILITY**2 / A**2 * (years + 2 * np.expm1(-A * years) / A - np.expm1(-2 * A * years) / (2 * A)))


def exponents(rates: Array, years: float) -> Array:
    """The constant and the slope in the premium of each mode's log mean."""
    root = np.sqrt(SPEED**2 + 2 * SIGMA**2 * rates)
    below = (root + SPEED) * np.expm1(root * years) + 2 * root
    constant = 2 * SPEED * MEAN / SIGMA**2 * (np.log(2 * root / below) + (SPEED + root) * years / 2)
    return np.array([constant, -2 * rates * np.expm1(root * years) / below])


def plain_loop(
    generator: np.random.Generator, root: Array, certain: Array, modes: Array, weights: Array, out: Array
) -> Array:
    kept, premium_kept = math.exp(-A * STEP), math.exp(-SPEED * STEP)
    in_step, when_bought, when_sold = (
        (1 - kept) / A,
        (1 - math.exp(-A * TERM)) / A,
        (1 - math.exp(-A * (TERM - STEP))) / A,
    )
    bought, sold, values = np.empty(7), np.empty(7), np.empty(7)
    for scenario in range(out.shape[0]):
        x, integral, premium = 0.0, 0.0, PREMIUM
        values[:] = 1.0
        for step in range(out.shape[1]):
            for mode in range(7):
                bought[mode] = math.exp(modes[1, mode] + modes[2, mode] * premium)
            z0, z1, z2 = generator.standard_normal(), generator.standard_normal(), generator.standard_normal()
            integral += certain[step, 0] + in_step * x + root[1, 0] * z0 + root[1, 1] * z1
            after = kept * x + root[0, 0] * z0
            riskless = math.exp(certain[step, 1] - when_sold * after + when_bought * x)
            x = after
            mean = MEAN + (premium - MEAN) * premium_kept
            variance = SIGMA**2 * (1 - premium_kept) / SPEED * (premium * premium_kept + MEAN * (1 - premium_kept) / 2)
            psi = variance / mean**2
            if psi <= 1.5:
                square = 2 / psi - 1 + math.sqrt(2 / psi * (2 / psi - 1))
                following = mean / (1 + square) * (math.sqrt(square) + z2) ** 2
            else:
                following = mean * (psi + 1) / 2 * max(-math.log((psi + 1) * math.erfc(z2 / math.sqrt(2)) / 4), 0.0)
            clock, premium = STEP * (premium + following) / 2, following
            for mode in range(7):
                sold[mode] = math.exp(modes[3, mode] + modes[4, mode] * premium - modes[0, mode] * clock)
            out[scenario, step, 0] = math.exp(-integral)
            for rating in range(7):
                price = worth = RECOVERY
                for mode in range(7):
                    price += weights[rating, mode] * bought[mode]
                    worth += weights[rating, mode] * sold[mode]
                values[rating] *= riskless * worth / price
                out[scenario, step, 1 + rating] = values[rating]
    return out


def jobs() -> Iterator[Job]:
    ends = [*RATINGS, "D"]
    matrix = np.column_stack([column("risk_factors/sp_1981-2016_transitions.csv", end) for end in ends])
    matrix /= matrix.sum(axis=1, keepdims=True)
    rates = np.maximum(logm(np.vstack([matrix, np.eye(8)[7]])).real * (1 - np.eye(8)), 0)
    decays, vectors = np.linalg.eig((np.diag(rates.sum(axis=1)) - rates)[:7, :7])
    weights = (1 - RECOVERY) * vectors.real * np.linalg.solve(vectors.real, np.ones(7))
    modes = np.vstack([decays.real, exponents(decays.real, TERM), exponents(decays.real, TERM - STEP)])

    times = np.linspace(0, STEPS * STEP, STEPS + 1, dtype=np.float64)
    interest = RATE * STEP + np.diff(integral_variance(times)) / 2
    of_terms = integral_variance(np.array([TERM - STEP, TERM, STEP]))
    to_bond = RATE * STEP + (of_terms[0] - of_terms[1] + np.diff(integral_variance(times))) / 2
    with_integral = VOLATILITY**2 * accrual(STEP) ** 2 / 2
    of_factor = -(VOLATILITY**2) * math.expm1(-2 * A * STEP) / (2 * A)
    root = np.linalg.cholesky([[of_factor, with_integral], [with_integral, of_terms[2]]])

    credit = f"jlt;recovery={RECOVERY};premium={PREMIUM};speed={SPEED};mean={MEAN};sigma={SIGMA}"
    for start, row in zip(RATINGS, matrix, strict=True):
        credit += "".join(f";transition.{start}.{end}={value}" for end, value in zip(ends, row, strict=True))
    funds = {rating.lower(): f"bond-fund;term={TERM};rating={rating}" for rating in RATINGS}
    text = economy({"rates": f"hull-white;a={A};sigma={VOLATILITY};curve={RATE}", "credit": credit, **funds}, {})
    ours, theirs = np.ones((SCENARIOS, STEPS, 8)), np.ones((SCENARIOS, STEPS, 8))
    certain = np.column_stack([interest, to_bond])
    yield Job(
        "a deflator and seven rated funds, 10,000 x 600, one thread",
        "Numba loop",
        partial(simulate, model(text), ours, f"threads=1;series=discount,{','.join(funds)}"),
        partial(compiled(plain_loop), np.random.default_rng(1), root, certain, modes, weights, theirs),
        same_endings,
    )
