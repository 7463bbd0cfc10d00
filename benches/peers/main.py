"""Times the jobs of every `job_*.py` here. Each such module has `jobs() -> Iterator[Job]`."""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from harness import Job

ROUNDS = 7
SECONDS_PER_ROUND = 0.1


def seconds_per_call(work: Callable[[], Any]) -> float:
    calls, started = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < SECONDS_PER_ROUND or calls == 0:
        work()
        calls += 1
    return elapsed / calls


def measure(job: Job) -> bool:
    """Prints the job's row, and says whether the answers agree. The first calls also warm both sides up."""
    agree = job.agree(job.ours(), job.peer())
    # The two sides take turns, so that a change in the machine's load falls on both.
    rounds = [(seconds_per_call(job.ours), seconds_per_call(job.peer)) for _ in range(ROUNDS)]
    ours, peer = (median(times) for times in zip(*rounds, strict=True))
    target = "" if job.target is None else f"{job.target:g}" + (", missed" if peer / ours < job.target else "")
    cells = [job.name, f"{1000 * ours:.3g}", job.peer_name, f"{1000 * peer:.4g}", f"{peer / ours:.3g}", target]
    print("| " + " | ".join(cells) + " |" + ("" if agree else " THE ANSWERS DIFFER"), flush=True)
    return agree


def main() -> int:
    print("| job | esgkit, ms | peer | peer, ms | ratio | target |\n|---|---|---|---|---|---|")
    names = sorted(path.stem for path in Path(__file__).parent.glob("job_*.py"))
    chosen = [name for name in names if any(word in name for word in sys.argv[1:] or [""])]
    agreed = [measure(job) for name in chosen for job in importlib.import_module(name).jobs()]
    return 0 if agreed and all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
