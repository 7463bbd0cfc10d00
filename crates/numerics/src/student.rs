//! Student's t scaled to variance 1. Its normalising constant must stay exact as `nu` grows towards the normal.

use libm::{exp, lgamma, log, log1p};
use std::f64::consts::{LN_2, PI};

/// From this argument up, the asymptotic series are exact to rounding, and the gamma functions would cancel.
const LARGE: f64 = 30.0;

/// `ln(Gamma(x + 1/2) / Gamma(x) / sqrt(x))`, which tends to 0.
pub fn log_gamma_ratio(x: f64) -> f64 {
    if x < LARGE {
        return lgamma(x + 0.5) - lgamma(x) - 0.5 * log(x);
    }
    let r = 1.0 / (x * x);
    (-1.0 / 8.0 + r * (1.0 / 192.0 + r * (-1.0 / 640.0 + r * 17.0 / 14336.0))) / x
}

/// The log density at 0.
pub fn log_constant(nu: f64) -> f64 {
    log_gamma_ratio(0.5 * nu) - 0.5 * log1p(-2.0 / nu) - super::normal::LN_SQRT_TAU
}

/// The derivative of [`log_constant`].
pub fn log_constant_slope(nu: f64) -> f64 {
    // The digamma function at x + 1/2, less its value at x.
    let mut x = 0.5 * nu.max(2.0);
    let mut difference = 0.0;
    while x < LARGE {
        difference += 0.5 / (x * (x + 0.5));
        x += 1.0;
    }
    let r = 1.0 / (x * x);
    difference += 0.5 / x + r * (1.0 / 8.0 + r * (-1.0 / 64.0 + r * (1.0 / 128.0 - r * 17.0 / 2048.0)));
    0.5 * (difference - 1.0 / (nu - 2.0))
}

/// `E|z|^power`, for a normal `z` if `nu` is `None`. It is infinite unless the power is below `nu`.
pub fn absolute_moment(power: f64, nu: Option<f64>) -> f64 {
    let scale = match nu {
        None => 0.5 * power * LN_2,
        Some(nu) if power >= nu => return f64::INFINITY,
        Some(nu) => 0.5 * power * log(nu - 2.0) + lgamma(0.5 * (nu - power)) - lgamma(0.5 * nu),
    };
    exp(scale + lgamma(0.5 * (power + 1.0))) / PI.sqrt()
}

/// `P(Z <= z)`.
pub fn lower_tail(z: f64, nu: f64) -> f64 {
    if !(nu > 2.0 && z.is_finite()) {
        return f64::NAN;
    }
    let tail = 0.5 * crate::stats::incomplete::student_tails(nu, z * (nu / (nu - 2.0)).sqrt());
    if z < 0.0 { tail } else { 1.0 - tail }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{Continuous, StudentsT};

    #[test]
    fn the_constant_and_its_slope_agree_with_statrs() {
        let exact = |nu: f64| StudentsT::new(0.0, ((nu - 2.0) / nu).sqrt(), nu).unwrap().ln_pdf(0.0);
        for nu in [2.5, 8.0, 59.0, 61.0, 300.0] {
            assert!((log_constant(nu) - exact(nu)).abs() < 1e-12);
            let slope = (exact(nu * 1.0001) - exact(nu * 0.9999)) / (0.0002 * nu);
            assert!((log_constant_slope(nu) / slope - 1.0).abs() < 1e-5, "{nu}");
            assert!((absolute_moment(2.0, Some(nu)) - 1.0).abs() < 1e-12);
        }
    }
}
