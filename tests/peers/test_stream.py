"""The stream as docs/scenarios.md defines it, written again from that page alone, and Parquet as pyarrow reads it."""

import math
import subprocess

import pyarrow.parquet
import pytest
from command import COMMAND, run

LOW = 2**32 - 1
SEED, SCENARIO = 2**40 + 17, 2**33 + 5


def words(block, channel):
    a, b, c, d = SCENARIO & LOW, block, SCENARIO >> 32, channel
    k0, k1 = SEED & LOW, SEED >> 32
    for _ in range(10):
        p, q = a * 0xD2511F53, c * 0xCD9E8D57
        a, b, c, d = (q >> 32) ^ b ^ k0, q & LOW, (p >> 32) ^ d ^ k1, p & LOW
        k0, k1 = (k0 + 0x9E3779B9) & LOW, (k1 + 0xBB67AE85) & LOW
    return a, b, c, d


def polar(block, channel, pair):
    """The radial uniform, and the point on the unit circle."""
    radial, angular = words(block, channel)[2 * pair : 2 * pair + 2]
    fraction = 0.5 if radial >= 2**20 else (words(block + 2**31, channel)[2 * pair] + 0.5) / 2**32
    angle = math.pi / 2 * (angular % 2**30 + 0.5) / 2**30
    return (
        (radial + fraction) / 2**32,
        (-1) ** (angular >> 31) * math.cos(angle),
        (-1) ** (angular >> 30) * math.sin(angle),
    )


def normal(step, channel):
    u, *point = polar(step // 4, channel, step // 2 % 2)
    return math.sqrt(-2 * math.log(u)) * point[step % 2]


def path(model, series, steps=200):
    rows = run("simulate-path", model, "--seed", SEED, "--scenario", SCENARIO, "--steps", steps, "--series", series)
    return [row[series] for row in rows]


def test_the_two_regime_index():
    expected, chance_of_calm, index = [], 0.2101 / (0.0371 + 0.2101), 1.0
    for step in range(200):
        if step % 4 == 0:
            u, low, high = (words(step // 16, 1)[step // 4 % 4] + 0.5) / 2**32, 0.0, 1.0
        cut = low + (high - low) * chance_of_calm
        is_calm = u < cut
        low, high = (low, cut) if is_calm else (cut, high)
        mu, sigma, chance_of_calm = (0.0123, 0.0347, 1 - 0.0371) if is_calm else (-0.0157, 0.0778, 0.2101)
        index *= math.exp(mu + sigma * normal(step, 0))
        expected.append(index)
    assert path("hardy-tse", "index") == pytest.approx(expected, rel=1e-13)


def test_student_t_and_a_later_channel():
    expected = [math.sqrt(3 * (u ** (-2 / 5) - 1)) * x for u, x, _ in (polar(t // 2, 0, t % 2) for t in range(200))]
    assert path("arch;dist=t;mu=0;omega=1;alpha=0;nu=5", "log_return") == pytest.approx(expected, abs=1e-13)
    white_noise = "za-2018;long_rate_model=ar1;mu_c=0;a_c=0;sigma_c=1"
    expected = [normal(step, 3) for step in range(60_000)]
    assert max(map(abs, expected)) > math.sqrt(-2 * math.log(2**-12)), "no value comes from the refined tail"
    assert path(white_noise, "long_rate", len(expected)) == pytest.approx(expected, abs=1e-13)


def test_parquet_holds_the_same_bits(tmp_path):
    words = ["za-2018", "--seed", "3", "--count", "50", "--steps", "7"]
    subprocess.run([COMMAND, "export", *words, "--layout", "parquet", "--output", tmp_path / "set"], check=True)
    assert pyarrow.parquet.read_table(tmp_path / "set" / "scenarios.parquet").to_pylist() == run("simulate", *words)
