"""10,000 scenarios of 360 months of all nineteen series of airg, on our stream and on the Academy's."""

import csv
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, call, compiled, data_path, model, on_lanes, same_endings, simulate

SCENARIOS = 10_000
TERMS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30)


def table(file: str, first_column: int = 1) -> Array:
    with data_path(f"real_world/{file}").open(newline="") as lines:
        return np.array([row[first_column:] for row in list(csv.reader(lines))[1:]], dtype=float)


@compiled
def academy_normals(seed: int, acklam: Array, out: Array) -> Array:
    x = (7141 * (54773 - seed) + 54773) % 259200
    y = x % 134456
    x = (7141 * x + 54773) % 259200
    k = x % 243000
    slots = np.empty(97)
    for i in range(97):
        x, y = (7141 * x + 54773) % 259200, (8121 * y + 28411) % 134456
        slots[i] = (x + 0.0000074373773 * y) * 0.0000038580247
    for t in range(out.shape[0]):
        for j in range(out.shape[1]):
            x, y, k = (7141 * x + 54773) % 259200, (8121 * y + 28411) % 134456, (4561 * k + 51349) % 243000
            u, fresh = slots[97 * k // 243000], (x + 0.0000074373773 * y) * 0.0000038580247
            slots[97 * k // 243000] = 2 - fresh if fresh > 1 else fresh
            above = below = 0.0
            if min(u, 1 - u) < 0.02425:
                depth = math.sqrt(-2 * math.log(min(u, 1 - u)))
                for i in range(6):
                    above = above * depth + acklam[12 + i]
                for i in range(5):
                    below = below * depth + acklam[18 + i]
                out[t, j] = above / below if u < 0.5 else -above / below
            else:
                square = (u - 0.5) * (u - 0.5)
                for i in range(6):
                    above, below = above * square + acklam[i], below * square + acklam[6 + i]
                out[t, j] = (u - 0.5) * above / below
    return out


def plain_loop(rng: np.random.Generator, is_academy: bool, tables: tuple[Array, ...], out: Array) -> Array:
    curve, weights, factor, equities, bonds, acklam = (
        tables[0][0],
        tables[0][1],
        tables[1],
        tables[2],
        tables[3],
        tables[4][0],
    )
    misfit = curve - (curve[8] + weights * (curve[2] - curve[8]))
    for_rates, for_funds = np.empty((out.shape[1], 3)), np.empty((out.shape[1], 11))
    z, growth, followed, rho = np.empty(11), np.empty(9), (0, 6, 7), -0.19197
    log_point, log_usual, low, high = math.log(0.035), math.log(0.0287), math.log(0.0115), math.log(0.18)
    for i in range(out.shape[0]):
        if is_academy:
            academy_normals(i + 200, acklam, for_rates)
            academy_normals(i + 10200, acklam, for_funds)
        else:
            for t in range(out.shape[1]):
                for j in range(3):
                    for_rates[t, j] = rng.standard_normal()
                for j in range(11):
                    for_funds[t, j] = rng.standard_normal()
        long, spread, v = curve[8], curve[8] - curve[2], log_usual
        level, volatility = math.log(long), equities[6].copy()
        for t in range(out.shape[1]):
            n1, n2, n3 = for_rates[t, 0], for_rates[t, 1], for_rates[t, 2]
            v += 0.04001 * (log_usual - v) + 0.11489 * n3
            drifted = level + 0.00509 * (log_point - level) + 0.25164 * (0.01 - spread)
            spread += 0.02685 * (0.01 - spread) + 0.0002 * (level - log_point)
            spread += 0.04148 * long * (rho * n1 + math.sqrt(1 - rho * rho) * n2)
            level = min(max(drifted, low), high) + math.exp(v) * n1
            long = math.exp(level)
            gap, left = max(long - spread, 0.0001) - long, max(11 - t, 0) / 12
            for k in range(10):
                out[i, t, k] = max(long + weights[k] * gap + left * misfit[k], 0.0001)
            for k in range(11):
                total = 0.0
                for j in range(k + 1):
                    total += factor[k, j] * for_funds[t, j]
                z[k] = total
            for k in range(4):
                w = min(volatility[k] * (equities[0, k] / volatility[k]) ** equities[1, k], equities[8, k])
                w = min(max(w * math.exp(equities[2, k] * z[2 * k]), equities[7, k]), equities[9, k])
                mean = (equities[3, k] + equities[4, k] * w + equities[5, k] * w * w) / 12
                volatility[k], growth[k] = w, math.exp(mean + w * z[2 * k + 1] / math.sqrt(12))
            for k in range(3):
                before = out[i, t - 1, followed[k]] if t else curve[followed[k]]
                income = 0.08333 * (before + bonds[2, k]) + bonds[3, k] * (before - out[i, t, followed[k]])
                growth[4 + k] = 1 + income + bonds[4, k] * math.sqrt(before) * z[8 + k]
            growth[7] = 0.65 * growth[5] + 0.35 * growth[6]
            growth[8] = 0.6 * growth[0] + 0.4 * growth[7]
            for k in range(9):
                out[i, t, 10 + k] = growth[k] * (out[i, t - 1, 10 + k] if t else 1.0)
    return out


def same_above_floor(ours: Array, theirs: Array) -> bool:
    # The short yields have an atom at their floor, which a comparison of deciles cannot take.
    return same_endings(ours[:, :, 5:], theirs[:, :, 5:])


def jobs() -> Iterator[Job]:
    airg, loading = model("airg-2019-12"), -np.expm1(-0.4 * np.array(TERMS)) / (0.4 * np.array(TERMS))
    tables = (
        np.array([[airg[f"par.{term}"] for term in TERMS], (loading - loading[8]) / (loading[2] - loading[8])]),
        np.ascontiguousarray(np.linalg.cholesky(table("airg_correlation.csv"))),
        table("airg_equity_parameters.csv"),
        table("airg_bond_parameters.csv"),
        table("acklam_coefficients.csv", 2).reshape(1, -1),
    )
    ours, theirs = np.ones((SCENARIOS, 360, 19)), np.ones((SCENARIOS, 360, 19))
    loop = partial(compiled(plain_loop), np.random.default_rng(1))

    def on_their_stream() -> Array:
        call("simulate", airg, 0, 1, SCENARIOS, 360, on_lanes("stream=academy;threads=1"), ours, ours.size)
        return ours

    name = "`airg`, all 19 series, 10,000 x 360, one thread"
    on_our_stream = partial(simulate, airg, ours, "threads=1")
    yield Job(name, "Numba loop", on_our_stream, partial(loop, False, tables, theirs), same_above_floor)
    yield Job(
        f"{name}, the Academy's stream",
        "Numba loop",
        on_their_stream,
        partial(loop, True, tables, theirs),
        lambda a, b: all(np.allclose(x, y, rtol=1e-9, atol=1e-12) for x, y in zip(a, b, strict=True)),
    )
