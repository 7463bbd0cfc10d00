"""lifelib's 10,000 savings points, on 100 scenarios beside its own run of one. Both find the premiums' value."""

import math
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import modelx
import numpy as np
from harness import Array, Job, on_lanes, table_call

RATE, SELECT_YEARS = 0.02, 5


def jobs() -> Iterator[Job]:
    model = modelx.read_model(str(files("lifelib") / "libraries/savings/CashValue_ME"))
    space = model.Projection
    space.model_point_table = space.model_point_10000
    space.disc_rate_ann = 0 * space.disc_rate_ann + math.expm1(RATE)
    points, rates = space.model_point(), space.mort_table
    is_level, ones = (points["premium_type"] == "LEVEL").to_numpy(), np.ones(len(points))
    charges = {name: " ".join(map(str, column)) for name, column in space.surr_charge_table.items()}
    book: dict[str, Any] = {
        "benefit": ["death"] * len(points),
        "count": points["policy_count"].to_numpy(float),
        "fund": 0 * ones,
        "guarantee": points["sum_assured"].to_numpy(float),
        "years": space.policy_term().to_numpy(float),
        "age": points["age_at_entry"].to_numpy(float),
        "duration": 0 * ones,
        "fee": -12 * math.log1p(-0.01 / 12) * ones,
        "premium": points["premium_pp"].to_numpy(float) * np.where(is_level, 12, 1),
        "premiums_per_year": np.where(is_level, 12.0, 1.0),
        "premium_years": np.where(is_level, 150.0, 1.0),
        "allocation": 1 - points["load_prem_rate"].to_numpy(float),
        "premium_guarantee": 0 * ones,
        "expense": 500 * ones,
        "expense_inflation": 0.01 * ones,
        "expense_on_premium": 0.05 * ones,
        "lapse": ["0.1 0.08 0.06 0.04 0.02"] * len(points),
        "surrender_charge": [charges.get(name, "0") for name in points["surr_charge_id"]],
    }
    # Its select rates are by age attained.
    mortality = {"attained_age": rates.index.to_numpy(float)}
    mortality |= {f"duration_{year}": rates.iloc[:, year].to_numpy() for year in range(SELECT_YEARS + 1)}
    options = f"rate={RATE};count=100;threads=1;flows=premiums"

    def peer() -> Array:
        space.clear_all()
        return np.asarray(space.result_pv()["Premiums"], dtype=float)

    yield Job(
        "lifelib's 10,000 points x 100 scenarios, one thread",
        "lifelib, one scenario",
        lambda: table_call("value_policies", "lognormal;sigma=0.05", book, mortality, on_lanes(options)),
        peer,
        lambda ours, theirs: bool(np.allclose(ours[:-1, -2], theirs, rtol=1e-9)),
        rounds=1,
    )
