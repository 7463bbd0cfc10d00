"""10,000 mixed policies on 1,000 scenarios of 240 months. The peer is given the scenarios, and esgkit makes them."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, compiled, model, on_lanes, simulate, table_call

POLICIES, SCENARIOS, MONTHS = 10_000, 1_000, 240
ECONOMY = (
    "economy;rates=hull-white;rates.a=0.03;rates.sigma=0.008;rates.curve=0.03;"
    "shares=lognormal;shares.sigma=0.2;bonds=bond-fund;bonds.term=8"
)
BENEFITS = ("maturity", "death", "maturity+death", "withdrawal")
YEARLY_DEATHS = np.minimum(0.0002 + 0.000003 * 1.12 ** np.arange(110.0), 1)


def plain_loop(book: Array, deaths: Array, discounts: Array, growths: Array) -> Array:
    """Each policy's claims and fees. Deaths are monthly probabilities by whole age."""
    values = np.zeros((len(book), 2))
    for row in range(len(book)):
        kind, first_guarantee, fee, age, in_shares, yearly_lapse, sensitivity, ratchets = book[row]
        charge, lapse = 1 - math.exp(-fee / 12), 1 - (1 - yearly_lapse) ** (1 / 12)
        claims = fees = 0.0
        for scenario in range(len(discounts)):
            fund, guarantee, in_force, discount = 100.0, first_guarantee, 1.0, 1.0
            instalment = first_guarantee * 12 / MONTHS
            for month in range(MONTHS):
                fees += discount * in_force * fund * charge
                growth = in_shares * growths[scenario, month, 0] + (1 - in_shares) * growths[scenario, month, 1]
                fund, discount = fund * (1 - charge) * growth, discounts[scenario, month]
                death, factor = deaths[int(age) + month // 12], 1.0
                if kind in (1, 2):
                    claims += discount * in_force * death * max(guarantee - fund, 0)
                if sensitivity > 0:
                    factor = min(max(1 - sensitivity * (guarantee / max(fund, 1e-100) - 1), 0), 2)
                in_force *= (1 - death) * (1 - factor * lapse * (fund > 0))
                if kind == 3 and month % 12 == 11:
                    instalment = max(instalment, guarantee * 12 / MONTHS)
                    amount = min(instalment, guarantee)
                    claims += discount * in_force * max(amount - fund, 0)
                    fund, guarantee = max(fund - amount, 0), guarantee - amount
                if ratchets and month % 12 == 11:
                    guarantee = max(guarantee, fund)
            if kind in (0, 2):
                claims += discount * in_force * max(guarantee - fund, 0)
        values[row] = claims / len(discounts), fees / len(discounts)
    return values


def jobs() -> Iterator[Job]:
    generator = np.random.default_rng(1)
    draw = partial(generator.choice, size=POLICIES)
    columns = {
        "guarantee": draw(np.linspace(70, 120, 51)),
        "fee": draw(np.linspace(0.005, 0.025, 21)),
        "age": draw(np.arange(40.0, 75)),
        "weight.shares": draw(np.linspace(0.2, 1, 9)),
        "lapse": draw(np.linspace(0.01, 0.08, 8)),
        "lapse_sensitivity": draw([0.0, 0.0, 1.0]),
        "ratchet_years": draw([0.0, 0.0, 1.0]),
    }
    kinds, same = generator.integers(len(BENEFITS), size=POLICIES), np.ones(POLICIES)
    policies = {"benefit": [BENEFITS[kind] for kind in kinds], "fund": 100 * same, "years": MONTHS / 12 * same}
    policies |= columns | {"weight.bonds": 1 - columns["weight.shares"]}
    mortality = {"age": np.arange(110.0), "qx": YEARLY_DEATHS}
    paths = simulate(model(ECONOMY), np.ones((SCENARIOS, MONTHS, 3)), "series=discount,shares,bonds")
    growths = paths[:, :, 1:] / np.concatenate([np.ones((SCENARIOS, 1, 2)), paths[:, :-1, 1:]], axis=1)
    book, deaths = np.column_stack([kinds, *columns.values()]), 1 - (1 - YEARLY_DEATHS) ** (1 / 12)
    yield Job(
        "10,000 policies x 1,000 scenarios x 240 months, one thread",
        "Numba loop",
        lambda: table_call(
            "value_policies", ECONOMY, policies, mortality, on_lanes(f"count={SCENARIOS};seed=1;threads=1")
        ),
        partial(compiled(plain_loop), book, deaths, paths[:, :, 0].copy(), growths),
        lambda ours, theirs: bool(np.allclose(ours[:-1, [1, 3]], theirs, rtol=0, atol=1e-8)),
    )
