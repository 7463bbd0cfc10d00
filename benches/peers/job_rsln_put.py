"""A ten-year put from the exact sojourn distribution. Neither side keeps anything between calls."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Job, model, number
from scipy.stats import norm


def with_numpy(sigma1: float, p12: float, sigma2: float, p21: float, months: int = 120) -> float:
    calm, wild = np.zeros(months + 1), np.zeros(months + 1)
    calm[0], wild[0] = p21 / (p12 + p21), p12 / (p12 + p21)
    for _ in range(months):
        stayed = np.roll(calm, 1)
        calm, wild = stayed * (1 - p12) + wild * p21, stayed * p12 + wild * (1 - p21)
    in_calm = np.arange(months + 1)
    deviation = np.sqrt(in_calm * sigma1**2 + (months - in_calm) * sigma2**2)
    strike_today = 100 * math.exp(-0.06 * months / 12)
    d1 = math.log(100 / strike_today) / deviation + deviation / 2
    return float((calm + wild) @ (strike_today * norm.cdf(deviation - d1) - 100 * norm.cdf(-d1)))


def jobs() -> Iterator[Job]:
    tse = model("hardy-tse")
    ours = partial(number, "put_price", tse, 100.0, 100.0, 10.0, 0.06, 0.0)
    peer = partial(with_numpy, tse["sigma1"], tse["p12"], tse["sigma2"], tse["p21"])
    yield Job("ten-year `rsln2` put", "NumPy", ours, peer, lambda a, b: abs(a - b) < 1e-12, has_lanes=False)
