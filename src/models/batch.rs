//! Likelihoods with one parameter vector in each lane: the way into the lanes, and the sums on the way out.

use crate::numerics::lanes::{Backend, Lanes};
use crate::numerics::optimise::{BATCH, Evaluation};
use nalgebra::{DMatrix, DVector};

/// One number for each point of a batch.
pub type Batch<S> = Lanes<S, 1>;

/// `value(point)` in each lane. Spare lanes repeat the last point.
#[inline(always)]
pub fn gather<S: Backend, T>(simd: S, points: &[T], value: impl Fn(&T) -> f64) -> Batch<S> {
    let values: [f64; BATCH] = std::array::from_fn(|lane| value(&points[lane.min(points.len() - 1)]));
    Batch::load(simd, &values)
}

/// The running log-likelihood, its gradient and the outer product of the scores, for `P` parameters.
pub struct Sums<S: Backend, const P: usize> {
    pub value: Batch<S>,
    pub gradient: [Batch<S>; P],
    outer: [[Batch<S>; P]; P],
    with_outer: bool,
}

impl<S: Backend, const P: usize> Sums<S, P> {
    #[inline(always)]
    pub fn new(simd: S, with_outer: bool) -> Self {
        let zero = Batch::splat(simd, 0.0);
        Self { value: zero, gradient: [zero; P], outer: [[zero; P]; P], with_outer }
    }

    #[inline(always)]
    pub fn add_score(&mut self, score: &[Batch<S>; P]) {
        for (sum, score) in self.gradient.iter_mut().zip(score) {
            *sum += *score;
        }
        if self.with_outer {
            for i in 0..P {
                for j in 0..=i {
                    self.outer[i][j] = score[i].mul_add(score[j], self.outer[i][j]);
                }
            }
        }
    }

    /// The evaluations of the first `count` lanes.
    pub fn finish(&self, count: usize) -> Vec<Evaluation> {
        let evaluation = |lane| Evaluation {
            value: self.value.lane(lane),
            gradient: DVector::from_fn(P, |i, _| self.gradient[i].lane(lane)),
            outer: self.with_outer.then(|| DMatrix::from_fn(P, P, |i, j| self.outer[i.max(j)][i.min(j)].lane(lane))),
        };
        (0..count).map(evaluation).collect()
    }
}

/// Checks a likelihood's gradient against central differences of its value.
#[cfg(test)]
pub fn assert_gradient(
    likelihood: &dyn crate::numerics::optimise::Likelihood,
    point: &[f64],
    is_used: impl Fn(usize) -> bool,
) {
    let gradient = likelihood.evaluate(&[point], false).remove(0).gradient;
    for i in (0..point.len()).filter(|&i| is_used(i)) {
        let step = 1e-5 * point[i].abs();
        let moved = |step: f64| {
            let mut moved = point.to_vec();
            moved[i] += step;
            likelihood.evaluate(&[&moved], false)[0].value
        };
        let slope = (moved(step) - moved(-step)) / (2.0 * step);
        assert!(
            (slope - gradient[i]).abs() * point[i].abs() < 1e-6 * (1.0 + (slope * point[i]).abs()),
            "parameter {i}: {slope} {}",
            gradient[i]
        );
    }
}

/// Monthly returns with one fall of 95%.
#[cfg(test)]
pub fn sample_with_crash() -> super::returns::Sample {
    use crate::stats::sample;
    let mut stream = crate::numerics::random::Stream::new(3, 0);
    let mut returns: Vec<f64> = (0..203).map(|_| 0.01 + 0.04 * stream.normal()).collect();
    returns[77] = libm::log(0.05);
    super::returns::Sample { mean: sample::mean(&returns), deviation: sample::variance(&returns).sqrt(), returns }
}
