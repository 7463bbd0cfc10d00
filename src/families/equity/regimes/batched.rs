//! Eight regime models in the lanes of a vector: their parameters, their starts and their densities.

use super::Regimes;
use super::chain::PerRegime;
use super::parameters::Role;
use crate::families::equity::batch::{Batch, first_four, gather};
use crate::families::equity::returns::Sample;
use crate::numerics::lanes::Backend;
use crate::numerics::normal::LN_SQRT_TAU;

/// One logarithm serves the product of this many observations' densities.
pub const RUN: usize = 8;

/// The invariant distribution, and its derivative by each parameter.
pub struct Opening {
    probabilities: PerRegime,
    pub slopes: [PerRegime; 12],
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
        Self { probabilities, slopes: std::array::from_fn(|p| roles.get(p).map_or(PerRegime::default(), slope)) }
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
}

/// What one return says of each regime, whatever the filter believes.
#[derive(Clone, Copy)]
pub struct Density<S: Backend, const K: usize> {
    /// The normal scores.
    pub z: [Batch<S>; K],
    /// `exp(-z^2 / 2)` over the nearest regime's, so that a crash cannot underflow them all.
    pub relative: [Batch<S>; K],
    /// The nearest regime's log, less that of the sample's deviation, by which the filter multiplies.
    pub log_nearest: Batch<S>,
}

/// Works out each return's density one run early, while the filter waits for its divisions.
pub struct Densities<'a, S: Backend, const K: usize, const HALF: bool> {
    chains: &'a Chains<S, K>,
    returns: std::slice::Iter<'a, f64>,
    /// The last return, if it counts.
    before: Option<f64>,
    constant: f64,
    run: [Density<S, K>; RUN],
}

impl<'a, S: Backend, const K: usize, const HALF: bool> Densities<'a, S, K, HALF> {
    #[inline(always)]
    pub fn new(chains: &'a Chains<S, K>, sample: &'a Sample, has_a: bool) -> Self {
        let run = [Density { z: chains.mu, relative: chains.mu, log_nearest: chains.mu[0] }; RUN];
        let (before, constant) = (has_a.then_some(sample.mean), -LN_SQRT_TAU - libm::log(sample.deviation));
        let mut densities = Self { chains, returns: sample.returns.iter(), before, constant, run };
        for place in 0..RUN {
            densities.take(place);
        }
        densities
    }

    /// The next return's, which has this place in its run.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn take(&mut self, place: usize) -> Density<S, K> {
        let (Chains { mu, a, precision, .. }, observed) = (self.chains, *self.returns.next().unwrap_or(&0.0));
        let (mut z, mut relative, mut least_square) = (*mu, *mu, mu[0]);
        for k in 0..K {
            let residual = match self.before {
                Some(before) => observed - mu[k] - a[k] * (before - mu[k]),
                None => observed - mu[k],
            };
            z[k] = residual * precision[k];
            least_square = if k == 0 { z[k] * z[k] } else { least_square.at_most(z[k] * z[k]) };
        }
        for k in 0..K {
            relative[k] = (least_square - z[k] * z[k]) * 0.5;
        }
        if let [first, second] = &mut relative[..] {
            // One of the two logs is 0, so their sum is the other.
            let (smaller, is_first_smaller) = ((*first + *second).exp(), first.below(0.0));
            (*first, *second) = (is_first_smaller.select(smaller, 1.0), is_first_smaller.select(1.0, smaller));
        } else {
            for k in 0..K {
                relative[k] = relative[k].exp();
            }
        }
        let mut log_nearest = [least_square.mul_add(-0.5, self.constant)];
        if HALF {
            (z, relative, log_nearest) = (first_four(z), first_four(relative), first_four(log_nearest));
        }
        self.before = self.before.and(Some(observed));
        std::mem::replace(&mut self.run[place % RUN], Density { z, relative, log_nearest: log_nearest[0] })
    }
}
