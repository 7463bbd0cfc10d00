//! One option, with or without jumps.
//!
//! Given their number, the jumps are a lognormal factor, so the price is a Poisson mixture of contour integrals. Their
//! own characteristic function would grow without bound along the sloping path.

use super::contour::{self, BY_ADDED_VARIANCE, BY_LOG_STRIKE};
use super::parameters::{DIFFUSION, Heston, Jumps, VALUE, Valuation};
use esgkit_core::market::black::Right;
use libm::{exp, lgamma, log};

/// The most jumps that a term may be expected to hold.
const MAX_JUMPS: f64 = 1e5;
/// The positions in a [`Valuation`] of the derivatives by the jumps' parameters.
const BY_LAMBDA: usize = DIFFUSION + 1;
const BY_NU: usize = DIFFUSION + 2;
const BY_DELTA: usize = DIFFUSION + 3;

/// Values the option that is out of the money, or gives `None` if an integral does not converge.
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
    let Jumps { lambda, delta, .. } = jumps;
    let right = Right::out_of_the_money(1.0, moneyness);
    let expected = lambda * years;
    let mean_return = jumps.mean_return();
    // A put is worth at most its strike, and a call its forward: these bounds fall on both sides of this count.
    let mode = if right == Right::Put { expected } else { expected * (1.0 + mean_return) };
    (mode < MAX_JUMPS).then_some(())?;
    let mut sums = [0.0; 9];
    // Adds the outcomes with `n` jumps, and says whether they could matter.
    let mut add = |n: f64| {
        let log_probability = n * log(expected) - expected - lgamma(n + 1.0);
        let log_forward = n * jumps.log_mean() - expected * mean_return;
        let forward = exp(log_probability + log_forward);
        let strike = exp(log_probability) * moneyness;
        if (if right == Right::Put { strike } else { forward }) <= 1e-16 * sums[VALUE] + 1e-300 {
            return Some(false);
        }
        // So far from the money there is no time value.
        let given_count = match log_forward.abs() < 600.0 {
            true => contour::value::<SLOPES>(model, years, moneyness * exp(-log_forward), n * delta * delta)?,
            false => [0.0; 8],
        };
        let is_in_the_money = Right::out_of_the_money(forward, strike) != right;
        let exercised = if is_in_the_money { right.sign() } else { 0.0 };
        let value = forward * given_count[VALUE] + exercised * (forward - strike);
        let by_log_forward = forward * (given_count[VALUE] - given_count[BY_LOG_STRIKE] + exercised);
        let by_nu = by_log_forward * (n - expected * (1.0 + mean_return));
        sums[VALUE] += value;
        (1..=DIFFUSION).for_each(|i| sums[i] += forward * given_count[i]);
        sums[BY_LAMBDA] += value * (n / lambda - years) - by_log_forward * years * mean_return;
        sums[BY_NU] += by_nu;
        sums[BY_DELTA] += delta * (by_nu + 2.0 * n * forward * given_count[BY_ADDED_VARIANCE]);
        Some(true)
    };
    for (mut n, direction) in [(mode.floor(), 1.0), (mode.floor() - 1.0, -1.0)] {
        while n >= 0.0 && add(n)? {
            n += direction;
        }
    }
    sums[VALUE] = sums[VALUE].clamp(0.0, moneyness.min(1.0));
    Some(sums)
}
