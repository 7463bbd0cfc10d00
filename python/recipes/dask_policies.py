"""Splits a book of policies over a Dask cluster. Copy this file; every worker needs the esgkit wheel.

A policy's value does not depend on the rest of its book, so each row is that of the single run, bit for bit.
"""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import esgkit
import numpy as np
from dask.distributed import Client
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]
WARNING = "warning: "


def value_book(
    client: Client,
    model: esgkit.Model,
    policies: Mapping[str, Any],
    mortality: Any = None,
    shard_size: int = 10_000,
    **options: Any,
) -> tuple[Columns, dict[str, float]]:
    """Each policy's row of `value_policies`, and the book's totals. `policies` needs the column id.

    Policies share their scenarios, so the shards' standard errors do not add up. For the book's, add the shards'
    results with `by="scenario"`. An `improvement` goes among the options.
    """
    columns = {name: np.asarray(policies[name]) for name in policies}
    if len(set(columns["id"])) < len(columns["id"]):
        raise ValueError("an id is repeated")

    def value(book: Columns) -> tuple[Columns, list[str]]:
        table = esgkit.value_policies(model, book, mortality, **{"threads": 1, **options})
        # A warning on a worker would reach only its log. Unlike Python's record of warnings, the notes are per thread.
        return {name: table[name][:-1] for name in table}, esgkit.last_notes()

    # Rows are dealt out in turn, so that each shard has every product: a column or option that none uses is refused.
    count = math.ceil(len(columns["id"]) / shard_size)
    books = [{name: cells[first::count] for name, cells in columns.items()} for first in range(count)]
    shards = [shard.result() for shard in client.map(value, books, pure=False)]
    for line in dict.fromkeys(line for _, notes in shards for line in notes if line.startswith(WARNING)):
        warnings.warn(line.removeprefix(WARNING), esgkit.EsgWarning, stacklevel=2)
    order = np.argsort(np.concatenate([np.arange(first, len(columns["id"]), count) for first in range(count)]))
    rows = {name: np.concatenate([shard[name] for shard, _ in shards])[order] for name in shards[0][0]}
    # In the book's order, as the single run adds them.
    return rows, {name: float(np.cumsum(rows[name])[-1]) for name in rows if f"{name}_std_error" in rows}
