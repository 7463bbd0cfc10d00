"""Times a whole close with the release build, and gives its peak memory. It needs `ESGKIT_DATA`.

The book is the sample's policies, a thousand times over, at other sizes, ages and terms. A folder that is named on the
command line keeps the run.
"""

import csv
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
POLICIES = 10_000
AMOUNTS = ("fund", "guarantee", "premium", "rollup_cap", "death.ratchet_base", "fund.shares", "fund.bonds")


def write_book(path: Path) -> None:
    with (ROOT / "samples/policies.csv").open(newline="") as lines:
        sample = list(csv.DictReader(lines))
    generator = random.Random(1)
    with path.open("w", newline="") as lines:
        book = csv.DictWriter(lines, list(sample[0]))
        book.writeheader()
        for number in range(POLICIES):
            policy = sample[number % len(sample)] | {"id": f"p{number}", "count": "1"}
            size = generator.lognormvariate(0, 0.8)
            policy |= {name: f"{size * float(policy[name]):.2f}" for name in AMOUNTS if policy[name]}
            policy["age"] = str(int(policy["age"]) + generator.randint(-4, 1))
            if policy["years"]:
                policy["years"] = f"{float(policy['years']) + generator.randint(-24, 24) / 12:.6f}"
            book.writerow(policy)


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder, text = Path(scratch), (HERE / "close.toml").read_text()
        (folder / "close.toml").write_text(text)
        for source in Path(os.environ["ESGKIT_DATA"]).glob("*/*.csv"):
            if f'"{source.name}"' in text:
                shutil.copy(source, folder)
        write_book(folder / "policies.csv")
        output, started = (sys.argv[1:] or [str(folder / "run")])[0], time.perf_counter()
        done = subprocess.run([ROOT / "target/release/esgkit", "run", folder / "close.toml", "-o", output], check=False)
        seconds = time.perf_counter() - started
    print(f"{seconds:.1f} s and {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")
    return done.returncode


if __name__ == "__main__":
    sys.exit(main())
