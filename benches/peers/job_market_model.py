"""The market model on the euro market of February 2025: 10,000 scenarios of 600 months with 100 forwards, which keep
each year's deflator and fifty-year bond; and a calibration to 490 swaptions."""

import csv
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, call, column, compiled, data_path, model, on_lanes, same_endings, swaption_fit_error
from scipy.optimize import least_squares
from scipy.special import ndtr

SCENARIOS, YEARS, FORWARDS, MONTH = 10_000, 50, 100, 1 / 12
SHIFT, A, B, C, D, ANGLE, KAPPA, EPSILON, CEILING = 0.11, 0.0625, 0.0015, 0.035, 0.002, 0.5, 0.25, 1.0, 0.3
DISCOUNTS, CUBE = "market/eur_2025-02-10_discount.csv", "risk_factors/eur_2025-02-10_cube_normal.csv"


def loadings(a: float, b: float, c: float, d: float, angle: float) -> Array:
    """By the years until a forward fixes, from 0, and then by factor."""
    years = np.arange(FORWARDS)
    size, turn = ((a + b * years) * np.exp(-c * years) + d) * (years > 0), angle * (1 - np.exp(-years / 10))
    return np.array(size[:, None] * np.column_stack([np.cos(turn), np.sin(turn)]))


def plain_loop(generator: np.random.Generator, today: Array, gamma: Array, out: Array) -> Array:
    """`today` has each year's forward bond."""
    kept = math.exp(-KAPPA * MONTH)
    for scenario in range(out.shape[0]):
        bonds, variance, deflator = today.copy(), 1.0, 1.0
        for step in range(12 * YEARS):
            year, normal = step // 12, generator.standard_normal()
            mean = 1 + (variance - 1) * kept
            psi = EPSILON**2 * (1 - kept) / KAPPA * (variance * kept + (1 - kept) / 2) / mean**2
            if psi < 1.5:
                square = 2 / psi - 1 + math.sqrt(2 / psi * (2 / psi - 1))
                following = mean / (1 + square) * (math.sqrt(square) + normal) ** 2
            else:
                above = math.erfc(normal / math.sqrt(2)) / 2
                following = max(mean * (psi + 1) / 2 * math.log(2 / ((psi + 1) * above)), 0.0)
            integral, variance = MONTH * (variance + following) / 2, following
            first = math.sqrt(integral) * generator.standard_normal()
            second = math.sqrt(integral) * generator.standard_normal()
            for later in range(year + 1, FORWARDS):
                is_live = bonds[later] > 1 / (1 + CEILING)
                exposure = max(1 + (SHIFT - 1) * bonds[later], 0.0) if is_live else 0.0
                x, y = exposure * gamma[later - year, 0], exposure * gamma[later - year, 1]
                bonds[later] *= math.exp(-x * first - y * second - integral * (x * x + y * y) / 2)
                first, second = first + integral * x, second + integral * y
            if step % 12 == 11:
                deflator *= bonds[year]
                out[scenario, year, 0], out[scenario, year, 1] = deflator, bonds[year + 1 : year + 51].prod()
    return out


def our_scenarios(text: str, out: Array) -> Array:
    options = on_lanes("threads=1;series=discount,bond.50;every=12")
    call("simulate", model(text), 1, 0, SCENARIOS, 12 * YEARS, options, out, out.size)
    return out


