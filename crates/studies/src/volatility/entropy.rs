//! The weights nearest to equal, in relative entropy, under which some features have a mean of zero (appendix B.2).
//!
//! They are proportional to `exp(gamma . features)`, where `gamma` minimises the log of the mean of that exponential.

use esgkit_numerics::{Result, newton, progress};
use nalgebra::{DMatrix, DVector};

const MAX_STEPS: usize = 200;
const TOLERANCE: f64 = 1e-13;

/// The weights at these multipliers, and the objective.
fn tilt(features: &[Vec<f64>], gamma: &DVector<f64>) -> (Vec<f64>, f64) {
    let mut weights = vec![0.0; features[0].len()];
    for (feature, gamma) in features.iter().zip(gamma) {
        weights.iter_mut().zip(feature).for_each(|(exponent, value)| *exponent += gamma * value);
    }
    let largest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    weights.iter_mut().for_each(|weight| *weight = libm::exp(*weight - largest));
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    (weights, largest + libm::log(total))
}

/// Finds the weights, or gives `None` if no positive ones exist. Each feature has a value for every observation.
pub fn weights(features: &[Vec<f64>]) -> Result<Option<Vec<f64>>> {
    let all: Vec<usize> = (0..features.len()).collect();
    let mut gamma = DVector::zeros(all.len());
    let (mut weights, mut objective) = tilt(features, &gamma);
    for _ in 0..MAX_STEPS {
        progress::report(0.0)?;
        let mean = |i: usize, _| features[i].iter().zip(&weights).map(|(value, weight)| value * weight).sum();
        let means: DVector<f64> = DVector::from_fn(all.len(), mean);
        if means.iter().all(|mean| mean.abs() < TOLERANCE) {
            return Ok(Some(weights));
        }
        let covariance = DMatrix::from_fn(all.len(), all.len(), |i, j| {
            let pairs = features[i].iter().zip(&features[j]).zip(&weights);
            pairs.map(|((a, b), weight)| (a - means[i]) * (b - means[j]) * weight).sum()
        });
        let Some(direction) = newton::direction(&covariance, &-means, &all) else { break };
        let improved = (0..60).find_map(|halvings| {
            let trial = &gamma + &direction / (1u64 << halvings) as f64;
            let (weights, there) = tilt(features, &trial);
            (there <= objective + 1e-12).then_some((trial, weights, there))
        });
        // At a solution the objective is the weights' entropy, which is never below zero.
        let Some(next) = improved.filter(|&(_, _, objective)| objective >= 0.0) else { break };
        (gamma, weights, objective) = next;
    }
    Ok(None)
}
