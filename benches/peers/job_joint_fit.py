"""The two-regime fit to four funds: esgkit with all its starts and standard errors, hmmlearn with one start."""

from collections.abc import Iterator

import numpy as np
from harness import Job, column, fit
from hmmlearn.hmm import GaussianHMM

FUNDS = ("sp500", "small_value", "long_government", "long_corporate")
MONTHS_FROM_1956 = 804


def jobs() -> Iterator[Job]:
    simple = np.column_stack([column("real_world/us_assets_monthly.csv", fund) for fund in FUNDS])
    returns = np.log1p(simple[-MONTHS_FROM_1956:])

    def ours() -> float:
        return fit("joint-rsln2", returns, f"funds={','.join(FUNDS)};threads=1")["loglik"]

    def with_hmmlearn() -> float:
        # Its defaults expect data of about unit size.
        chain = GaussianHMM(2, "full", covars_prior=0, n_iter=1000, random_state=1, implementation="scaling")
        return float(chain.fit(100 * returns).score(100 * returns) + returns.size * np.log(100))

    # hmmlearn also fits the first period's regime probabilities, which gains it 0.4.
    name = "`joint-rsln2` fit, 4 funds x 804 months"
    yield Job(name, "hmmlearn", ours, with_hmmlearn, lambda a, b: abs(a + 0.4 - b) < 0.1)
