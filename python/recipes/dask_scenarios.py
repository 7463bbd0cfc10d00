"""Splits a run over a Dask cluster by scenario range. Copy this file; every worker needs the esgkit wheel.

A scenario depends only on the model, the seed and its number. So the shards, joined, are the single run bit for bit,
and Dask can repeat on another worker whatever a lost one held.
"""

from collections.abc import Callable
from typing import Any

import esgkit
import numpy as np
from dask.distributed import Client, Future
from numpy.typing import NDArray

Array = NDArray[np.float64]


def submit_shards(
    client: Client,
    model: esgkit.Model,
    seed: int,
    count: int,
    steps: int,
    shard_size: int = 10_000,
    value: Callable[[Array], Array] = np.asarray,
    **options: Any,
) -> list[Future[Array]]:
    """One future for each range, in order. `value` runs on the worker, so that only its result has to travel."""
    # A warning on a worker would reach only its log, so one scenario is run here first.
    esgkit.simulate_path(model, seed, 0, steps, **options)

    def shard(first: int) -> Array:
        # Dask already runs one task on each core.
        size = min(shard_size, count - first)
        return value(esgkit.simulate(model, seed, first, size, steps, **{"threads": 1, **options}))

    futures: list[Future[Array]] = client.map(shard, range(0, count, shard_size), pure=False)
    return futures


def join(shards: list[Future[Array]]) -> Array:
    return np.concatenate([shard.result() for shard in shards])


def discounted_shortfall(paths: Array) -> Array:
    """What a money-back guarantee of 100 pays in each scenario, from the series index and discount."""
    return np.maximum(100 - 100 * paths[:, -1, 0], 0) * paths[:, -1, 1]


def value_guarantee(client: Client, count: int) -> float:
    market: dict[str, Any] = {"rate": 0.06, "dividend_yield": 0.03, "series": ["index", "discount"], "every": 120}
    shards = submit_shards(client, esgkit.Model("hardy-tse"), 42, count, 120, value=discounted_shortfall, **market)
    return float(join(shards).mean())
