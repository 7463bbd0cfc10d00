"""An economic scenario generator and long-term volatility toolkit for actuaries.

Every function of the catalogue is here under its own name, with its options as keywords:

    model = esgkit.fit(returns, "rsln2", input="log_returns", periods_per_year=12)
    paths = esgkit.simulate(model, seed=42, count=10_000, steps=120)
"""

from ._binding import EsgError as EsgError
from ._catalogue import *  # noqa: F403
from ._close import compare_runs as compare_runs
from ._close import init as init
from ._close import run as run
from ._core import Model as Model
from ._core import call as call
from ._notes import EsgWarning as EsgWarning
from ._notes import last_notes as last_notes
from ._progress import progress as progress
from ._scenarios import export as export
from ._scenarios import regenerate as regenerate
from ._scenarios import simulate as simulate
from ._scenarios import simulate_path as simulate_path
from ._scenarios import verify as verify
from ._table import Table as Table
