//! A simulated figure beside its exact value.

use crate::error::Result;
use crate::stats::student;
use crate::stats::tail::{Draws, Estimated};

#[derive(Clone, Copy)]
pub struct Comparison {
    pub simulated: Estimated,
    pub exact: f64,
    dof: f64,
}

impl Comparison {
    pub fn of(draws: &Draws, exact: f64) -> Self {
        Self { simulated: draws.mean_of(|value| value), exact, dof: draws.dof() }
    }

    /// The difference in standard errors. There is none when every scenario gives the same value.
    pub fn score(&self) -> Option<f64> {
        (self.simulated.std_error > 0.0).then(|| (self.simulated.value - self.exact) / self.simulated.std_error)
    }

    /// The largest difference that passes. By Bonferroni's bound, all `tests` of sound scenarios then pass together at
    /// least `confidence` of the time.
    pub fn allowance(&self, confidence: f64, tests: usize) -> Result<f64> {
        const ROUNDING: f64 = 1e-11;
        Ok(student::multiplier(1.0 - (1.0 - confidence) / tests as f64, self.dof)? * self.simulated.std_error
            + ROUNDING)
    }

    pub fn passes(&self, confidence: f64, tests: usize) -> Result<bool> {
        Ok((self.simulated.value - self.exact).abs() <= self.allowance(confidence, tests)?)
    }
}
