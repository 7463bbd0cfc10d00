//! Student's t as a forecast distribution.

use super::incomplete::student_tails;
use crate::{Result, check, normal, roots, student};

/// A t distribution with a location and a scale.
#[derive(Clone, Copy, Debug)]
pub struct Student {
    pub mean: f64,
    pub scale: f64,
    /// Degrees of freedom. Infinity gives the normal distribution.
    pub dof: f64,
}

impl Student {
    pub fn standardise(&self, value: f64) -> f64 {
        (value - self.mean) / self.scale
    }

    pub fn log_density(&self, value: f64) -> f64 {
        let z = self.standardise(value);
        if self.dof.is_infinite() {
            return -normal::LN_SQRT_TAU - libm::log(self.scale) - 0.5 * z * z;
        }
        log_inverse_beta(self.dof)
            - libm::log(self.scale * self.dof.sqrt())
            - 0.5 * (self.dof + 1.0) * libm::log1p(z * z / self.dof)
    }
}

/// `-ln B(dof / 2, 1 / 2)`.
pub fn log_inverse_beta(dof: f64) -> f64 {
    student::log_gamma_ratio(0.5 * dof) + 0.5 * libm::log(0.5 * dof / std::f64::consts::PI)
}

/// Central intervals of one probability.
pub struct Intervals {
    confidence: f64,
    /// The last forecast's degrees of freedom, which a run of forecasts tends to share.
    dof: f64,
    /// The multiplier for those degrees of freedom.
    multiplier: f64,
}

impl Intervals {
    pub fn new(confidence: f64) -> Self {
        Self { confidence, dof: f64::NAN, multiplier: f64::NAN }
    }

    /// Gives the lower and upper limits of a forecast.
    pub fn of(&mut self, forecast: &Student) -> Result<[f64; 2]> {
        if forecast.dof != self.dof {
            self.multiplier = multiplier(self.confidence, forecast.dof)?;
            self.dof = forecast.dof;
        }
        let half_width = self.multiplier * forecast.scale;
        Ok([forecast.mean - half_width, forecast.mean + half_width])
    }
}

/// The `t` with `P(|T| < t) = confidence`.
pub fn multiplier(confidence: f64, dof: f64) -> Result<f64> {
    if dof > 1000.0 {
        // Fisher's expansion: Abramowitz and Stegun, 26.7.5.
        let z = -normal::quantile(0.5 * (1.0 - confidence));
        let s = z * z;
        let terms = [
            ((((79.0 * s + 776.0) * s + 1482.0) * s - 1920.0) * s - 945.0) / 92160.0,
            (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
            ((5.0 * s + 16.0) * s + 3.0) / 96.0,
            (s + 1.0) / 4.0,
        ];
        return Ok(z * (1.0 + terms.iter().fold(0.0, |sum, term| (sum + term) / dof)));
    }
    let excess = |log_t: f64| student_tails(dof, libm::exp(log_t)) - (1.0 - confidence);
    let farthest = 0.5 * libm::log(1e14 * dof);
    roots::between("limit", -40.0, farthest, excess).map(libm::exp).map_err(|_| {
        let dof = check::show(dof);
        error!(NoSolution, "{dof} degrees of freedom are too few for limits; raise kappa or lower the confidence")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multipliers_match_closed_forms_and_both_methods_meet() {
        for confidence in [0.1, 0.5, 0.95, 0.9999] {
            let near = |dof: f64, expected: f64| {
                let found = multiplier(confidence, dof).unwrap();
                assert!((found / expected - 1.0).abs() < 1e-9, "{confidence}, {dof}: {found} against {expected}");
            };
            near(1.0, libm::tan(std::f64::consts::FRAC_PI_2 * confidence));
            near(2.0, confidence * (2.0 / (1.0 - confidence * confidence)).sqrt());
            near(1000.0, multiplier(confidence, 1_000.000_001).unwrap());
            near(f64::INFINITY, normal::quantile(0.5 + 0.5 * confidence));
        }
        assert!((log_inverse_beta(1000.0) - log_inverse_beta(1_000.000_000_001)).abs() < 1e-11);
    }
}
