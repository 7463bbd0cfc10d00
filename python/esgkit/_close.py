"""A whole close from one file."""

import os
from pathlib import Path

from ._binding import encode
from ._core import Text, library
from ._notes import announce
from ._scenarios import finish
from ._table import Table


def init(folder: Text, measure: str = "risk_neutral") -> Path:
    """Writes a commented close and its sample inputs into a new folder, and gives the path of the close's file.

    `measure` is "risk_neutral" for a market-consistent valuation with its capital, or "real_world" for a reserve.
    """
    finish(library().native.esg_init(encode(os.fspath(folder)), encode(measure)))
    return Path(folder, "close.toml")


def run(file: Text, folder: Text) -> Path:
    """Runs a close into a new folder, and gives its path.

    If a test does not pass, the folder is still written, and `EsgError` is raised.
    """
    finish(library().native.esg_run(encode(os.fspath(file)), encode(os.fspath(folder))))
    return Path(folder)


def compare_runs(before: Text, after: Text, step: str = "") -> Table:
    """What changed between two runs, and the change in value through curve, volatilities, correlations and book.

    `step` names the step of `value_policies` to explain. Without it, the first that both runs have.
    """
    texts = encode(os.fspath(before)), encode(os.fspath(after)), encode(step)
    result = library().result(library().native.esg_compare_runs, *texts)
    announce(result.notes)
    return Table(result)
