"""10,000 policies that share out every feature, on 1,000 scenarios of 240 months. The peer is given the scenarios."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from harness import Array, Job, compiled, model, on_lanes, simulate, table_call
from job_policies import ECONOMY, MONTHS, POLICIES, SCENARIOS, YEARLY_DEATHS

BENEFITS = ("maturity+death", "withdrawal+death", "lifetime+death", "annuity+death")
MATURITY, WITHDRAWAL, LIFETIME, ANNUITY = range(4)
LAPSES, CHARGES = np.array([0.08, 0.06, 0.04, 0.12, 0.05]), np.array([0.07, 0.05, 0.03, 0.01, 0.0])
ANNUITY_YEARS, DEFERRAL = 10, 5
# What every policy has.
SHARED = {
    "fund_cost": 0.004,
    "rider_fee": 0.008,
    "policy_fee": 0.3,
    "expense": 0.2,
    "expense_inflation": 0.02,
    "expense_on_fund": 0.0007,
    "lapse_sensitivity": 1.25,
    "lapse_threshold": 1.1,
    "lapse_floor": 0.5,
    "lapse_cap": 1.0,
    "rollup": 0.03,
    "rollup_cap": 250.0,
    "death.rollup": 0.0,
    "death.ratchet_years": 1.0,
    "years": MONTHS / 12,
    "duration": 0.0,
}


def plain_loop(book: Array, deaths: Array, paths: Array, growths: Array, forwards: Array) -> Array:
    """Each policy's claims, fees and expenses. Deaths are monthly probabilities by whole age."""
    values, lapses = np.zeros((len(book), 3)), 1 - (1 - LAPSES) ** (1 / 12)
    accrual, inflation = 1.03 ** (1 / 12), 1.02 ** (1 / 12)
    for row in range(len(book)):
        kind, guarantee, fee, age, second_age, in_shares, is_held, yearly_premium = book[row]
        alive, first, second = np.ones(MONTHS + 12 * ANNUITY_YEARS + 1), 1.0, 1.0 if second_age > 0 else 0.0
        for month in range(len(alive) - 1):
            first *= 1 - deaths[int(age) + month // 12]
            second *= 1 - deaths[int(second_age) + month // 12]
            alive[month + 1] = first + second - first * second
        dying, survival = 1 - alive[1:] / alive[:-1], alive[MONTHS + 12 :: 12] / alive[MONTHS]
        multiple = 0.1 * np.sum(survival * forwards) if kind == ANNUITY else 1.0
        charged, is_drawn = 1 - math.exp(-(fee + 0.004) / 12), kind in (WITHDRAWAL, LIFETIME)
        claims = fees = expenses = 0.0
        for scenario in range(len(paths)):
            fund, share, base, death_base, in_force, discount = 100.0, in_shares, guarantee, guarantee, 1.0, 1.0
            premium, expense, instalment = yearly_premium / 12, 0.2, 0.0
            for month in range(MONTHS):
                year, weight = month // 12, discount * in_force
                if premium > 0:
                    premium *= 1.02 if month % 12 == 0 and month > 0 else 1.0
                    fund, base, death_base = fund + 0.96 * premium, base + premium, death_base + premium
                expenses += weight * ((expense + 0.0007 * fund) / 12 + 0.03 * premium)
                taken, expense = fund * charged, expense * inflation
                fixed = min(fund - taken, (0.3 + 0.008 * base) / 12)
                fees += weight * (taken * fee / (fee + 0.004) + fixed + 0.04 * premium)
                in_first = share * growths[scenario, month, 0]
                growth = in_first + (1 - share) * growths[scenario, month, 1]
                fund, discount = (fund - taken - fixed) * growth, paths[scenario, month, 0]
                if is_held:
                    share = in_first / growth
                if not is_drawn or year < DEFERRAL:
                    base = min(base * accrual, max(base, 250.0))
                claims += discount * in_force * dying[month] * max(death_base - fund, 0)
                in_force *= 1 - dying[month]
                if fund > 0:
                    worth = max(multiple * max(base, fund) if kind == ANNUITY else base, death_base)
                    lapsing = in_force * lapses[min(year, 4)] * min(max(1 - 1.25 * (worth / fund - 1.1), 0.5), 1)
                    fees += discount * lapsing * fund * CHARGES[min(year, 4)]
                    in_force -= lapsing
                if is_drawn and year >= DEFERRAL and month % 3 == 2:
                    instalment = max(instalment, base * 0.05 / 4)
                    payment = instalment if kind == LIFETIME else min(instalment, base)
                    claims += discount * in_force * max(payment - fund, 0)
                    if payment > 0:
                        death_base *= max(fund - payment, 0) / max(fund, 1e-100)
                    fund, base = max(fund - payment, 0), base - (payment if kind == WITHDRAWAL else 0)
                if month % 12 == 11:
                    death_base = max(death_base, fund)
            if kind == MATURITY:
                claims += discount * in_force * max(base - fund, 0)
            if kind == ANNUITY:
                bonds = np.exp(-paths[scenario, MONTHS - 1, 3:] * np.arange(1, ANNUITY_YEARS + 1))
                claims += discount * in_force * max(0.1 * np.sum(survival * bonds) * max(base, fund) - fund, 0)
        values[row] = claims / len(paths), fees / len(paths), expenses / len(paths)
    return values


def jobs() -> Iterator[Job]:
    generator = np.random.default_rng(1)
    draw: Callable[..., Any] = partial(generator.choice, size=POLICIES)
    kinds, ages, in_shares = draw(np.arange(len(BENEFITS))), draw(np.arange(45.0, 70)), draw(np.linspace(0.2, 0.9, 8))
    second_ages, is_held, premiums = (ages - 3) * draw([0, 0, 1]), draw([0.0, 1.0]), draw([0.0, 6.0, 12.0])
    guarantees, fees = draw(np.linspace(70, 120, 51)), draw(np.linspace(0.005, 0.02, 16))
    is_drawn = np.isin(kinds, (WITHDRAWAL, LIFETIME))

    def where(has: Any, values: Any) -> list[str]:
        return [str(value) if is_given else "" for is_given, value in np.broadcast(has, values)]

    policies: dict[str, Any] = {
        "benefit": [BENEFITS[kind] for kind in kinds],
        "fund": np.full(POLICIES, 100.0),
        "guarantee": guarantees,
        "fee": fees,
        "age": ages,
        "age_2": where(second_ages, second_ages),
        "weight.shares": where(1 - is_held, in_shares),
        "weight.bonds": where(1 - is_held, 1 - in_shares),
        "fund.shares": where(is_held, 100 * in_shares),
        "fund.bonds": where(is_held, 100 * (1 - in_shares)),
        "premium": premiums,
        "premium_growth": where(premiums, 0.02),
        "allocation": where(premiums, 0.96),
        "expense_on_premium": where(premiums, 0.03),
        "lapse": [" ".join(map(str, LAPSES))] * POLICIES,
        "surrender_charge": [" ".join(map(str, CHARGES))] * POLICIES,
        "withdrawal_rate": where(is_drawn, 0.05),
        "withdrawal_age": where(is_drawn, np.where(second_ages > 0, second_ages, ages) + DEFERRAL),
        "withdrawals_per_year": where(is_drawn, 4),
        "annuity_rate": where(kinds == ANNUITY, 0.1),
        "annuity_years": where(kinds == ANNUITY, ANNUITY_YEARS),
    } | {name: np.full(POLICIES, value) for name, value in SHARED.items()}
    mortality = {"age": np.arange(110.0), "qx": YEARLY_DEATHS}
    series = f"series=discount,shares,bonds,zero.1:{ANNUITY_YEARS}"
    paths = simulate(model(ECONOMY), np.ones((SCENARIOS, MONTHS, 3 + ANNUITY_YEARS)), series)
    growths = paths[:, :, 1:3] / np.concatenate([np.ones((SCENARIOS, 1, 2)), paths[:, :-1, 1:3]], axis=1)
    book = np.column_stack([kinds, guarantees, fees, ages, second_ages, in_shares, is_held, premiums])
    deaths, forwards = 1 - (1 - YEARLY_DEATHS) ** (1 / 12), np.exp(-0.03 * np.arange(1, ANNUITY_YEARS + 1))
    options = f"count={SCENARIOS};seed=1;threads=1"
    yield Job(
        "the same with every feature",
        "Numba loop",
        lambda: table_call("value_policies", ECONOMY, policies, mortality, on_lanes(options)),
        partial(compiled(plain_loop), book, deaths, paths, growths, forwards),
        lambda ours, theirs: bool(np.allclose(ours[:-1, [1, 3, 9]], theirs, rtol=0, atol=1e-8)),
        rounds=3,
    )
