//! The likelihood of Hardy's section 4.1 with its analytic gradient, for eight parameter vectors at once.
//!
//! The derivatives of the regime probabilities are carried forward with the filter, which gives each period's score.

use super::Regimes;
use super::backward::{self, Tape};
use super::batched::{ByReturn, Chains, Densities, RUN};
use super::parameters::Role;
use crate::equity::batch::{Batch, Sums};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Isa, dispatch};
use esgkit_numerics::optimise::{Evaluation, Likelihood};
use std::sync::{Mutex, PoisonError};

/// The parameters are, for each regime in turn: `mu`, `a` if there is one, `sigma` and the probabilities of leaving.
pub struct RegimeLikelihood<'a> {
    sample: &'a Sample,
    roles: Vec<Role>,
    isa: Isa,
    /// The tapes that no thread is using.
    spare_tapes: Mutex<Vec<Tape>>,
}

impl<'a> RegimeLikelihood<'a> {
    pub fn new(sample: &'a Sample, roles: Vec<Role>, isa: Isa) -> Self {
        Self { sample, roles, isa, spare_tapes: Mutex::default() }
    }

    /// Evaluates models of two or three regimes with no autoregression, without the scores.
    fn by_backward_pass(&self, models: &[Regimes]) -> Vec<Evaluation> {
        let spare_tapes = || self.spare_tapes.lock().unwrap_or_else(PoisonError::into_inner);
        let mut tape = spare_tapes().pop().unwrap_or_default();
        let evaluations = match self.roles.len() {
            6 => dispatch!(self.isa, simd => backward::evaluate::<_, 2, 6>(simd, self.sample, models, &mut tape)),
            _ => dispatch!(self.isa, simd => backward::evaluate::<_, 3, 12>(simd, self.sample, models, &mut tape)),
        };
        spare_tapes().push(tape);
        evaluations
    }
}

impl Likelihood for RegimeLikelihood<'_> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let models: Vec<Regimes> = points.iter().map(|point| Regimes::from_values(&self.roles, point)).collect();
        macro_rules! forward {
            ($regimes:literal, $parameters:literal) => {
                dispatch!(self.isa, simd => filter::<_, $regimes, $parameters>(simd, self.sample, &models, with_outer))
            };
        }
        let goes_back = !with_outer && self.sample.returns.len() <= backward::MAX_RETURNS;
        let mut evaluations = match self.roles.len() {
            6 | 12 if goes_back => self.by_backward_pass(&models),
            2 => forward!(1, 2),
            3 => forward!(1, 3),
            6 => forward!(2, 6),
            8 => forward!(2, 8),
            _ => forward!(3, 12),
        };
        for (evaluation, model) in evaluations.iter_mut().zip(&models) {
            if !(0..model.count).all(|k| model.transition[k].iter().all(|&p| p >= 0.0) && model.sigma[k] > 0.0) {
                evaluation.value = f64::NAN;
            }
        }
        evaluations
    }

    /// An autoregression can pass through a few returns exactly, which gives its likelihood narrow spikes.
    fn is_smooth(&self) -> bool {
        !self.roles.contains(&Role::A(0))
    }
}

