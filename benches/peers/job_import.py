"""A set of 1 GB imported from CSV, beside pandas reading the same file, and beside pandas making the same set."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Job, call, model, table_call


def jobs() -> Iterator[Job]:
    with tempfile.TemporaryDirectory() as scratch:
        source, folder = Path(scratch) / "source", Path(scratch) / "set"
        series = "series=discount,cpi,shares,bonds,zero.1,zero.10;step_zero=true"
        call("export", model("sample:economy"), 1, 1, 22_000, 360, series, str(source))
        # Without its manifest, the file is read as another generator's.
        (source / "manifest.json").unlink()
        file = source / "scenarios.csv"

        def ours() -> Path:
            shutil.rmtree(folder, ignore_errors=True)
            table_call("import", str(file), str(folder), "measure=risk_neutral;periods_per_year=12;input=index")
            return folder / "values.f64"

        def agree(values: Path, frame: pd.DataFrame) -> bool:
            theirs = frame[frame["step"] > 0].to_numpy()[:, 2:].reshape(-1, 360, 6).transpose(0, 2, 1)
            return bool(np.allclose(np.fromfile(values), theirs.ravel(), rtol=1e-12, atol=1e-15))

        def whole_job() -> pd.DataFrame:
            frame = pd.read_csv(file)
            with file.open("rb") as text:
                hashlib.file_digest(text, "sha256")
            values = np.ascontiguousarray(frame.iloc[:, 2:].to_numpy().T)
            hashlib.sha256(values.data)
            with (Path(scratch) / "values").open("wb") as stored:
                values.tofile(stored)
                os.fsync(stored.fileno())
            return frame

        name = f"import of 22,000 x 360 x 6 from CSV, {file.stat().st_size / 1e6:.0f} MB"
        yield Job(name, "pandas reading it", ours, lambda: pd.read_csv(file), agree, has_lanes=False)
        yield Job(name, "pandas, with the checksums and the write", ours, whole_job, agree, has_lanes=False)
