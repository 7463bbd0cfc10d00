//! The likelihood of two or three regimes, with its gradient from one pass back through the filter.
//!
//! Carrying every derivative forward costs several times as much, and is needed only for each period's own score. The
//! filter's probabilities are scaled only after each run of returns, and by a power of 2, so that it never divides.

use super::Regimes;
use super::batched::{ByReturn, Chains, Densities, RUN, RUNS_AT_ONCE};
use crate::equity::batch::{Batch, Sums};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Words};
use esgkit_numerics::optimise::Evaluation;
use std::f64::consts::LN_2;

/// The most returns whose filter is kept for the pass back, which takes 128 bytes for each return and regime.
pub const LONGEST: usize = 50_000;

/// What the filter keeps for the pass back. Its memory serves one evaluation after another.
#[derive(Default)]
pub struct Tape {
    /// For each run of returns and then each regime.
    densities: Vec<ByReturn>,
    posteriors: Vec<ByReturn>,
}

/// Each regime's parameters are `mu`, `sigma` and its probabilities of leaving.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn evaluate<S: Backend, const K: usize, const P: usize>(
    simd: S,
    sample: &Sample,
    models: &[Regimes],
    tape: &mut Tape,
) -> Vec<Evaluation> {
    let chains = Chains::<S, K>::new(simd, models);
    let mut sums = Sums::<S, P>::new(simd, false);
    let scales = filter(&chains, sample, tape, &mut sums.value);
    let Chains { precision, transition, .. } = chains;
    let zero = Batch::splat(simd, 0.0);
    // The log-likelihood's derivatives by the next period's predicted probabilities, and by each transition probability.
    let mut by_predicted = [zero + 1.0; K];
    let mut by_transition = [[zero; K]; K];
    // The sums of the smoothed probabilities times the residual, and times its square.
    let mut first_moments = [zero; K];
    let mut second_moments = [zero; K];
    let kept = tape.densities.as_chunks::<K>().0.iter().zip(tape.posteriors.as_chunks::<K>().0);
    for ((run, (densities, posteriors)), &scale) in sample.returns.chunks(RUN).zip(kept).zip(&scales).rev() {
        for k in 0..K {
            by_predicted[k] = by_predicted[k] * scale;
        }
        for (place, &observed) in run.iter().enumerate().rev() {
            let next = by_predicted;
            for from in 0..K {
                let posterior = posteriors[from].get(simd, place);
                let mut by_posterior = transition[from][0] * next[0];
                for to in 0..K {
                    by_transition[from][to] = posterior.mul_add(next[to], by_transition[from][to]);
                    if to > 0 {
                        by_posterior = transition[from][to].mul_add(next[to], by_posterior);
                    }
                }
                by_predicted[from] = densities[from].get(simd, place) * by_posterior;
                let residual = chains.residual(from, observed, None);
                let weighted = posterior * residual * by_posterior;
                first_moments[from] += weighted;
                second_moments[from] = weighted.mul_add(residual, second_moments[from]);
            }
        }
    }
    for from in 0..K {
        let place = from * (K + 1);
        let mut visits = zero;
        for to in 0..K {
            visits = transition[from][to].mul_add(by_transition[from][to], visits);
        }
        let squared = precision[from] * precision[from];
        sums.gradient[place] = first_moments[from] * squared;
        sums.gradient[place + 1] = second_moments[from].mul_add(squared, -visits) * precision[from];
        for (p, to) in (place + 2..).zip((0..K).filter(|&to| to != from)) {
            sums.gradient[p] = by_transition[from][to] - by_transition[from][from];
            let slopes = chains.initial_slope(from, to);
            for k in 0..K {
                sums.gradient[p] += slopes[k] * by_predicted[k];
            }
        }
    }
    sums.finish(models.len())
}

/// Fills the tape, and gives what the probabilities were multiplied by after each run. After the last they add up to 1.
/// `value` becomes the log-likelihood.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn filter<S: Backend, const K: usize>(
    chains: &Chains<S, K>,
    sample: &Sample,
    tape: &mut Tape,
    value: &mut Batch<S>,
) -> Vec<Batch<S>> {
    const EXPONENT: u64 = f64::INFINITY.to_bits();
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let simd = value.simd();
    let runs = sample.returns.len().div_ceil(RUN);
    tape.densities.resize(runs * K, ByReturn::ZERO);
    tape.posteriors.resize(runs * K, ByReturn::ZERO);
    let mut scales = vec![*value; runs];
    let mut densities = Densities::new(chains, sample);
    let blocks = tape.densities.as_chunks_mut::<K>().0.chunks_mut(RUNS_AT_ONCE);
    for (returns, relative) in sample.returns.chunks(RUN * RUNS_AT_ONCE).zip(blocks) {
        densities.read(returns, false, relative);
    }
    let mut predicted = chains.initial;
    // The sum of the scales' exponents, each with its bias of 1,023, and the sum of the probabilities since the last.
    let mut exponents = Words::splat(simd, 0);
    let mut total = *value;
    let kept = tape.densities.as_chunks::<K>().0.iter().zip(tape.posteriors.as_chunks_mut::<K>().0);
    for ((run, (relative, posteriors)), scale) in sample.returns.chunks(RUN).zip(kept).zip(&mut scales) {
        for place in 0..run.len() {
            for k in 0..K {
                predicted[k] = predicted[k] * relative[k].get(simd, place);
                posteriors[k].set(place, predicted[k]);
            }
            predicted = chains.step(predicted);
        }
        total = predicted[0];
        for k in 1..K {
            total += predicted[k];
        }
        // Turning over the bits of its exponent gives the power of 2 that brings the total to between 2 and 4.
        *scale = ((total.bits() & EXPONENT) ^ EXPONENT).as_doubles();
        exponents = exponents + (scale.bits() >> 52);
        total = total * *scale;
        for k in 0..K {
            predicted[k] = predicted[k] * *scale;
        }
    }
    scales[runs - 1] = scales[runs - 1] / total;
    let doublings = (exponents | TWO_TO_52.to_bits()).as_doubles() - (TWO_TO_52 + 1023.0 * runs as f64);
    *value = densities.log_scale() + (total.ln() - doublings * LN_2);
    scales
}