/// Evaluates models of `K` regimes and `P` parameters in one pass forward.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn filter<S: Backend, const K: usize, const P: usize>(
    simd: S,
    sample: &Sample,
    models: &[Regimes],
    with_outer: bool,
) -> Vec<Evaluation> {
    let per_regime = P / K;
    let has_a = per_regime == K + 2;
    let sigma_offset = 1 + usize::from(has_a);
    let zero = Batch::splat(simd, 0.0);
    let chains = Chains::<S, K>::new(simd, models);
    let Chains { mu, a, precision, transition, initial: mut predicted } = chains;
    // The derivatives of the predicted probabilities by each parameter.
    let mut predicted_slope = [[zero; K]; P];
    for from in 0..K {
        for (p, to) in (from * per_regime + sigma_offset + 1..).zip((0..K).filter(|&to| to != from)) {
            predicted_slope[p] = chains.initial_slope(from, to);
        }
    }
    let mut sums = Sums::<S, P>::new(simd, with_outer);
    let mut previous = sample.mean;
    let mut densities = Densities::<S, K, false>::new(&chains, sample);
    let mut relative = [ByReturn::ZERO; K];
    for run in sample.returns.chunks(RUN) {
        let mut product = zero + 1.0;
        densities.read(run, has_a, std::slice::from_mut(&mut relative));
        for (place, &observed) in run.iter().enumerate() {
            let mut total = zero;
            for k in 0..K {
                total = predicted[k].mul_add(relative[k].get::<S, false>(simd, place), total);
            }
            product = product * total;
            let inverse = 1.0 / total;
            // `own` is the slope of each regime's log density by that regime's parameters.
            let mut weight = [zero; K];
            let mut posterior = [zero; K];
            let mut own = [zero; P];
            for k in 0..K {
                weight[k] = relative[k].get::<S, false>(simd, place) * inverse;
                posterior[k] = predicted[k] * weight[k];
                let z = chains.residual(k, observed, has_a.then_some(previous)) * precision[k];
                let first = k * per_regime;
                let scaled = precision[k] * z;
                own[first] = if has_a { scaled * (1.0 - a[k]) } else { scaled };
                if has_a {
                    own[first + 1] = scaled * (previous - mu[k]);
                }
                own[first + sigma_offset] = scaled.mul_add(z, -precision[k]);
            }
            predicted = chains.step(posterior);
            // The last regime's slopes are minus the sum of the others', so only those are carried.
            let last = K - 1;
            // What a rise in each regime's joint probability does to the next prediction, and then what its slope does.
            let mut effect = transition;
            let mut carried = transition;
            for to in 0..last {
                for from in (0..K).rev() {
                    effect[from][to] = transition[from][to] - predicted[to];
                    carried[from][to] = effect[from][to] * weight[from];
                    if from < last {
                        carried[from][to] = carried[from][to] - carried[last][to];
                    }
                }
            }
            let mut score = [zero; P];
            for p in 0..P {
                let regime = p / per_regime;
                let mut slope = [zero; K];
                if p % per_regime <= sigma_offset {
                    score[p] = posterior[regime] * own[p];
                    for to in 0..last {
                        slope[to] = effect[regime][to] * score[p];
                    }
                } else {
                    let other = p % per_regime - sigma_offset - 1;
                    slope[other + usize::from(other >= regime)] = posterior[regime];
                    slope[regime] = -posterior[regime];
                }
                for from in 0..last {
                    score[p] = predicted_slope[p][from].mul_add(weight[from] - weight[last], score[p]);
                    for to in 0..last {
                        slope[to] = predicted_slope[p][from].mul_add(carried[from][to], slope[to]);
                    }
                }
                predicted_slope[p][..last].copy_from_slice(&slope[..last]);
            }
            sums.add_score(score, [true; P]);
            previous = observed;
        }
        sums.value += product.ln();
    }
    sums.value += densities.log_scale();
    sums.finish(models.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equity::batch::{assert_gradient, sample_with_crash};
    use crate::equity::regimes::batched::RUNS_AT_ONCE;
    use crate::equity::regimes::{AR1, ILN, RSAR2, RSLN2, RSLN3};
    use esgkit_core::model::{Filtering, Settings};

    #[test]
    fn agrees_with_the_plain_filter_and_with_finite_differences_through_a_crash() {
        let sample = sample_with_crash();
        let cases: [(_, &[f64]); 5] = [
            (&ILN, &[0.01, 0.05]),
            (&AR1, &[0.01, 0.2, 0.05]),
            (&RSLN2, &[0.012, 0.035, 0.04, -0.02, 0.07, 0.3]),
            (&RSAR2, &[0.012, 0.1, 0.035, 0.04, -0.02, -0.2, 0.07, 0.3]),
            (&RSLN3, &[0.01, 0.02, 0.1, 0.05, 0.005, 0.04, 0.07, 0.03, -0.02, 0.07, 0.1, 0.2]),
        ];
        for (family, point) in cases {
            let roles: Vec<Role> = family.required(&Settings::defaults(family)).into_iter().map(Role::of).collect();
            let plain = Regimes::from_values(&roles, point).filter(&sample.returns).unwrap().loglik;
            let likelihood = RegimeLikelihood::new(&sample, roles, Isa::best());
            assert!((likelihood.evaluate(&[point], false)[0].value - plain).abs() < 1e-9, "{}", family.name);
            assert_gradient(&likelihood, point, |_| true);
        }
    }

    #[test]
    fn a_point_has_the_same_bits_in_a_batch_of_any_size() {
        let sample = sample_with_crash();
        let first = [0.01, 0.02, 0.1, 0.05, 0.005, 0.04, 0.07, 0.03, -0.02, 0.07, 0.1, 0.2];
        let points = [1.0, 1.1, 0.9, 0.8, 1.3, 0.7, 1.2, 0.6].map(|scale| first.map(|value| scale * value));
        let points = points.each_ref().map(|point| point.as_slice());
        let roles: Vec<Role> = RSLN3.required(&Settings::defaults(&RSLN3)).into_iter().map(Role::of).collect();
        for (name, isa) in Isa::available() {
            let likelihood = RegimeLikelihood::new(&sample, roles.clone(), isa);
            let whole = likelihood.evaluate(&points, false);
            for size in 1..points.len() {
                for (part, whole) in likelihood.evaluate(&points[..size], false).iter().zip(&whole) {
                    assert!(part.value == whole.value && part.gradient == whole.gradient, "{name} {size}");
                }
            }
        }
    }

    #[test]
    fn the_two_passes_agree_at_the_ends_of_runs_and_on_a_used_tape() {
        let whole = sample_with_crash();
        let block = RUN * RUNS_AT_ONCE;
        // The last regime of three never stays.
        let cases: [(_, &[f64]); 2] = [
            (&RSLN2, &[0.012, 0.035, 0.04, -0.02, 0.07, 0.3]),
            (&RSLN3, &[0.01, 0.02, 0.1, 0.05, 0.005, 0.04, 0.07, 0.03, -0.02, 0.07, 0.25, 0.75]),
        ];
        for (family, point) in cases {
            let roles: Vec<Role> = family.required(&Settings::defaults(family)).into_iter().map(Role::of).collect();
            let other: Vec<f64> = point.iter().map(|value| 0.5 * value).collect();
            for length in [1, RUN - 1, RUN, RUN + 1, block - 1, block, block + 1] {
                let sample = Sample { returns: whole.returns[..length].to_vec(), ..sample_with_crash() };
                let likelihood = RegimeLikelihood::new(&sample, roles.clone(), Isa::best());
                likelihood.evaluate(&[other.as_slice(); 8], false);
                let backward = likelihood.evaluate(&[point], false).remove(0);
                let forward = likelihood.evaluate(&[point], true).remove(0);
                let plain = Regimes::from_values(&roles, point).filter(&sample.returns).unwrap().loglik;
                assert!((backward.value - plain).abs() < 1e-9 && (forward.value - plain).abs() < 1e-9, "{length}");
                assert!((backward.gradient - &forward.gradient).amax() < 1e-9 * forward.gradient.amax(), "{length}");
            }
        }
    }
}
