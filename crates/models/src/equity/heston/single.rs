//! One option, with or without jumps.
//!
//! Given their number, the jumps are a lognormal factor, so the price is a Poisson mixture of contour integrals. Their
//! own characteristic function would grow without bound along the sloping path.

use super::contour;
use super::parameters::{DIFFUSION, Heston, Jumps, Valuation};
use esgkit_core::market::black::Right;
use libm::{exp, lgamma, log};

/// The most jumps that a term may be expected to hold.
const MOST_JUMPS: f64 = 1e5;

/// The option that is out of the money, or `None` if an integral does not converge.
pub fn value<const SLOPES: bool>(model: &Heston, years: f64, moneyness: f64) -> Option<Valuation> {
    match model.jumps.filter(|jumps| jumps.lambda * years > 0.0) {
        Some(jumps) => mixture::<SLOPES>(model, jumps, years, moneyness),
        None => {
            let diffused = contour::value::<SLOPES>(model, years, moneyness, 0.0)?;
            Some(std::array::from_fn(|i| if i <= DIFFUSION { diffused[i] } else { 0.0 }))
        }
    }
}

fn mixture<const SLOPES: bool>(model: &Heston, jumps: Jumps, years: f64, moneyness: f64) -> Option<Valuation> {
    let (Jumps { lambda, delta, .. }, right) = (jumps, Right::out_of_the_money(1.0, moneyness));
    let (expected, mean_return) = (lambda * years, jumps.mean_return());
    // A put is worth at most its strike, and a call its forward: these bounds fall on both sides of this count.
    let peak = if right == Right::Put { expected } else { expected * (1.0 + mean_return) };
    (peak < MOST_JUMPS).then_some(())?;
    let mut sums = [0.0; 9];
    // Adds the outcomes with `n` jumps, and says whether they could matter.
    let mut add = |n: f64| {
        let log_chance = n * log(expected) - expected - lgamma(n + 1.0);
        let log_forward = n * jumps.log_mean() - expected * mean_return;
        let (forward, strike) = (exp(log_chance + log_forward), exp(log_chance) * moneyness);
        if (if right == Right::Put { strike } else { forward }) <= 1e-16 * sums[0] + 1e-300 {
            return Some(false);
        }
        // So far from the money there is no time value.
        let own = match log_forward.abs() < 600.0 {
            true => contour::value::<SLOPES>(model, years, moneyness * exp(-log_forward), n * delta * delta)?,
            false => [0.0; 8],
        };
        let is_in_the_money = Right::out_of_the_money(forward, strike) != right;
        let exercised = if is_in_the_money { right.sign() } else { 0.0 };
        let value = forward * own[0] + exercised * (forward - strike);
        let by_log_forward = forward * (own[0] - own[6] + exercised);
        let by_nu = by_log_forward * (n - expected * (1.0 + mean_return));
        sums[0] += value;
        (1..=DIFFUSION).for_each(|i| sums[i] += forward * own[i]);
        sums[6] += value * (n / lambda - years) - by_log_forward * years * mean_return;
        sums[7] += by_nu;
        sums[8] += delta * (by_nu + 2.0 * n * forward * own[7]);
        Some(true)
    };
    for (mut n, direction) in [(peak.floor(), 1.0), (peak.floor() - 1.0, -1.0)] {
        while n >= 0.0 && add(n)? {
            n += direction;
        }
    }
    sums[0] = sums[0].clamp(0.0, moneyness.min(1.0));
    Some(sums)
}
