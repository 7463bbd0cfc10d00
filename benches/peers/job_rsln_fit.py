"""The two-regime fit to Hardy's S&P 500 period: esgkit with all its starts and standard errors, each peer with one."""

from collections.abc import Iterator

from harness import Job, column, fit
from hmmlearn.hmm import GaussianHMM
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression


def jobs() -> Iterator[Job]:
    returns = column("sp500_1956_1999.csv", "log_return")

    def ours() -> float:
        return fit("rsln2", returns)["loglik"]

    def with_hmmlearn() -> float:
        chain = GaussianHMM(2, n_iter=1000, tol=1e-4, min_covar=1e-8, covars_prior=0, random_state=1)
        return float(chain.fit(returns[:, None]).score(returns[:, None]))

    def with_statsmodels() -> float:
        return float(MarkovRegression(returns, 2, switching_variance=True).fit().llf)

    # hmmlearn also fits the first period's regime probabilities, which is worth a fraction of a unit.
    yield Job("`rsln2` fit, 527 months", "hmmlearn", ours, with_hmmlearn, lambda a, b: abs(a - b) < 0.25, 15)
    yield Job("`rsln2` fit, 527 months", "statsmodels", ours, with_statsmodels, lambda a, b: abs(a - b) < 1e-4)
