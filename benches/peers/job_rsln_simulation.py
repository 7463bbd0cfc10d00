"""100,000 scenarios of 360 months of the two-regime index, into a buffer that both sides have already touched."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, compiled, model, same_distribution, simulate

NAMES = ("mu1", "sigma1", "p12", "mu2", "sigma2", "p21")


def plain_loop(generator: np.random.Generator, parameters: tuple[float, ...], out: Array) -> Array:
    mu1, sigma1, p12, mu2, sigma2, p21 = parameters
    for scenario in range(out.shape[0]):
        calm_probability, log_index = p21 / (p12 + p21), 0.0
        for step in range(out.shape[1]):
            if generator.random() < calm_probability:
                log_index += mu1 + sigma1 * generator.standard_normal()
                calm_probability = 1.0 - p12
            else:
                log_index += mu2 + sigma2 * generator.standard_normal()
                calm_probability = p21
            out[scenario, step] = math.exp(log_index)
    return out


def same_ending(ours: Array, theirs: Array) -> bool:
    return same_distribution(ours[:, -1], theirs[:, -1])


def jobs() -> Iterator[Job]:
    tse = model("hardy-tse")
    ours, theirs = np.ones((100_000, 360)), np.ones((100_000, 360))
    peer = partial(compiled(plain_loop), np.random.default_rng(1), tuple(tse[name] for name in NAMES), theirs)
    cases = {"one thread": "threads=1", "two threads": "threads=2", "one thread, portable": "threads=1;simd=portable"}
    for name, options in cases.items():
        run = partial(simulate, tse, ours, options)
        yield Job(f"`rsln2` index, 100,000 x 360, {name}", "Numba loop", run, peer, same_ending, "simd" not in options)
    run = partial(simulate, tse, ours, "threads=1")
    fill = partial(theirs.fill, 1.5)
    yield Job("`rsln2` index, one thread", "NumPy filling the buffer", run, fill, lambda *_: ours.size == theirs.size)
