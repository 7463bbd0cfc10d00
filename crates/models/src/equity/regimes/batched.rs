//! Eight regime models in the lanes of a vector: their parameters, their starts and their densities.

use super::Regimes;
use super::chain::PerRegime;
use super::parameters::Role;
use crate::equity::batch::{Batch, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Mask, Pack, WIDTH};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::BATCH;
use std::f64::consts::{LN_2, LOG2_E};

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

/// The densities of a run of returns. Their exponentials are taken together, which hides each one's latency.
///
/// Each is relative to the greatest of its return, so that a crash cannot underflow them all. A regime meets the greatest
/// of those before it. The last winner's relative density is 1, so only losers need an exponential.
pub struct Densities<'a, S: Backend, const K: usize> {
    chains: &'a Chains<S, K>,
    /// The last return.
    before: f64,
    /// A log density is `peak - curvature * residual^2`. These logarithms are to base 2.
    peak: [Batch<S>; K],
    curvature: [Batch<S>; K],
    /// The sum, over the returns so far, of the greatest log density.
    greatest: Batch<S>,
    wins: [[Mask<S, 1>; K]; RUN],
    /// The relative density of the loser of each regime's meeting, as `[return][lane]`.
    losers: [Losers; K],
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Losers([f64; RUN * BATCH]);

impl<'a, S: Backend, const K: usize> Densities<'a, S, K> {
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn new(chains: &'a Chains<S, K>, sample: &Sample) -> Self {
        let (mut peak, mut curvature) = (chains.precision, chains.precision);
        for k in 0..K {
            peak[k] = (chains.precision[k].ln() - LN_SQRT_TAU) * LOG2_E;
            curvature[k] = chains.precision[k] * chains.precision[k] * (0.5 * LOG2_E);
        }
        let zero = Batch::splat(peak[0].simd(), 0.0);
        let (wins, losers) = ([[zero.below(zero); K]; RUN], [Losers([0.0; RUN * BATCH]); K]);
        Self { chains, before: sample.mean, peak, curvature, greatest: zero, wins, losers }
    }

    /// Moves on to the next run.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn read(&mut self, run: &[f64], has_a: bool) {
        let Chains { mu, a, .. } = self.chains;
        let mut sum = Batch::splat(mu[0].simd(), 0.0);
        for (place, &observed) in (0..RUN).zip(run) {
            let mut logs = *mu;
            for k in 0..K {
                let residual = if has_a { observed - mu[k] - a[k] * (self.before - mu[k]) } else { observed - mu[k] };
                logs[k] = (-(self.curvature[k] * residual)).mul_add(residual, self.peak[k]);
            }
            let mut greatest = logs[0];
            for k in 1..K {
                self.wins[place][k] = logs[k].above(greatest);
                (logs[k], greatest) = (logs[k].at_most(greatest), greatest.at_least(logs[k]));
            }
            for k in 1..K {
                (logs[k] - greatest).store(&mut self.losers[k].0[place * BATCH..]);
            }
            (sum, self.before) = (sum + greatest, observed);
        }
        self.greatest += sum;
        for losers in &mut self.losers[1..] {
            for logs in losers.0.chunks_exact_mut(WIDTH) {
                Pack::load(mu[0].simd(), logs).exp2_of_negative().store(logs);
            }
        }
    }

    /// The relative densities of the return with this place in the run.
    #[inline(always)]
    pub fn at(&self, place: usize) -> [Batch<S>; K] {
        let (place, simd) = (place % RUN, self.chains.mu[0].simd());
        let mut relative = [Batch::splat(simd, 1.0); K];
        for k in (1..K).rev() {
            let (wins, lost) = (self.wins[place][k], Batch::load(simd, &self.losers[k].0[place * BATCH..]));
            (relative[k], relative[0]) = (wins.select(relative[0], lost), wins.select(lost, relative[0]));
        }
        relative
    }

    /// What the log-likelihood of the returns so far lacks, if it is worked out from their relative densities.
    #[inline(always)]
    pub fn log_scale(&self) -> Batch<S> {
        self.greatest * LN_2
    }
}
