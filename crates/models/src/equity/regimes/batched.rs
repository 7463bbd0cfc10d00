//! Eight regime models in the lanes of a vector: their parameters, their initial distributions and their densities.

use super::Regimes;
use crate::equity::batch::{Batch, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Mask, Pack, WIDTH};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::BATCH;
use std::f64::consts::{LN_2, LOG2_E};

/// The number of returns in a run, the product of whose relative densities is safe from underflow.
pub const RUN: usize = 8;
/// The maximum number of runs whose densities are worked out together.
pub const RUNS_AT_ONCE: usize = 6;

/// A batch in memory for each return of a run. With `HALF` it keeps only the first four lanes of each, close together.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct ByReturn([f64; RUN * BATCH]);

impl ByReturn {
    pub const ZERO: Self = Self([0.0; RUN * BATCH]);

    #[inline(always)]
    pub fn get<S: Backend, const HALF: bool>(&self, simd: S, place: usize) -> Batch<S> {
        used::<S, HALF>(Batch::load(simd, &self.0[place % RUN * lanes(HALF)..]))
    }

    /// With `HALF` it spoils the next place, so places must be set in order.
    #[inline(always)]
    pub fn set<S: Backend, const HALF: bool>(&mut self, place: usize, value: Batch<S>) {
        used::<S, HALF>(value).store(&mut self.0[place % RUN * lanes(HALF)..]);
    }
}

const fn lanes(is_half: bool) -> usize {
    if is_half { BATCH / 2 } else { BATCH }
}

/// With `HALF` it forgets the last four lanes, so that the compiler can drop the work that they took.
#[inline(always)]
pub fn used<S: Backend, const HALF: bool>(batch: Batch<S>) -> Batch<S> {
    if HALF { batch.first_four_twice() } else { batch }
}

/// The parameters of eight models of `K` regimes, one model to a lane.
#[derive(Clone, Copy)]
pub struct Chains<S: Backend, const K: usize> {
    pub mu: [Batch<S>; K],
    pub a: [Batch<S>; K],
    /// `1 / sigma`.
    pub precision: [Batch<S>; K],
    pub transition: [[Batch<S>; K]; K],
    /// The invariant distribution, from which the filter starts.
    pub initial: [Batch<S>; K],
}

/// The invariant distribution before it is scaled, by the Markov chain tree theorem, and its total.
#[inline(always)]
fn invariant_weights<S: Backend, const K: usize>(p: &[[Batch<S>; K]; K]) -> ([Batch<S>; K], Batch<S>) {
    let mut weights = [Batch::splat(p[0][0].simd(), 1.0); K];
    let mut total = Batch::splat(p[0][0].simd(), 0.0);
    for k in 0..K {
        let i = (k + 1) % K;
        let j = (k + 2) % K;
        match K {
            1 => {}
            2 => weights[k] = p[i][k],
            _ => weights[k] = p[i][k] * p[j][k] + p[i][j] * p[j][k] + p[j][i] * p[i][k],
        }
        total += weights[k];
    }
    (weights, total)
}

#[allow(clippy::needless_range_loop)]
impl<S: Backend, const K: usize> Chains<S, K> {
    #[inline(always)]
    pub fn new(simd: S, models: &[Regimes]) -> Self {
        let zeros = [Batch::splat(simd, 0.0); K];
        let mut chains = Self { mu: zeros, a: zeros, precision: zeros, transition: [zeros; K], initial: zeros };
        for k in 0..K {
            chains.mu[k] = gather(simd, models, |model| model.mu[k]);
            chains.a[k] = gather(simd, models, |model| model.a[k]);
            chains.precision[k] = 1.0 / gather(simd, models, |model| model.sigma[k]);
            for to in 0..K {
                chains.transition[k][to] = gather(simd, models, |model| model.transition[k][to]);
            }
        }
        let (weights, total) = invariant_weights(&chains.transition);
        for k in 0..K {
            chains.initial[k] = weights[k] / total;
        }
        chains
    }

    /// The derivative of the initial distribution by the probability of a move from one regime to another.
    #[inline(always)]
    pub fn initial_slope(&self, from: usize, to: usize) -> [Batch<S>; K] {
        // The weights are linear in this parameter, so a unit step gives their exact slope.
        let mut moved = self.transition;
        moved[from][to] += 1.0;
        let (weights, total) = invariant_weights(&self.transition);
        let (mut slopes, moved_total) = invariant_weights(&moved);
        for k in 0..K {
            slopes[k] = (slopes[k] - weights[k] - self.initial[k] * (moved_total - total)) / total;
        }
        slopes
    }

    /// A return less its mean in a regime. `previous` is the return before it, if the model has an autoregression.
    #[inline(always)]
    pub fn residual(&self, regime: usize, observed: f64, previous: Option<f64>) -> Batch<S> {
        let mu = self.mu[regime];
        match previous {
            Some(previous) => observed - mu - self.a[regime] * (previous - mu),
            None => observed - mu,
        }
    }