class Cube:
    """The frozen approximation's errors in normal volatility, with every swap, strike and frequency in one array."""

    def __init__(self, discounts: Array, swaps: Array, offsets: Array, quotes: Array) -> None:
        self.bonds, self.offsets, self.quotes = discounts[1:] / discounts[:-1], offsets, quotes
        self.expiries, ends = swaps[:, 0].astype(int), swaps.sum(axis=1).astype(int)
        dates = np.arange(1, ends.max() + 1)
        coupons = discounts[dates] * ((dates > self.expiries[:, None]) & (dates <= ends[:, None]))
        annuities = coupons.sum(axis=1)
        self.rates = (discounts[self.expiries] - discounts[ends]) / annuities
        remaining = np.cumsum(coupons[:, ::-1], axis=1)[:, ::-1]
        # The swap rate's derivative by the logarithm of one plus each forward.
        self.slopes = (coupons > 0) * (discounts[ends][:, None] + self.rates[:, None] * remaining) / annuities[:, None]
        nodes, weights = np.polynomial.legendre.leggauss(48)
        self.nodes, self.weights = 20 * (nodes + 1) ** 2 / 4, 20 * (nodes + 1) / 2 * weights

    def errors(self, point: Array) -> Array:
        shift, a, b, c, d, angle, kappa, epsilon = point
        gamma = loadings(a, b, c, d, angle) / (shift + 0.025)
        forwards, years = np.arange(self.slopes.shape[1]), np.arange(self.expiries.max())
        shares = self.slopes * (1 + (shift - 1) * self.bonds[forwards]) / (self.rates + shift)[:, None]
        by_year = np.tensordot(shares, gamma[np.maximum(forwards[:, None] - years, 0)], axes=1)
        variances = (by_year**2).sum(axis=2) * (years < self.expiries[:, None])
        deviation = np.sqrt(variances.sum(axis=1))[:, None]
        frequencies = self.nodes / deviation
        u = (frequencies**2 + 0.25) / 2
        slope, constant = np.zeros_like(u), np.zeros_like(u)
        for variance in variances.T[::-1]:
            decay = np.sqrt(kappa**2 + 2 * epsilon**2 * u * variance[:, None])
            limit, kept = (decay - kappa) / epsilon**2, np.exp(-decay)
            scale = 1 + epsilon**2 * (slope - limit) * (1 - kept) / (2 * decay)
            constant += kappa * (limit + 2 * np.log(scale) / epsilon**2)
            slope = limit + (slope - limit) * kept / scale
        terms = (np.exp(-constant - slope) - np.exp(-u * deviation**2)) * self.weights / (2 * u * deviation)
        rate = (self.rates + shift)[:, None]
        strike, side = rate + self.offsets, np.where(self.offsets < 0, -1, 1)
        logs = np.log(rate / strike)
        d1 = logs / deviation + deviation / 2
        integral = (np.cos(logs[:, :, None] * frequencies[:, None, :]) * terms[:, None, :]).sum(axis=2)
        value = side * (rate * ndtr(side * d1) - strike * ndtr(side * (d1 - deviation)))
        value = np.maximum(value - np.sqrt(rate * strike) / math.pi * integral, 1e-12)
        root = np.sqrt(self.expiries)[:, None]
        normal = self.quotes * root
        for _ in range(5):
            score = abs(self.offsets) / normal
            vega = np.exp(-(score**2) / 2) / math.sqrt(math.tau)
            found = normal * (vega - score * ndtr(-score))
            normal = np.clip(normal + np.log(value / found) * found / vega, normal / 1.5, 2 * normal)
        return np.array(1e4 * (normal / root - self.quotes)).ravel()

    def fitted_error(self) -> float:
        low, high = [0.01, -0.05, -0.05, 0, 0, 0, 1e-3, 0.01], [1, 0.05, 0.05, 5, 0.05, 3, 5, 2]
        start = [0.08, 0.008, 1e-4, 0.04, 1e-3, 0.4, 0.2, 0.9]
        found = least_squares(self.errors, start, bounds=(low, high), x_scale="jac")
        return 1e-4 * math.sqrt(np.mean(found.fun**2))


def jobs() -> Iterator[Job]:
    discounts = np.array([1.0, *column(DISCOUNTS, "discount")])
    curve = ",".join(f"{term}:{-math.log(price) / term}" for term, price in enumerate(discounts) if term > 0)
    entries = f"shift={SHIFT};a={A};b={B};c={C};d={D};angle={ANGLE};kappa={KAPPA};epsilon={EPSILON};ceiling={CEILING}"
    ours, theirs = np.ones((SCENARIOS, YEARS, 2)), np.ones((SCENARIOS, YEARS, 2))
    today = discounts[1:] / discounts[:-1]
    yield Job(
        "`lmm`, 100 forwards, 10,000 x 600, one thread",
        "Numba loop",
        partial(our_scenarios, f"lmm;{entries};curve={curve}", ours),
        partial(compiled(plain_loop), np.random.default_rng(1), today, loadings(A, B, C, D, ANGLE), theirs),
        same_endings,
        rounds=3,
    )
    with data_path(CUBE).open(newline="") as lines:
        header, *rows = csv.reader(lines)
    figures, offsets = np.array(rows, dtype=float), np.array(header[2:], dtype=float)
    listed = dict(zip(header, figures.T, strict=True))
    yield Job(
        "`lmm` calibration from four starts, 490 swaptions, one thread",
        "one start in NumPy and SciPy",
        partial(swaption_fit_error, "lmm", listed, discounts, "threads=1;second_factor=free"),
        Cube(discounts, figures[:, :2], offsets, figures[:, 2:]).fitted_error,
        lambda ours, theirs: abs(ours - theirs) < 0.02e-4,
    )
