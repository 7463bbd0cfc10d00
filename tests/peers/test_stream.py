"""The stream as docs/scenarios.md defines it, written again from that page alone, and Parquet as pyarrow reads it."""

import itertools
import math
import subprocess

import numpy
import pyarrow.parquet
import pytest
import scipy.stats
from command import COMMAND, run

LOW = 2**32 - 1
SEED, SCENARIO = 2**40 + 17, 2**33 + 5


def words(block, channel, number=SCENARIO):
    a, b, c, d = number & LOW, block, number >> 32, channel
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


def path(model, series, steps=200, *more):
    which = ("--seed", SEED, "--scenario", SCENARIO)
    rows = run("simulate-path", model, *which, "--steps", steps, "--series", series, *more)
    return [row[series] for row in rows]


def test_the_two_regime_index():
    expected, calm_probability, index = [], 0.2101 / (0.0371 + 0.2101), 1.0
    for step in range(200):
        if step % 4 == 0:
            u, low, high = (words(step // 16, 1)[step // 4 % 4] + 0.5) / 2**32, 0.0, 1.0
        cut = low + (high - low) * calm_probability
        is_calm = u < cut
        low, high = (low, cut) if is_calm else (cut, high)
        mu, sigma, calm_probability = (0.0123, 0.0347, 1 - 0.0371) if is_calm else (-0.0157, 0.0778, 0.2101)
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


def test_an_economys_channels():
    a, sigma, volatility, rho = 0.1, 0.01, 0.2, 0.3
    once, twice = -math.expm1(-a) / a, -math.expm1(-2 * a) / (2 * a)
    covariance = [
        [sigma**2 * twice, 0, 0],
        [sigma**2 * (once - twice) / a, sigma**2 * (1 - 2 * once + twice) / a**2, 0],
        [rho * sigma * volatility * once, rho * sigma * volatility * (1 - once) / a, volatility**2],
    ]
    shocks = numpy.linalg.cholesky(covariance) @ [[normal(step, channel) for step in range(30)] for channel in range(3)]
    model = (
        f"economy;periods_per_year=1;rates=hull-white;rates.a={a};rates.sigma={sigma};rates.curve=0.03;"
        f"shares=lognormal;shares.sigma={volatility};correlation.rates.shares={rho}"
    )
    factor = list(itertools.accumulate(shocks[0], lambda x, shock: math.exp(-a) * x + shock))
    assert path(model, "rates.x", 30) == pytest.approx(factor, abs=1e-13)
    deflated = numpy.multiply(path(model, "shares", 30), path(model, "discount", 30))
    assert numpy.log(deflated) == pytest.approx(numpy.cumsum(shocks[2] - volatility**2 / 2), abs=1e-11)


def sobol_normal(dimension, points=1024):
    def reverse(word):
        return int(f"{word:032b}"[::-1], 2)

    # SciPy lists the points in Gray-code order.
    place = next(place for place in range(points) if place ^ place >> 1 == SCENARIO % points)
    w = reverse(int(scipy.stats.qmc.Sobol(dimension + 1, scramble=False).random(points)[place, dimension] * 2**32))
    shift, factor, *_ = words(dimension, LOW - 1, SCENARIO // points)
    w = (w ^ w * 0x3D20ADEA) + shift & LOW
    w = w * (factor | 1) & LOW
    w = (w ^ w * 0x05526C56) & LOW
    return scipy.stats.norm.ppf((reverse((w ^ w * 0x53A22864) & LOW) + 0.5) / 2**32)


def test_sobol_and_its_bridge():
    span = 120
    normals = iter([sobol_normal(8 * rank) if rank < 64 else normal(rank, 0) for rank in range(span)])
    known, gaps = {0: 0.0, span: math.sqrt(span) * next(normals)}, [(0, span)]
    for left, right in gaps:
        if right - left > 1:
            at = (left + right) // 2
            share = (at - left) / (right - left)
            known[at] = known[left] + share * (known[right] - known[left])
            known[at] += math.sqrt(share * (right - at)) * next(normals)
            gaps += [(left, at), (at, right)]
    expected = [known[step + 1] - known[step] if step < span else normal(step, 0) for step in range(200)]
    found = path("iln;mu=0;sigma=1", "log_return", 200, "--sampling", "sobol", "--bridge-years", 10)
    assert found == pytest.approx(expected, abs=1e-9)


def test_parquet_holds_the_same_bits(tmp_path):
    words = ["za-2018", "--seed", "3", "--count", "50", "--steps", "7"]
    subprocess.run([COMMAND, "export", *words, "--layout", "parquet", "--output", tmp_path / "set"], check=True)
    assert pyarrow.parquet.read_table(tmp_path / "set" / "scenarios.parquet").to_pylist() == run("simulate", *words)
