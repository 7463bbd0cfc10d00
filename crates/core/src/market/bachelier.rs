//! Options on a normally distributed rate, as Bachelier priced them.

use super::black::Right;
use esgkit_numerics::{Result, normal, roots};
use std::f64::consts::TAU;

/// The undiscounted value, where `deviation` is the normal volatility times the root of the term.
pub fn value(right: Right, forward: f64, strike: f64, deviation: f64) -> f64 {
    let gain = right.sign() * (forward - strike);
    if deviation == 0.0 {
        return gain.max(0.0);
    }
    (gain * normal::cdf(gain / deviation) + deviation * normal::density(gain / deviation)).max(gain).max(0.0)
}

/// The `deviation` at which [`value`] is `target`.
pub fn implied_deviation(right: Right, forward: f64, strike: f64, target: f64) -> Result<f64> {
    let (intrinsic, distance) = (value(right, forward, strike, 0.0), (forward - strike).abs());
    let time_value = target - intrinsic;
    ensure!(
        time_value > 1e-13 * intrinsic,
        NoSolution,
        "the price is not above the option's intrinsic value, so it implies no volatility"
    );
    // In units of the highest deviation that could be needed, so that the root's tolerance is a relative one.
    let highest = (time_value + distance) * TAU.sqrt() * 1.001;
    let excess =
        |share: f64| libm::log(value(Right::Call, 0.0, distance, share * highest).max(f64::MIN_POSITIVE) / time_value);
    Ok(roots::between("volatility", 0.0, 1.0, excess)? * highest)
}
