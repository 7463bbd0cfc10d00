"""Regime fits to Hardy's S&P 500 period: esgkit with all its starts and standard errors, each peer with one."""

import math
from collections.abc import Iterator

from harness import Job, column, fit
from hmmlearn.hmm import GaussianHMM
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression


def jobs() -> Iterator[Job]:
    returns = column("sp500_1956_1999.csv", "log_return")

    def ours(regimes: int = 2) -> float:
        return fit(f"rsln{regimes}", returns)["loglik"]

    def with_hmmlearn(regimes: int = 2) -> float:
        # Its defaults expect data of about unit size.
        per_cent = 100 * returns[:, None]
        chain = GaussianHMM(regimes, n_iter=1000, random_state=1, implementation="scaling").fit(per_cent)
        return float(chain.score(per_cent)) + len(returns) * math.log(100)

    def with_statsmodels() -> float:
        return float(MarkovRegression(returns, 2, switching_variance=True).fit().llf)

    # hmmlearn also fits the first period's regime probabilities, and stops a little short of its own optimum.
    yield Job("`rsln2` fit, 527 months", "hmmlearn", ours, with_hmmlearn, lambda a, b: abs(a - b) < 0.1)
    yield Job("`rsln2` fit, 527 months", "statsmodels", ours, with_statsmodels, lambda a, b: abs(a - b) < 1e-4)
    # With three regimes one start ends at a lower local optimum.
    yield Job("`rsln3` fit, 527 months", "hmmlearn", lambda: ours(3), lambda: with_hmmlearn(3), lambda a, b: a > b)
