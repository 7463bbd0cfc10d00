//! A stable log return, and the exact distribution of the index that it gives.

use super::density::Standard;
use crate::equity::returns::quadrature;
use esgkit_core::model::{Component, Law, Mixture};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, check, roots};
use libm::{asinh, cos, cosh, exp, log, pow, sinh};
use std::f64::consts::{FRAC_PI_2, SQRT_2};

/// The S1 form is singular at 1, and below that even the log return has no mean.
pub const MIN_ALPHA: f64 = 1.01;
pub const NO_MEAN: &str = "its index has an infinite mean unless beta is -1 or alpha is 2";

#[derive(Clone, Copy)]
pub struct Stable {
    pub alpha: f64,
    pub beta: f64,
    pub scale: f64,
    pub location: f64,
}

impl Stable {
    /// The distribution of the sum of so many returns.
    pub fn over(&self, periods: f64) -> Self {
        Self { scale: self.scale * pow(periods, 1.0 / self.alpha), location: self.location * periods, ..*self }
    }

    pub fn standardised(&self, log_return: f64) -> f64 {
        (log_return - self.location) / self.scale
    }

    pub fn log_densities(&self, standard: &Standard, returns: &[f64]) -> Vec<f64> {
        let density = |observed: f64| standard.density(self.standardised(observed)).max(1e-300);
        returns.iter().map(|&observed| log(density(observed) / self.scale)).collect()
    }

    /// Gives `ln E[exp(return - location)]`, if the right tail is thin enough for it to exist.
    fn convexity(&self) -> Option<f64> {
        let is_thin = self.beta == -1.0 || self.alpha == 2.0;
        is_thin.then(|| -pow(self.scale, self.alpha) / cos(FRAC_PI_2 * self.alpha))
    }

    /// Gives this distribution moved so that the index has a mean of 1.
    pub fn with_unit_mean(&self) -> Option<Self> {
        self.convexity().map(|convexity| Self { location: -convexity, ..*self })
    }

    pub fn index(self) -> Result<Box<dyn Law>> {
        if self.alpha == 2.0 || self.scale == 0.0 {
            let only = Component { weight: 1.0, mean: self.location, deviation: SQRT_2 * self.scale };
            return Ok(Box::new(Mixture(vec![only])));
        }
        Ok(Box::new(Index { log_return: self, standard: Standard::new(self.alpha, self.beta, Isa::named("auto")?) }))
    }
}

struct Index {
    log_return: Stable,
    standard: Standard,
}

impl Law for Index {
    fn cdf(&self, x: f64) -> f64 {
        if x <= 0.0 { 0.0 } else { self.standard.cdf(self.log_return.standardised(log(x))) }
    }

    fn density(&self, x: f64) -> Result<f64> {
        Ok(if x <= 0.0 {
            0.0
        } else {
            self.standard.density(self.log_return.standardised(log(x))) / (self.log_return.scale * x)
        })
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        let probability = check::level("probability", probability)?;
        let root = roots::between("quantile", -40.0, 40.0, |t| self.standard.cdf(sinh(t)) - probability)?;
        Ok(exp(self.log_return.location + self.log_return.scale * sinh(root)))
    }

    /// The integral of the distribution function up to `x`. The substitution by `sinh` spaces the nodes as the tails need.
    fn shortfall(&self, x: f64) -> f64 {
        const REACH: f64 = 40.0;
        if x <= 0.0 {
            return 0.0;
        }
        let Stable { scale, location, .. } = self.log_return;
        let [low, high] =
            [log(x) - REACH, log(x)].map(|end| asinh(self.log_return.standardised(end)).clamp(-700.0, 700.0));
        let height = |t: f64| self.standard.cdf(sinh(t)) * exp(location + scale * sinh(t)) * scale * cosh(t);
        let panels = 20 + (8.0 * (high - low) / (self.log_return.alpha - 1.0).sqrt()) as usize;
        quadrature(low, high, panels).map(|(t, weight)| weight * height(t)).sum()
    }

    fn moments(&self) -> Result<[[Option<f64>; 4]; 2]> {
        let of_logarithm = [Some(self.log_return.location), None, None, None];
        let Some(convexity) = self.log_return.convexity() else { return Ok([[None; 4], of_logarithm]) };
        // The excess over 1 of each moment of the index over its mean.
        let [second, third, fourth] =
            [2.0, 3.0, 4.0].map(|power: f64| libm::expm1(convexity * (pow(power, self.log_return.alpha) - power)));
        let mean = exp(self.log_return.location + convexity);
        let skewness = (third - 3.0 * second) / (second * second.sqrt());
        let kurtosis = (fourth - 4.0 * third + 6.0 * second) / (second * second);
        Ok([[mean, mean * second.sqrt(), skewness, kurtosis].map(Some), of_logarithm])
    }
}
