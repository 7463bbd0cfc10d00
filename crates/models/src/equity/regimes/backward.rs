//! The likelihood of two or three regimes, with its gradient from one pass back through the filter.
//!
//! Carrying every derivative forward costs several times as much, and is needed only for each period's own score. The
//! filter's probabilities are scaled only after each run of returns, and by a power of 2, so that it never divides.

use super::Regimes;
use super::batched::{ByReturn, Chains, Densities, RUN, RUNS_AT_ONCE, used};
use crate::equity::batch::{Batch, Sums, can_halve};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Words};
use esgkit_numerics::optimise::Evaluation;
use std::f64::consts::LN_2;

/// The maximum number of returns for the pass back, whose tape takes 128 bytes for each return and regime.
pub const MAX_RETURNS: usize = 50_000;

/// What the filter keeps for the pass back. Its memory serves one evaluation after another.
#[derive(Default)]
pub struct Tape {
    /// The relative densities, by run of returns and then by regime.
    densities: Vec<ByReturn>,
    /// The filtered probabilities before they are scaled, in the same order.
    posteriors: Vec<ByReturn>,
}

/// What the pass back adds up for one regime.
#[derive(Clone, Copy)]
struct RegimeSums<S: Backend, const K: usize> {
    /// The log-likelihood's derivative by the probability of moving to each other regime, in place of staying.
    by_transition: [Batch<S>; K],
    /// The sums of its smoothed probability times 1, the residual and the residual's square.
    visits: Batch<S>,
    residuals: Batch<S>,
    squares: Batch<S>,
}

/// Evaluates up to eight models. Each regime's parameters are `mu`, `sigma` and its probabilities of leaving.
#[inline(always)]
pub fn evaluate<S: Backend, const K: usize, const P: usize>(
    simd: S,
    sample: &Sample,
    models: &[Regimes],
    tape: &mut Tape,
) -> Vec<Evaluation> {
    // The last few runs of a fit of three regimes go on long after the others.
    if const { can_halve::<S>() && K == 3 } && models.len() <= 4 {
        both_passes::<S, K, P, true>(simd, sample, models, tape)
    } else {
        both_passes::<S, K, P, false>(simd, sample, models, tape)
    }
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn both_passes<S: Backend, const K: usize, const P: usize, const HALF: bool>(
    simd: S,
    sample: &Sample,
    models: &[Regimes],
    tape: &mut Tape,
) -> Vec<Evaluation> {
    let chains = Chains::<S, K>::new(simd, models);
    let mut sums = Sums::<S, P>::new(simd, false);
    let scales = filter::<S, K, HALF>(&chains, sample, tape, &mut sums.value);
    let zero = Batch::splat(simd, 0.0);
    // The log-likelihood's derivatives by the next period's predicted probabilities.
    let mut by_predicted = [zero + 1.0; K];
    let mut totals = [RegimeSums { by_transition: [zero; K], visits: zero, residuals: zero, squares: zero }; K];
    let taped = tape.densities.as_chunks::<K>().0.iter().zip(tape.posteriors.as_chunks::<K>().0);
    for ((run, (densities, posteriors)), &scale) in sample.returns.chunks(RUN).zip(taped).zip(&scales).rev() {
        for k in 0..K {
            by_predicted[k] = by_predicted[k] * scale;
        }
        for (place, &observed) in run.iter().enumerate().rev() {
            // What that derivative gains from each regime to the next, in a ring.
            let mut gaps = by_predicted;
            for k in 0..K {
                gaps[k] = by_predicted[(k + 1) % K] - by_predicted[k];
            }
            for from in 0..K {
                let RegimeSums { by_transition, visits, residuals, squares } = &mut totals[from];
                let posterior = posteriors[from].get::<S, HALF>(simd, place);
                let mut by_posterior = by_predicted[from];
                for ahead in 1..K {
                    let to = (from + ahead) % K;
                    let gap = if ahead == 1 { gaps[from] } else { -gaps[to] };
                    by_posterior = chains.transition[from][to].mul_add(gap, by_posterior);
                    by_transition[to] = posterior.mul_add(gap, by_transition[to]);
                }
                by_predicted[from] = densities[from].get::<S, HALF>(simd, place) * by_posterior;
                let smoothed = posterior * by_posterior;
                let residual = chains.residual(from, observed, None);
                *visits += smoothed;
                *residuals += smoothed * residual;
                *squares = (smoothed * residual).mul_add(residual, *squares);
            }
        }
    }
    for (from, RegimeSums { by_transition, visits, residuals, squares }) in totals.into_iter().enumerate() {
        let place = from * (K + 1);
        let precision = chains.precision[from];
        sums.gradient[place] = residuals * (precision * precision);
        sums.gradient[place + 1] = squares.mul_add(precision * precision, -visits) * precision;
        for (p, to) in (place + 2..).zip((0..K).filter(|&to| to != from)) {
            sums.gradient[p] = by_transition[to];
            let slopes = chains.initial_slope(from, to);
            for k in 0..K {
                sums.gradient[p] += slopes[k] * by_predicted[k];
            }
        }
    }
    if HALF {
        sums.keep_first_four();
    }
    sums.finish(models.len())
}

/// Fills the tape, and gives what the probabilities were multiplied by after each run. After the last they add up to 1.
/// `value` becomes the log-likelihood.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn filter<S: Backend, const K: usize, const HALF: bool>(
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
    let mut densities = Densities::<S, K, HALF>::new(chains, sample);
    let blocks = tape.densities.as_chunks_mut::<K>().0.chunks_mut(RUNS_AT_ONCE);
    for (returns, relative) in sample.returns.chunks(RUN * RUNS_AT_ONCE).zip(blocks) {
        densities.read(returns, false, relative);
    }
    let mut predicted = chains.initial;
    // The sum of the scales' exponents, each with its bias of 1,023, and the sum of the probabilities since the last.
    let mut exponents = Words::splat(simd, 0);
    let mut total = *value;
    let taped = tape.densities.as_chunks::<K>().0.iter().zip(tape.posteriors.as_chunks_mut::<K>().0);
    for ((run, (relative, posteriors)), scale) in sample.returns.chunks(RUN).zip(taped).zip(&mut scales) {
        for place in 0..run.len() {
            for k in 0..K {
                predicted[k] = predicted[k] * relative[k].get::<S, HALF>(simd, place);
                posteriors[k].set::<S, HALF>(place, predicted[k]);
            }
            predicted = chains.step(predicted);
        }
        total = predicted[0];
        for k in 1..K {
            total += predicted[k];
        }
        // Turning over the bits of its exponent gives the power of 2 that brings the total to between 2 and 4.
        *scale = used::<S, HALF>(((total.bits() & EXPONENT) ^ EXPONENT).as_doubles());
        exponents = exponents + (scale.bits() >> 52);
        total = total * *scale;
        for k in 0..K {
            predicted[k] = predicted[k] * *scale;
        }
    }
    scales[runs - 1] = scales[runs - 1] / used::<S, HALF>(total);
    let doublings = (exponents | TWO_TO_52.to_bits()).as_doubles() - (TWO_TO_52 + 1023.0 * runs as f64);
    *value = densities.log_scale() + (total.ln() - doublings * LN_2);
    scales
}
