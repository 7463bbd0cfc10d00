"""Scenarios whose last bits every build must give. `python -m builder.fingerprints LIBRARY` checks one."""

from __future__ import annotations

import math
import sys

from esgkit._binding import Library

SCENARIOS = 40
# Two multiplications by this bring a double's last bit above the point.
SHIFT = 2**26


def _arguments(model: str, series: str) -> tuple[str | int, ...]:
    return model, 20260101, 4294967276, SCENARIOS, 48, f"series={series};every=48"


# The arguments of `simulate`, and the sum of its last bits, which a sheet too adds exactly.
FINGERPRINTS = {
    "Two regimes": (_arguments("hardy-tse", "index"), 1_361_336_734),
    "GARCH with fat tails": (
        _arguments("gjr;dist=t;mu=0.01;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.12;nu=7", "index"),
        1_319_731_438,
    ),
    "The South African model": (_arguments("za-2018", "inflation"), 1_198_445_058),
    "An economy": (_arguments("sample:economy", "balanced"), 1_325_102_626),
}


def last_bits(rows: list[list[float | str | None]]) -> int:
    return sum(math.floor(float(row[2] or 0) * SHIFT % 1 * SHIFT) for row in rows[1:])


def check(library: Library) -> None:
    for name, (arguments, expected) in FINGERPRINTS.items():
        if last_bits(library.call("simulate", *arguments).rows) != expected:
            sys.exit(f"this build gives other scenarios than the released ones: {name}")


if __name__ == "__main__":
    check(Library(sys.argv[1]))
