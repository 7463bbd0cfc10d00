"""Runs the esgkit command that `cargo test` built."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("ESGKIT_COMMAND", ROOT / "target" / "debug" / "esgkit")
DATA = Path(os.environ["ESGKIT_DATA"]) if "ESGKIT_DATA" in os.environ else None


def run(*words, stdin=None):
    """The result as JSON: a value, a list of rows, or a model."""
    line = [COMMAND, *map(str, words), "--format", "json"]
    done = subprocess.run(line, input=stdin, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def csv(**columns):
    """Named columns as text for standard input."""
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(repr(float(value)) for value in row) for row in rows)])
