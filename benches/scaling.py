"""Prints the table in docs/limits.md: processor time and peak memory at the usual size and at ten times it.

Run `cargo build --release` first. It needs GNU time. Words on the command line choose jobs by name.
"""

import datetime
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

COMMAND = os.environ.get("ESGKIT_COMMAND", str(Path(__file__).resolve().parents[1] / "target/release/esgkit"))
REPEATS = 3


def daily_prices(count: int) -> list[str]:
    """Open, high, low and close on weekdays, with a volatility that clusters."""
    draw, day, close, variance = random.Random(1), datetime.date(1850, 1, 1), 100.0, 1e-4
    lines = ["date,open,high,low,close"]
    for _ in range(count):
        day += datetime.timedelta(days=3 if day.weekday() == 4 else 1)
        shock = draw.gauss(0, math.sqrt(variance))
        start, close = close, close * math.exp(0.0002 + shock)
        reach = math.exp(abs(draw.gauss(0, 0.003)))
        prices = (start, max(start, close) * reach, min(start, close) / reach, close)
        lines.append(",".join([str(day), *(f"{price:.4f}" for price in prices)]))
        variance = 2e-6 + 0.08 * shock**2 + 0.9 * variance
    return lines


def monthly_returns(count: int) -> list[str]:
    """Log returns from two regimes."""
    draw, is_calm = random.Random(1), True
    lines = ["month,log_return"]
    for month in range(count):
        is_calm = draw.random() < (0.96 if is_calm else 0.21)
        value = draw.gauss(0.012, 0.035) if is_calm else draw.gauss(-0.016, 0.078)
        lines.append(f"{1600 + month // 12}-{month % 12 + 1:02},{value:.8f}")
    return lines


def long_table(count: int) -> list[str]:
    """Ten series in one column of values, as a statistical office lists them."""
    draw = random.Random(1)
    rows = ((1600 + row // 120, row // 10 % 12 + 1, row % 10) for row in range(count))
    lines = [f"{year}-{month:02},Series {series},Percent,{draw.uniform(1, 9):.2f}" for year, month, series in rows]
    return ["REF_DATE,Series,UOM,VALUE", *lines]


def years_across(count: int) -> list[str]:
    """A row for each country and a column for each of 60 years."""
    draw = random.Random(1)
    lines = [
        f"Country {row},C{row}," + ",".join(f"{draw.uniform(1, 9):.2f}" for _ in range(60)) for row in range(count)
    ]
    return ["Inflation (%)", "", "Country Name,Country Code," + ",".join(map(str, range(1960, 2020))), *lines]


def book(count: int) -> list[str]:
    """Policies with every column of the sample book, which each fills as one of its rows does."""
    header, *rows = (Path(__file__).resolve().parents[1] / "samples/policies.csv").read_text().splitlines()
    terms = [row.split(",", 1)[1] for row in rows]
    return [header, *(f"P{row:07},{terms[row % len(terms)]}" for row in range(count))]


class Job(NamedTuple):
    line: str
    data: Callable[[int], list[str]]
    usual_rows: int
    complexity: str


JOBS = [
    Job("tidy {} --frequency monthly", daily_prices, 4500, "n"),
    Job("tidy {} --spread-by series", long_table, 5000, "n log n"),
    Job("tidy {} --orientation across", years_across, 250, "n"),
    Job("join {} {} --names a,b", daily_prices, 4500, "n log n"),
    Job("value-policies sample:economy {} --mortality sample:mortality --count 2", book, 100_000, "n"),
    Job("historical-volatility {}", daily_prices, 4500, "n"),
    Job("rolling-volatility {} --years 5", daily_prices, 4500, "n"),
    Job("fit {} gjr", daily_prices, 4500, "n"),
    Job("bev-surface {} --terms 1:15", daily_prices, 4500, "n - term"),
    Job("cv-surface {} --terms 1:15", daily_prices, 4500, "n - term"),
    Job("describe {}", monthly_returns, 500, "n log n"),
    Job("fit {} rsln2", monthly_returns, 500, "n"),
    Job("fit {} rsln3", monthly_returns, 500, "n"),
    Job("compare {}", monthly_returns, 500, "n"),
    Job("posterior {} --draws 2000", monthly_returns, 500, "n"),
    Job("fit {} dlm", monthly_returns, 500, "n"),
]


def measure(words: list[str], folder: Path) -> tuple[float, float]:
    """The least milliseconds of processor time in a few runs, and the peak megabytes."""
    report, times = folder / "memory", []
    for _ in range(REPEATS):
        # A child of this process would count Python's own memory in its peak.
        line = ["time", "--format", "%M", "--output", str(report), COMMAND, *words]
        with (folder / "messages").open("w") as messages:
            child = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=messages)
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(words)}: {(folder / 'messages').read_text()}")
        times.append(1000 * (usage.ru_utime + usage.ru_stime))
    return min(times), int(report.read_text()) / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("| command | rows | time grows as | ms | ms at 10 times | ratio | MB | MB at 10 times |")
        print("|---|---|---|---|---|---|---|---|")
        idle_time, idle_memory = measure(["version"], folder)
        print(f"| `version` | | | {idle_time:.0f} | | | {idle_memory:.0f} | |")
        for job in (job for job in JOBS if all(word in job.line for word in sys.argv[1:])):
            figures = []
            for rows in (job.usual_rows, 10 * job.usual_rows):
                (folder / "data.csv").write_text("\n".join(job.data(rows)))
                figures.append(measure([word.format(folder / "data.csv") for word in job.line.split()], folder))
            (time, memory), (long_time, long_memory) = figures
            cells = [
                f"`{job.line.replace('{}', 'DATA')}`",
                f"{job.usual_rows:,}",
                job.complexity,
                f"{time:,.0f}",
                f"{long_time:,.0f}",
            ]
            cells += [f"{long_time / time:.1f}", f"{memory:.0f}", f"{long_memory:.0f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
