//! The standard normal distribution, accurate in both tails.

use libm::{erfc, exp, log};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// `ln(2 pi) / 2`, the constant of the log density.
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

pub fn density(z: f64) -> f64 {
    exp(-0.5 * z * z - LN_SQRT_TAU)
}

pub fn cdf(z: f64) -> f64 {
    0.5 * erfc(-z * FRAC_1_SQRT_2)
}

/// The inverse of `cdf`, for `0 < p < 1`. It uses libm alone, so that every platform gives the same bits.
pub fn quantile(p: f64) -> f64 {
    if p > 0.5 {
        return -quantile(1.0 - p);
    }
    // The log of the distribution function is concave, so Newton's method rises to the root from this bound.
    let mut z = -(-2.0 * log(p)).sqrt().min(37.5);
    if p > 0.4 {
        z = (p - 0.5) * TAU.sqrt();
    }
    for _ in 0..8 {
        let reached = cdf(z);
        z -= log(reached / p) * reached / density(z);
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{ContinuousCDF, Normal};

    #[test]
    fn quantile_agrees_with_statrs_and_inverts_the_tails() {
        for p in [1e-300, 1e-50, 1e-9, 0.001, 0.025, 0.3, 0.41, 0.5, 0.75, 0.995] {
            let z = quantile(p);
            assert!((z - Normal::standard().inverse_cdf(p)).abs() < 1e-9, "{p}");
            assert!((cdf(z) / p - 1.0).abs() < 1e-12, "{p}");
        }
    }
}
