"""100,000 scenarios of 50 years of all fourteen series of za-2018."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Array, Job, compiled, model, same_endings, simulate

NAMES = "mu_q a_q sigma_q w_y d_y mu_y a_y sigma_y w_d d_d mu_d y_d k_d sigma_d"
MORE_NAMES = "w_c d_c ln_mu_c a_c sigma_c mu_b a_b sigma_b a_r b_r sigma_r"


def plain_loop(rng: np.random.Generator, shares: tuple[float, ...], rates: tuple[float, ...], out: Array) -> Array:
    mu_q, a_q, sigma_q, w_y, d_y, mu_y, a_y, sigma_y, w_d, d_d, mu_d, y_d, k_d, sigma_d = shares
    w_c, d_c, ln_mu_c, a_c, sigma_c, mu_b, a_b, sigma_b, a_r, b_r, sigma_r = rates
    for i in range(out.shape[0]):
        q = ym = dm = cm = mu_q
        ln_y, e_y, e_d, cn, bd = (mu_q + mu_y) / (1 - a_y), 0.0, 0.0, 0.0, mu_b
        c = w_c * cm + math.exp(ln_mu_c)
        r, v = b_r * c * math.exp(-bd) / (1 - a_r), math.exp(-c)
        cpi = price = holding = cash = bond = 1.0
        for t in range(out.shape[1]):
            q = mu_q + a_q * (q - mu_q) + sigma_q * rng.standard_normal()
            ym, dm, cm = ym + d_y * (q - ym), dm + d_d * (q - dm), cm + d_c * (q - cm)
            d = w_d * dm + (1 - w_d) * q + mu_d + y_d * e_y + k_d * e_d
            e_y, e_d = sigma_y * rng.standard_normal(), sigma_d * rng.standard_normal()
            last_ln_y, ln_y = ln_y, w_y * ym + (1 - w_y) * q + mu_y + a_y * ln_y + e_y
            cn = a_c * cn + sigma_c * rng.standard_normal()
            bd = mu_b + a_b * (bd - mu_b) + sigma_b * rng.standard_normal()
            y, c = math.exp(ln_y) / 100, w_c * cm + math.exp(ln_mu_c + cn)
            b = c * math.exp(-bd)
            r = a_r * r + b_r * b + sigma_r * rng.standard_normal()
            coupon, cost, v = max(1 / v - 1, 0.0), max(v**20, 1.0), math.exp(-c)
            bond *= (coupon * (1 - v**20) / (1 - v) + v**19) / cost
            cpi, price = cpi * math.exp(q), price * math.exp(d + e_d + last_ln_y - ln_y)
            holding, cash = holding * (1 + y), cash * math.exp(b)
            shares_held = price * holding
            values = (q, cpi, y, d + e_d, price, c, b, r, shares_held, cash, bond)
            for k in range(11):
                out[i, t, k] = values[k]
            for k in range(3):
                out[i, t, 11 + k] = values[8 + k] / cpi
    return out


def jobs() -> Iterator[Job]:
    za = model("za-2018")
    shares, rates = (tuple(za[name] for name in names.split()) for names in (NAMES, MORE_NAMES))
    ours = partial(simulate, za, np.ones((100_000, 50, 14)), "threads=1")
    peer = partial(compiled(plain_loop), np.random.default_rng(1), shares, rates, np.ones((100_000, 50, 14)))
    yield Job("`za-2018`, all 14 series, 100,000 x 50, one thread", "Numba loop", ours, peer, same_endings)
