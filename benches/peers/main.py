"""Times the jobs of every `job_*.py` here. Each such module has `jobs() -> Iterator[Job]`."""

import importlib
import platform
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from harness import Job, instruction_set, vector_sets

SECONDS_PER_ROUND = 0.1


def seconds_per_call(work: Callable[[], Any]) -> float:
    calls, started = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < SECONDS_PER_ROUND or calls == 0:
        work()
        calls += 1
    return elapsed / calls


def measure(job: Job, sets: list[str]) -> bool:
    """Prints the job's row, and says whether the answers agree. The first calls also warm both sides up."""

    def ours(name: str) -> Any:
        instruction_set.set(name)
        return job.ours()

    used, theirs = sets if job.has_lanes else sets[:1], job.peer()
    agree = all(job.agree(ours(name), theirs) for name in used)
    # The sides take turns, so that a change in the machine's load falls on all.
    sides: list[Callable[[], Any]] = [job.peer, *(partial(ours, name) for name in used)]
    rounds = [[seconds_per_call(side) for side in sides] for _ in range(job.rounds)]
    peer, *own = (median(times) for times in zip(*rounds, strict=True))
    cells = [job.name, job.peer_name, f"{1000 * peer:.4g}"]
    cells += [cell for seconds in own for cell in (f"{1000 * seconds:.4g}", f"{peer / seconds:.3g}")]
    print("| " + " | ".join(cells) + " |" + ("" if agree else " THE ANSWERS DIFFER"), flush=True)
    return agree


def processor() -> str:
    """Virtual machines often hide the model's name, so its numbers follow."""
    listing = Path("/proc/cpuinfo")
    if not listing.exists():
        return platform.processor()
    facts = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", listing.read_text(), re.MULTILINE))
    return ", ".join(f"{name} {value}" for name, value in facts.items()) or platform.machine()


def main() -> int:
    sets = vector_sets()
    headings = ["job", "peer", "peer, ms", *(heading for name in sets for heading in (f"{name}, ms", "ratio"))]
    print(f"{processor()}\n\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    names = sorted(path.stem for path in Path(__file__).parent.glob("job_*.py"))
    chosen = [name for name in names if any(word in name for word in sys.argv[1:] or [""])]
    agreed = [measure(job, sets) for name in chosen for job in importlib.import_module(name).jobs()]
    return 0 if agreed and all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
