//! The likelihood of two or three regimes, with its gradient from one pass back through the filter.
//!
//! Carrying every derivative forward costs several times as much, and is needed only for each period's own score. The
//! filter's probabilities are scaled to add up to 1 only after each run of returns, which keeps divisions out of its way.

use super::Regimes;
use super::batched::{Chains, Densities, Opening, RUN};
use crate::equity::batch::{Batch, Sums, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::Backend;
use esgkit_numerics::optimise::Evaluation;

/// The most returns whose filter is kept for the pass back, which takes 128 bytes for each return and regime.
pub const LONGEST: usize = 50_000;

/// One period of the filter.
#[derive(Clone, Copy)]
struct Filtered<S: Backend, const K: usize> {
    density: [Batch<S>; K],
    posterior: [Batch<S>; K],
}

/// Each regime's parameters are `mu`, `sigma` and its chances of leaving.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn evaluate<S: Backend, const K: usize, const P: usize>(
    simd: S,
    sample: &Sample,
    models: &[Regimes],
    openings: &[Opening],
) -> Vec<Evaluation> {
    let (chains, mut sums) = (Chains::<S, K>::new(simd, models, openings), Sums::<S, P>::new(simd, false));
    let (periods, scales) = filter(&chains, sample, &mut sums.value);
    let Chains { mu, precision, transition, .. } = chains;
    let zero = Batch::splat(simd, 0.0);
    // The log-likelihood's derivatives by the next period's predicted probabilities, and by each transition's chance.
    let (mut by_predicted, mut by_chance) = ([zero + 1.0; K], [[zero; K]; K]);
    // The smoothed probabilities' sums with the residual, and with its square.
    let mut moments = [[zero; 2]; K];
    for ((periods, run), &scale) in periods.chunks(RUN).zip(sample.returns.chunks(RUN)).zip(&scales).rev() {
        for k in 0..K {
            by_predicted[k] = by_predicted[k] * scale;
        }
        for (period, &observed) in periods.iter().zip(run).rev() {
            let next = by_predicted;
            for from in 0..K {
                let mut by_posterior = transition[from][0] * next[0];
                for to in 0..K {
                    by_chance[from][to] = period.posterior[from].mul_add(next[to], by_chance[from][to]);
                    if to > 0 {
                        by_posterior = transition[from][to].mul_add(next[to], by_posterior);
                    }
                }
                by_predicted[from] = period.density[from] * by_posterior;
                let residual = observed - mu[from];
                let (weighted, [first, second]) = (period.posterior[from] * residual * by_posterior, moments[from]);
                moments[from] = [first + weighted, weighted.mul_add(residual, second)];
            }
        }
    }
    for from in 0..K {
        let ([first, second], place, mut visits) = (moments[from], from * (K + 1), zero);
        for to in 0..K {
            visits = transition[from][to].mul_add(by_chance[from][to], visits);
        }
        let squared = precision[from] * precision[from];
        sums.gradient[place] = first * squared;
        sums.gradient[place + 1] = second.mul_add(squared, -visits) * precision[from];
        for (p, to) in (place + 2..).zip((0..K).filter(|&to| to != from)) {
            sums.gradient[p] = by_chance[from][to] - by_chance[from][from];
            for k in 0..K {
                sums.gradient[p] += gather(simd, openings, |opening| opening.slopes[p][k]) * by_predicted[k];
            }
        }
    }
    sums.finish(models.len())
}

/// Gives each period, and what the probabilities were multiplied by after each run. `value` becomes the log-likelihood.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn filter<S: Backend, const K: usize>(
    chains: &Chains<S, K>,
    sample: &Sample,
    value: &mut Batch<S>,
) -> (Vec<Filtered<S, K>>, Vec<Batch<S>>) {
    let count = sample.returns.len();
    let (mut periods, mut scales) = (Vec::with_capacity(count), Vec::with_capacity(count.div_ceil(RUN)));
    let (mut densities, mut predicted) = (Densities::new(chains, sample), chains.opening);
    for run in sample.returns.chunks(RUN) {
        densities.read(run, false);
        for place in 0..run.len() {
            let (density, mut posterior) = (densities.at(place), predicted);
            for k in 0..K {
                posterior[k] = predicted[k] * density[k];
            }
            for to in 0..K {
                predicted[to] = posterior[0] * chains.transition[0][to];
                for from in 1..K {
                    predicted[to] = posterior[from].mul_add(chains.transition[from][to], predicted[to]);
                }
            }
            // So the push cannot call the allocator, which would take the filter out of its registers.
            assert!(periods.len() < periods.capacity());
            periods.push(Filtered { density, posterior });
        }
        let mut total = predicted[0];
        for k in 1..K {
            total += predicted[k];
        }
        let scale = 1.0 / total;
        for k in 0..K {
            predicted[k] = predicted[k] * scale;
        }
        *value += total.ln();
        scales.push(scale);
    }
    *value += densities.log_scale();
    (periods, scales)
}
