//! Eight regime models in the lanes of a vector: their parameters, their starts and their densities.

use super::Regimes;
use super::chain::PerRegime;
use super::parameters::Role;
use crate::equity::batch::{Batch, first_four, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Mask, Pack, WIDTH};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::BATCH;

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

/// The densities of a run of returns. Their exponentials are taken together, which hides each one's latency.
///
/// Each regime meets the nearest of those before it. The last winner's relative density is 1, so only losers need one.
pub struct Densities<'a, S: Backend, const K: usize, const HALF: bool> {
    chains: &'a Chains<S, K>,
    /// The last return.
    before: f64,
    constant: f64,
    z: [[Batch<S>; K]; RUN],
    wins: [[Mask<S, 1>; K]; RUN],
    log_nearest: [Batch<S>; RUN],
    /// The relative density of the loser of each regime's meeting, as `[return][lane]`.
    losers: [Losers; K],
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Losers([f64; RUN * BATCH]);

impl<'a, S: Backend, const K: usize, const HALF: bool> Densities<'a, S, K, HALF> {
    const LANES: usize = if HALF { BATCH / 2 } else { BATCH };

    #[inline(always)]
    pub fn new(chains: &'a Chains<S, K>, sample: &Sample) -> Self {
        let any = chains.mu[0];
        Self {
            chains,
            before: sample.mean,
            constant: -LN_SQRT_TAU - libm::log(sample.deviation),
            z: [[any; K]; RUN],
            wins: [[any.below(any); K]; RUN],
            log_nearest: [any; RUN],
            losers: [Losers([0.0; RUN * BATCH]); K],
        }
    }

    /// Moves on to the next run.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn read(&mut self, run: &[f64], has_a: bool) {
        let Chains { mu, a, precision, .. } = self.chains;
        for (place, &observed) in (0..RUN).zip(run) {
            let mut z = *mu;
            for k in 0..K {
                let residual = observed - mu[k];
                z[k] = if has_a { residual - a[k] * (self.before - mu[k]) } else { residual } * precision[k];
            }
            if HALF {
                z = first_four(z);
            }
            let (mut least_square, mut squares) = (z[0] * z[0], z);
            for k in 1..K {
                let square = z[k] * z[k];
                (self.wins[place][k], squares[k]) = (square.below(least_square), square.at_least(least_square));
                least_square = least_square.at_most(square);
            }
            for k in 1..K {
                ((least_square - squares[k]) * 0.5).store(&mut self.losers[k].0[place * Self::LANES..]);
            }
            (self.z[place], self.log_nearest[place]) = (z, least_square.mul_add(-0.5, self.constant));
            self.before = observed;
        }
        for losers in &mut self.losers[1..] {
            for logs in losers.0[..RUN * Self::LANES].chunks_exact_mut(WIDTH) {
                Pack::load(mu[0].simd(), logs).exp().store(logs);
            }
        }
    }

    /// Of the return with this place in the run.
    #[inline(always)]
    pub fn at(&self, place: usize) -> Density<S, K> {
        let (place, simd) = (place % RUN, self.chains.mu[0].simd());
        let mut relative = [Batch::splat(simd, 1.0); K];
        for k in (1..K).rev() {
            let (wins, lost) = (self.wins[place][k], Batch::load(simd, &self.losers[k].0[place * Self::LANES..]));
            (relative[k], relative[0]) = (wins.select(relative[0], lost), wins.select(lost, relative[0]));
        }
        Density { z: self.z[place], relative, log_nearest: self.log_nearest[place] }
    }
}
