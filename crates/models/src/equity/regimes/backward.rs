//! The likelihood of three regimes, with its gradient from one pass back through the filter.
//!
//! Carrying twelve derivatives forward costs five times as much, and is needed only for each period's own score.

use super::Regimes;
use super::batched::{Chains, Densities, Density, Opening, RUN};
use crate::equity::batch::{Batch, Sums, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::Backend;
use esgkit_numerics::optimise::Evaluation;

/// The most returns whose filter is kept for the pass back, which takes 384 bytes for each.
pub const LONGEST: usize = 50_000;
const K: usize = 3;
/// `mu`, `sigma` and two chances of leaving.
const PER_REGIME: usize = 4;

/// One period of the filter.
struct Filtered<S: Backend> {
    /// Each regime's density over the period's.
    weight: [Batch<S>; K],
    posterior: [Batch<S>; K],
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn evaluate<S: Backend>(simd: S, sample: &Sample, models: &[Regimes], openings: &[Opening]) -> Vec<Evaluation> {
    let (chains, mut sums) =
        (Chains::<S, K>::new(simd, models, openings), Sums::<S, { K * PER_REGIME }>::new(simd, false));
    let periods = filter(&chains, sample, &mut sums.value);
    let Chains { mu, precision, transition, .. } = chains;
    let zero = Batch::splat(simd, 0.0);
    // The log-likelihood's derivatives by the next period's predicted probabilities, and by each transition's chance.
    let (mut by_predicted, mut by_chance) = ([zero + 1.0; K], [[zero; K]; K]);
    // The smoothed probabilities' sums with the score to the powers 0, 1 and 2.
    let mut moments = [[zero; 3]; K];
    for (period, &observed) in periods.iter().zip(&sample.returns).rev() {
        let next = by_predicted;
        for from in 0..K {
            let mut by_posterior = transition[from][0] * next[0];
            for to in 0..K {
                by_chance[from][to] = period.posterior[from].mul_add(next[to], by_chance[from][to]);
                if to > 0 {
                    by_posterior = transition[from][to].mul_add(next[to], by_posterior);
                }
            }
            by_predicted[from] = period.weight[from] * by_posterior;
            let (smoothed, z) = (period.posterior[from] * by_posterior, (observed - mu[from]) * precision[from]);
            let [count, first, second] = moments[from];
            moments[from] = [count + smoothed, first + smoothed * z, (smoothed * z).mul_add(z, second)];
        }
    }
    for from in 0..K {
        let ([count, first, second], place) = (moments[from], from * PER_REGIME);
        (sums.gradient[place], sums.gradient[place + 1]) =
            (first * precision[from], (second - count) * precision[from]);
        for (p, to) in (place + 2..).zip((0..K).filter(|&to| to != from)) {
            sums.gradient[p] = by_chance[from][to] - by_chance[from][from];
            for k in 0..K {
                sums.gradient[p] += gather(simd, openings, |opening| opening.slopes[p][k]) * by_predicted[k];
            }
        }
    }
    sums.finish(models.len())
}

/// Adds the log-likelihood to `value`.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn filter<S: Backend>(chains: &Chains<S, K>, sample: &Sample, value: &mut Batch<S>) -> Vec<Filtered<S>> {
    let zero = Batch::splat(value.simd(), 0.0);
    let (mut periods, mut predicted) = (Vec::with_capacity(sample.returns.len()), chains.opening);
    let mut densities = Densities::<S, K, false>::new(chains, sample);
    for run in sample.returns.chunks(RUN) {
        let mut product = zero + 1.0;
        densities.read(run, false);
        for place in 0..run.len() {
            let Density { relative: mut weight, log_nearest, .. } = densities.at(place);
            *value += log_nearest;
            let mut posterior = [zero; K];
            for k in 0..K {
                weight[k] = weight[k] * chains.precision[k];
                posterior[k] = predicted[k] * weight[k];
            }
            let total = posterior[0] + posterior[1] + posterior[2];
            let inverse = 1.0 / total;
            product = product * (total * sample.deviation);
            // The division overlaps the step of the chain.
            for to in 0..K {
                predicted[to] = posterior[0] * chains.transition[0][to];
                for from in 1..K {
                    predicted[to] = posterior[from].mul_add(chains.transition[from][to], predicted[to]);
                }
                predicted[to] = predicted[to] * inverse;
            }
            for k in 0..K {
                (weight[k], posterior[k]) = (weight[k] * inverse, posterior[k] * inverse);
            }
            periods.push(Filtered { weight, posterior });
        }
        *value += product.ln();
    }
    periods
}
