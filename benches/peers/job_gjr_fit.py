"""GJR-GARCH with t innovations on the daily Top40. Both sides get per cent, because arch stalls on decimals."""

from collections.abc import Iterator

import numpy as np
from arch import arch_model
from harness import Job, column, fit


def jobs() -> Iterator[Job]:
    returns = 100 * np.diff(np.log(column("top40_1995_2013.csv", "close")))

    def ours() -> float:
        return fit("gjr", returns, "dist=t;threads=1")["loglik"]

    def peer() -> float:
        return float(arch_model(returns, o=1, dist="t").fit(disp="off", backcast=float(returns.var())).loglikelihood)

    yield Job("`gjr` fit with t innovations, 4,461 days", "arch", ours, peer, lambda a, b: abs(a - b) < 0.05)
