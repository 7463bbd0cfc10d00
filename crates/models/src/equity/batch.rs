//! Likelihoods that are evaluated at a batch of points, with one parameter vector in each lane.

use esgkit_numerics::lanes::{Backend, Lanes};
use esgkit_numerics::optimise::{BATCH, Evaluation, Likelihood};
use nalgebra::{DMatrix, DVector};

/// One number for each point of a batch.
pub type Batch<S> = Lanes<S, 1>;

/// Puts `value(point)` in each lane. Spare lanes repeat the last point.
#[inline(always)]
pub fn gather<S: Backend, T>(simd: S, points: &[T], value: impl Fn(&T) -> f64) -> Batch<S> {
    let values: [f64; BATCH] = std::array::from_fn(|lane| value(&points[lane.min(points.len() - 1)]));
    Batch::load(simd, &values)
}

/// Whether a batch takes several registers, so that four points can be evaluated in half the time.
pub const fn can_halve<S: Backend>() -> bool {
    S::FUSED && !S::WIDE
}

/// Forgets the last four lanes, so that the compiler can drop the work that they took.
#[inline(always)]
pub fn first_four<S: Backend, const N: usize>(mut batches: [Batch<S>; N]) -> [Batch<S>; N] {
    for batch in &mut batches {
        *batch = batch.first_four_twice();
    }
    batches
}

/// The running log-likelihood, its gradient and the outer product of the scores, for `P` parameters.
pub struct Sums<S: Backend, const P: usize> {
    pub value: Batch<S>,
    pub gradient: [Batch<S>; P],
    /// The outer product is on the heap, so that the rest can stay in registers.
    outer: Option<Box<[[Batch<S>; P]; P]>>,
}

impl<S: Backend, const P: usize> Sums<S, P> {
    #[inline(always)]
    pub fn new(simd: S, with_outer: bool) -> Self {
        let zero = Batch::splat(simd, 0.0);
        Self { value: zero, gradient: [zero; P], outer: with_outer.then(|| Box::new([[zero; P]; P])) }
    }

    /// Adds one observation's score. The outer product leaves out the parameters that the model lacks.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn add_score(&mut self, score: [Batch<S>; P], has: [bool; P]) {
        for i in 0..P {
            self.gradient[i] += score[i];
        }
        if let Some(outer) = &mut self.outer {
            for i in 0..P {
                for j in 0..P {
                    if j <= i && has[i] && has[j] {
                        outer[i][j] = score[i].mul_add(score[j], outer[i][j]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub fn keep_first_four(&mut self) {
        self.value = self.value.first_four_twice();
        self.gradient = first_four(self.gradient);
    }

    /// The evaluations of the first `count` lanes.
    #[inline(always)]
    pub fn finish(self, count: usize) -> Vec<Evaluation> {
        let value = self.value;
        let gradient = Box::new(self.gradient);
        let outer = self.outer;
        let evaluation = move |lane| Evaluation {
            value: value.lane(lane),
            gradient: DVector::from_fn(P, |i, _| gradient[i].lane(lane)),
            outer: outer.as_ref().map(|outer| DMatrix::from_fn(P, P, |i, j| outer[i.max(j)][i.min(j)].lane(lane))),
        };
        (0..count).map(evaluation).collect()
    }
}

/// A likelihood whose densities are quadratures. Those fill the lanes, and the scores are central differences.
pub struct Differenced<F> {
    /// Gives the log density of each observation, at a point within the domain.
    pub log_densities: F,
    pub domain: Vec<(f64, f64)>,
    /// The usual size of each parameter that may be near 0.
    pub sizes: Vec<f64>,
}

impl<F: Fn(&[f64]) -> Vec<f64> + Sync> Likelihood for Differenced<F> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let evaluate = |point: &&[f64]| {
            if !point.iter().zip(&self.domain).all(|(value, &(low, high))| (low..=high).contains(value)) {
                return Evaluation { value: f64::NAN, gradient: DVector::zeros(point.len()), outer: None };
            }
            let scores = |i: usize| {
                let [(low, below), (high, above)] = [-1e-5, 1e-5].map(|share| {
                    let mut moved = point.to_vec();
                    moved[i] =
                        (point[i] + share * (point[i].abs() + self.sizes[i])).clamp(self.domain[i].0, self.domain[i].1);
                    (moved[i], DVector::from_vec((self.log_densities)(&moved)))
                });
                (above - below) / (high - low)
            };
            let scores = DMatrix::from_columns(&(0..point.len()).map(scores).collect::<Vec<_>>());
            Evaluation {
                value: (self.log_densities)(point).iter().sum(),
                gradient: scores.row_sum_tr(),
                outer: with_outer.then(|| scores.tr_mul(&scores)),
            }
        };
        points.iter().map(evaluate).collect()
    }
}

/// Checks a likelihood's gradient against central differences of its value.
#[cfg(test)]
pub fn assert_gradient(likelihood: &dyn Likelihood, point: &[f64], is_used: impl Fn(usize) -> bool) {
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
    use esgkit_numerics::stats::sample;
    let mut stream = esgkit_numerics::random::Stream::new(3, 0);
    let mut returns: Vec<f64> = (0..203).map(|_| 0.01 + 0.04 * stream.normal()).collect();
    returns[77] = libm::log(0.05);
    super::returns::Sample { mean: sample::mean(&returns), deviation: sample::variance(&returns).sqrt(), returns }
}
