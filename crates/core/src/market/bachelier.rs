//! Options on a normally distributed rate, as Bachelier priced them.

use super::black::{Right, time_value};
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
    let time_value = time_value(target, value(right, forward, strike, 0.0))?;
    let distance = (forward - strike).abs();
    // In units of the highest deviation that could be needed, so that the root's tolerance is a relative one.
    let highest = (time_value + distance) * TAU.sqrt() * 1.001;
    let excess =
        |share: f64| libm::log(value(Right::Call, 0.0, distance, share * highest).max(f64::MIN_POSITIVE) / time_value);
    Ok(roots::between("volatility", 0.0, 1.0, excess)? * highest)
}

/// The deviation that gives a time value at this distance from the money, and its vega. It is quick from a good `guess`.
pub fn deviation_near(distance: f64, time_value: f64, guess: f64) -> Option<(f64, f64)> {
    let distance = distance.abs();
    if distance == 0.0 {
        return Some((time_value * TAU.sqrt(), 1.0 / TAU.sqrt()));
    }
    let mut deviation = guess;
    for _ in 0..8 {
        let score = distance / deviation;
        let vega = normal::density(score);
        let found = deviation * vega - distance * normal::cdf(-score);
        // Halley's method on the log of the value, whose step leaves an error of about its own cube.
        let newton = libm::log(time_value / found) * found / vega;
        let step = newton / (1.0 + 0.5 * newton * (score * score / deviation - vega / found)).clamp(0.5, 2.0);
        deviation += step.clamp(-0.5 * deviation, deviation);
        if step.abs() < 1e-5 * deviation {
            return Some((deviation, normal::density(distance / deviation)));
        } else if !step.is_finite() {
            break;
        }
    }
    let deviation = implied_deviation(Right::Call, 0.0, distance, time_value).ok()?;
    Some((deviation, normal::density(distance / deviation)))
}