    /// The regime probabilities one period on.
    #[inline(always)]
    pub fn step(&self, now: [Batch<S>; K]) -> [Batch<S>; K] {
        let mut next = now;
        for to in 0..K {
            next[to] = now[0] * self.transition[0][to];
            for from in 1..K {
                next[to] = now[from].mul_add(self.transition[from][to], next[to]);
            }
        }
        next
    }
}

/// The densities of some runs of returns. Their exponentials are taken together, which hides each one's latency.
///
/// Each is relative to the greatest of its return, so that a crash cannot underflow them all. Each regime is compared with
/// the greatest of those before it. The greatest of all has a relative density of 1, so only the lesser of each pair needs
/// an exponential.
pub struct Densities<'a, S: Backend, const K: usize, const HALF: bool> {
    chains: &'a Chains<S, K>,
    /// The last return.
    previous: f64,
    /// A log density is `height - curvature * residual^2`. These logarithms are to base 2.
    height: [Batch<S>; K],
    curvature: [Batch<S>; K],
    /// The sum, over the returns so far, of the greatest log density.
    greatest: Batch<S>,
    /// For each run: whether each regime is the greater in its comparison, and the relative density of the lesser.
    is_greater: [[[Mask<S, 1>; K]; RUN]; RUNS_AT_ONCE],
    lesser: [[ByReturn; K]; RUNS_AT_ONCE],
}

#[allow(clippy::needless_range_loop)]
impl<'a, S: Backend, const K: usize, const HALF: bool> Densities<'a, S, K, HALF> {
    #[inline(always)]
    pub fn new(chains: &'a Chains<S, K>, sample: &Sample) -> Self {
        let mut height = chains.precision;
        let mut curvature = chains.precision;
        for k in 0..K {
            height[k] = (chains.precision[k].ln() - LN_SQRT_TAU) * LOG2_E;
            curvature[k] = chains.precision[k] * chains.precision[k] * (0.5 * LOG2_E);
        }
        let zero = Batch::splat(height[0].simd(), 0.0);
        Self {
            chains,
            previous: sample.mean,
            height,
            curvature,
            greatest: zero,
            is_greater: [[[zero.below(zero); K]; RUN]; RUNS_AT_ONCE],
            lesser: [[ByReturn::ZERO; K]; RUNS_AT_ONCE],
        }
    }

    /// Writes each regime's relative densities for the next returns, which fill at most [`RUNS_AT_ONCE`] runs.
    #[inline(always)]
    pub fn read(&mut self, returns: &[f64], has_a: bool, relative: &mut [[ByReturn; K]]) {
        let simd = self.greatest.simd();
        let mut sum = Batch::splat(simd, 0.0);
        for (run, (lesser, is_greater)) in returns.chunks(RUN).zip(self.lesser.iter_mut().zip(&mut self.is_greater)) {
            for (place, &observed) in (0..RUN).zip(run) {
                let mut logs = self.height;
                for k in 0..K {
                    let residual = self.chains.residual(k, observed, has_a.then_some(self.previous));
                    logs[k] = used::<S, HALF>((-(self.curvature[k] * residual)).mul_add(residual, logs[k]));
                }
                let mut greatest = logs[0];
                for k in 1..K {
                    is_greater[place][k] = logs[k].above(greatest);
                    (logs[k], greatest) = (logs[k].at_most(greatest), greatest.at_least(logs[k]));
                }
                for k in 1..K {
                    lesser[k].set::<S, HALF>(place, logs[k] - greatest);
                }
                sum += greatest;
                self.previous = observed;
            }
        }
        self.greatest += sum;
        for lesser in &mut self.lesser[..relative.len()] {
            for logs in &mut lesser[1..] {
                for logs in logs.0[..RUN * lanes(HALF)].chunks_exact_mut(WIDTH) {
                    Pack::load(simd, logs).exp2_of_negative().store(logs);
                }
            }
        }
        for (relative, (lesser, is_greater)) in relative.iter_mut().zip(self.lesser.iter().zip(&self.is_greater)) {
            for place in 0..RUN {
                let mut leading = Batch::splat(simd, 1.0);
                for k in (1..K).rev() {
                    let other = lesser[k].get::<S, HALF>(simd, place);
                    relative[k].set::<S, HALF>(place, is_greater[place][k].select(leading, other));
                    leading = is_greater[place][k].select(other, leading);
                }
                relative[0].set::<S, HALF>(place, leading);
            }
        }
    }

    /// What the log-likelihood of the returns so far lacks, if it is worked out from their relative densities.
    #[inline(always)]
    pub fn log_scale(&self) -> Batch<S> {
        self.greatest * LN_2
    }
}
