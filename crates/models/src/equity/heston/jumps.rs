//! A step's jumps, exactly: their number from one uniform, and their sum from one normal.

use super::parameters::Jumps;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Pack};

/// The most jumps that a step may be expected to hold.
const MAX_PER_STEP: f64 = 200.0;

pub struct StepJumps {
    /// The probability of at most 0, 1, 2 jumps and so on, until what is left is too small for any uniform.
    thresholds: Vec<f64>,
    nu: f64,
    delta: f64,
    /// What leaves the step's growth a mean of 1.
    compensation: f64,
}

impl StepJumps {
    pub fn new(jumps: Jumps, length: f64) -> Result<Self> {
        let expected = jumps.lambda * length;
        ensure!(
            expected <= MAX_PER_STEP,
            Model,
            "a step would hold {} jumps; raise the model's periods_per_year",
            show(expected)
        );
        let mut thresholds = Vec::new();
        let mut probability = libm::exp(-expected);
        let mut total = 0.0;
        while total < 1.0 - 1e-11 {
            total += probability;
            thresholds.push(total);
            probability *= expected / thresholds.len() as f64;
        }
        Ok(Self { thresholds, nu: jumps.nu, delta: jumps.delta, compensation: -expected * jumps.mean_return() })
    }

    /// What the jumps add to the log return.
    #[inline(always)]
    pub fn log_return<S: Backend>(&self, uniform: Pack<S>, normal: Pack<S>) -> Pack<S> {
        let mut count = Pack::splat(uniform.simd(), 0.0);
        for &threshold in &self.thresholds {
            let has_more = uniform.above(threshold);
            if !has_more.any() {
                break;
            }
            count += has_more.select(1.0, 0.0);
        }
        (count.sqrt() * self.delta).mul_add(normal, count.mul_add(self.nu, self.compensation))
    }
}
