"""The Top40's break-even surface, 1 to 10 years by 9 strikes, with a window every 21 days."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, call, column, on_lanes
from numpy.lib.stride_tricks import sliding_window_view

TERMS, MONEYNESS = np.arange(1.0, 11.0), np.linspace(0.8, 1.2, 9)


def with_esgkit(prices: Array, options: str) -> Array:
    out = np.empty((len(TERMS), len(MONEYNESS)))
    call(
        "bev_surface",
        prices,
        len(prices),
        TERMS,
        len(TERMS),
        MONEYNESS,
        len(MONEYNESS),
        on_lanes(options),
        out,
        out.size,
    )
    return out


def with_numpy(prices: Array) -> Array:
    """Replaces the variance by the gamma-weighted mean squared return until the volatility settles to 1e-8."""
    out = np.empty((len(TERMS), len(MONEYNESS)))
    for row, term in enumerate(TERMS):
        days = round(252 * term)
        windows = sliding_window_view(np.log(prices), days + 1)[::21]
        levels, squares = windows[:, :-1] - windows[:, :1], 252 * np.diff(windows) ** 2
        years_left = np.arange(days, 0, -1) / 252
        for place, strike in enumerate(MONEYNESS):
            distance, volatility, before = levels - np.log(strike), np.sqrt(squares.mean()), 0.0
            while abs(volatility - before) > 1e-8:
                deviation = volatility * np.sqrt(years_left)
                gamma = np.exp(-0.5 * (distance / deviation - 0.5 * deviation) ** 2) / deviation
                volatility, before = np.sqrt(np.vdot(gamma, squares) / gamma.sum()), volatility
            out[row, place] = volatility
    return out


def jobs() -> Iterator[Job]:
    prices = column("top40_1995_2013.csv", "close")
    yield Job(
        "break-even surface, 10 terms x 9 strikes, one thread",
        "NumPy",
        partial(with_esgkit, prices, "threads=1"),
        partial(with_numpy, prices),
        lambda ours, theirs: bool(abs(ours - theirs).max() < 1e-7),
    )
