"""100,000 scenarios of 360 months written to disk on every core, beside a plain write of the finished bytes."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import Job, call, model, on_lanes


def export(folder: Path, layout: str) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    call("export", model("hardy-tse"), 1, 0, 100_000, 360, on_lanes(f"layout={layout}"), str(folder))
    return next(folder.glob("scenarios.*"))


def plain_write(path: Path, contents: bytes) -> Path:
    """It waits for the disk, as an export does."""
    path.unlink(missing_ok=True)
    with path.open("wb") as file:
        file.write(contents)
        os.fsync(file.fileno())
    return path


def jobs() -> Iterator[Job]:
    with tempfile.TemporaryDirectory() as scratch:
        for name, layout in (("Parquet", "parquet"), ("CSV", "long")):
            ours = partial(export, Path(scratch) / "set", layout)
            contents = ours().read_bytes()
            yield Job(
                f"export of 100,000 x 360 as {name}, {len(contents) / 1e6:.0f} MB",
                "a plain write",
                ours,
                partial(plain_write, Path(scratch) / "plain", contents),
                lambda ours, theirs: ours.read_bytes() == theirs.read_bytes(),
            )
