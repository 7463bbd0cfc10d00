//! Hamilton's filter, written plainly: which regime was each period in? It is also the check on the fast likelihood.

use super::{MOST, PerRegime, Regimes};
use crate::error::Result;
use crate::numerics::normal::LN_SQRT_TAU;
use crate::stats::sample;
use libm::{exp, log};

pub struct Filtered {
    /// The regime probabilities of each period, given the returns up to and including it.
    pub probabilities: Vec<PerRegime>,
    pub loglik: f64,
}

impl Regimes {
    /// Starts from the invariant distribution, with the sample mean as the return before the first.
    pub fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        ensure!(
            self.sigma[..self.count].iter().all(|&sigma| sigma > 0.0),
            Model,
            "filtering needs every sigma above 0"
        );
        let (mut predicted, mut previous) = (self.invariant()?, sample::mean(returns));
        let mut filtered = Filtered { probabilities: Vec::with_capacity(returns.len()), loglik: 0.0 };
        for &observed in returns {
            // In logs, because a crash can be too many deviations out for any regime's density.
            let mut joint = [f64::NEG_INFINITY; MOST];
            for k in 0..self.count {
                let z = (observed - self.mu[k] - self.a[k] * (previous - self.mu[k])) / self.sigma[k];
                joint[k] = log(predicted[k] / self.sigma[k]) - 0.5 * z * z - LN_SQRT_TAU;
            }
            let largest = joint.into_iter().fold(f64::NEG_INFINITY, f64::max);
            let scaled = joint.map(|value| exp(value - largest));
            let total: f64 = scaled.iter().sum();
            let posterior = scaled.map(|value| value / total);
            filtered.loglik += largest + log(total);
            filtered.probabilities.push(posterior);
            (predicted, previous) = (self.step(&posterior), observed);
        }
        ensure!(
            filtered.loglik.is_finite(),
            NoSolution,
            "the returns are impossible under this model; check their units"
        );
        Ok(filtered)
    }
}
