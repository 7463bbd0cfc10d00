//! The variance that a Brownian bridge needs, to give the fund at a maturity within a step.
//!
//! It is measured across the scenarios themselves, so that it serves any model, and a set that came from none.

use super::Source;
use esgkit_numerics::{Result, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The maximum number of scenarios on which a covariance is measured.
const MAX_SCENARIOS: usize = 1 << 16;

/// The covariances of the logarithms of the funds' growth in some steps, each as a matrix by rows.
#[derive(Default)]
pub struct Covariances {
    funds: usize,
    by_step: BTreeMap<usize, Vec<f64>>,
}

impl Covariances {
    pub fn measure(source: &Source, steps: &BTreeSet<usize>) -> Result<Self> {
        let funds = source.funds;
        let count = source.sampling.count.min(MAX_SCENARIOS);
        limits::headroom(8 * limits::STORED_VALUES.check_product(&[steps.len(), funds + 1, funds])?)?;
        // Each step's sums of products, and then its plain sums.
        let mut sums = vec![vec![0.0; (funds + 1) * funds]; steps.len()];
        let mut logs = vec![0.0; funds];
        source.each_row(if steps.is_empty() { 0 } else { count }, |paths, lanes| {
            for (&step, sums) in steps.iter().zip(&mut sums) {
                for lane in 0..lanes {
                    logs.iter_mut()
                        .zip(paths.fund_growth(step))
                        .for_each(|(log, growth)| *log = libm::log(growth[lane].max(1e-100)));
                    for (sums, factor) in sums.chunks_mut(funds).zip(logs.iter().chain([&1.0])) {
                        sums.iter_mut().zip(&logs).for_each(|(sum, log)| *sum += factor * log);
                    }
                }
            }
        })?;
        let covariances = |sums: Vec<f64>| {
            let (products, totals) = sums.split_at(funds * funds);
            let of_pair = |at: usize| products[at] - totals[at / funds] * totals[at % funds] / count as f64;
            (0..funds * funds).map(|at| of_pair(at) / (count.max(2) - 1) as f64).collect()
        };
        Ok(Self { funds, by_step: steps.iter().copied().zip(sums.into_iter().map(covariances)).collect() })
    }

    pub fn is_empty(&self) -> bool {
        self.by_step.is_empty()
    }

    /// The variance of the logarithm of a mix's growth in a step, or 0 if that step was not measured.
    pub fn variance(&self, step: usize, mix: &[(usize, f64)]) -> f64 {
        let Some(covariances) = self.by_step.get(&step) else { return 0.0 };
        let pairs = mix.iter().flat_map(|first| mix.iter().map(move |second| (first, second)));
        pairs
            .map(|(&(i, share_i), &(j, share_j))| share_i * share_j * covariances[i * self.funds + j])
            .sum::<f64>()
            .max(0.0)
    }
}
