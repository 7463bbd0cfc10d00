//! Eight regime models in the lanes of a vector: their parameters, their starts and their densities.

use super::Regimes;
use super::chain::PerRegime;
use super::parameters::Role;
use crate::families::equity::batch::{Batch, gather};
use crate::families::equity::returns::Sample;
use crate::numerics::lanes::{Backend, Pack};
use crate::numerics::normal::LN_SQRT_TAU;

/// One logarithm serves the product of this many observations' densities.
pub const RUN: usize = 8;

/// A figure for each regime at each observation of a run.
pub type Run<S, const K: usize> = [[Batch<S>; K]; RUN];

/// The part of each log density that no parameter moves, where the filter multiplies by the sample's deviation.
pub fn log_constant(sample: &Sample) -> f64 {
    -LN_SQRT_TAU - libm::log(sample.deviation)
}

/// The invariant distribution, and its derivative by each parameter.
pub struct Opening {
    probabilities: PerRegime,
    pub slopes: Vec<PerRegime>,
}

impl Opening {
    pub fn new(model: &Regimes, roles: &[Role]) -> Self {
        let weights = model.invariant_weights();
        let total: f64 = weights.iter().sum();
        let probabilities = weights.map(|weight| weight / total);
        let slope = |role: &Role| {
            let Role::Transition(from, to) = *role else { return PerRegime::default() };
            // The weights are linear in this parameter, so a unit step gives their exact slope.
            let mut moved = model.clone();
            moved.transition[from][to] += 1.0;
            let moved = moved.invariant_weights();
            let total_slope = moved.iter().sum::<f64>() - total;
            std::array::from_fn(|k| (moved[k] - weights[k] - probabilities[k] * total_slope) / total)
        };
        Self { probabilities, slopes: roles.iter().map(slope).collect() }
    }
}

#[derive(Clone, Copy)]
pub struct Chains<S: Backend, const K: usize> {
    pub mu: [Batch<S>; K],
    pub a: [Batch<S>; K],
    /// `1 / sigma`.
    pub precision: [Batch<S>; K],
    pub transition: [[Batch<S>; K]; K],
    pub opening: [Batch<S>; K],
}

impl<S: Backend, const K: usize> Chains<S, K> {
    #[inline(always)]
    pub fn new(simd: S, models: &[Regimes], openings: &[Opening]) -> Self {
        let zeros = [Batch::splat(simd, 0.0); K];
        let mut chains = Self { mu: zeros, a: zeros, precision: zeros, transition: [zeros; K], opening: zeros };
        for k in 0..K {
            chains.mu[k] = gather(simd, models, |model| model.mu[k]);
            chains.a[k] = gather(simd, models, |model| model.a[k]);
            chains.precision[k] = gather(simd, models, |model| 1.0 / model.sigma[k]);
            chains.opening[k] = gather(simd, openings, |opening| opening.probabilities[k]);
            for to in 0..K {
                chains.transition[k][to] = gather(simd, models, |model| model.transition[k][to]);
            }
        }
        chains
    }

    /// Each return's normal scores, and `exp(-z^2 / 2)` relative to the nearest regime's, so that a crash cannot
    /// underflow them all. That regime's log, with the constant, is added to `value`.
    ///
    /// They do not depend on the filter, so a loop of their own lets them overlap. `before` is the last return, if it counts.
    #[inline(always)]
    pub fn densities(
        &self,
        run: &[f64],
        mut before: Option<f64>,
        (scores, densities): (&mut Run<S, K>, &mut Run<S, K>),
        (value, constant): (&mut Batch<S>, f64),
    ) {
        let Self { mu, a, precision, .. } = self;
        for ((&observed, z), density) in run.iter().zip(scores).zip(densities.iter_mut()) {
            let mut least_square = Batch::splat(value.simd(), f64::INFINITY);
            for k in 0..K {
                let residual = match before {
                    Some(before) => observed - mu[k] - a[k] * (before - mu[k]),
                    None => observed - mu[k],
                };
                z[k] = residual * precision[k];
                least_square = least_square.at_most(z[k] * z[k]);
            }
            for k in 0..K {
                density[k] = (least_square - z[k] * z[k]) * 0.5;
            }
            *value += least_square.mul_add(-0.5, constant);
            before = before.and(Some(observed));
        }
        exponentiate(densities);
    }
}

/// Turns log densities, of which each observation's largest is 0, into densities.
#[inline(always)]
fn exponentiate<S: Backend, const K: usize>(densities: &mut Run<S, K>) {
    if K != 2 {
        for four in densities.as_flattened_mut().as_chunks_mut::<4>().0 {
            *four = Pack::join(*four).exp().split();
        }
        return;
    }
    // One of each pair is 0, so their sum is the other.
    for pairs in densities.as_chunks_mut::<4>().0 {
        let [a, b, c, d] = *pairs;
        let smaller = Pack::join([a[0] + a[1], b[0] + b[1], c[0] + c[1], d[0] + d[1]]).exp().split();
        for (pair, smaller) in pairs.iter_mut().zip(smaller) {
            let is_first_smaller = pair[0].below(0.0);
            (pair[0], pair[1]) = (is_first_smaller.select(smaller, 1.0), is_first_smaller.select(1.0, smaller));
        }
    }
}
