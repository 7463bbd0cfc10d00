//! The GARCH likelihoods with analytic gradients, for eight parameter vectors at once.
//!
//! The level's derivative by each parameter follows the same recursion as the level.
//!
//! `egarch` is invertible where an error in its variance dies away along the data. At any other point the variances
//! depend for ever on their arbitrary start, and the likelihood has countless narrow spikes, so it is given no
//! value there.

use super::parameters::{A, ALPHA, BETA, DELTA, GAMMA, MU, NU, OMEGA};
use super::recursion::{Form, Garch, MEAN_ABSOLUTE};
use crate::equity::batch::{Batch, Sums, can_halve, first_four, gather};
use crate::equity::returns::Sample;
use esgkit_numerics::lanes::{Backend, Isa, dispatch};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::{Evaluation, Likelihood};
use esgkit_numerics::student;

const SQUARE: u8 = Form::Square as u8;
const POWER: u8 = Form::Power as u8;
const LOG: u8 = Form::Log as u8;

/// One logarithm serves the product of this many observations' terms.
const RUN: usize = 8;

/// The likelihood of a sample. Its points hold all eight parameters, whichever of them the model has.
pub struct GarchLikelihood<'a> {
    pub sample: &'a Sample,
    /// A model that gives the form and the distribution.
    pub template: Garch,
    pub has_a: bool,
    pub isa: Isa,
}

impl Likelihood for GarchLikelihood<'_> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let is_t = self.template.nu.is_some();
        // The passes of most fits have loops of their own, with no branches to crowd AVX2's registers.
        macro_rules! run {
            ($form:ident, $is_t:expr, $with_outer:expr) => {
                dispatch!(self.isa, simd => self.run::<_, $form>(simd, points, $is_t, $with_outer))
            };
        }
        match (self.template.form, is_t, with_outer) {
            (Form::Square, true, false) => run!(SQUARE, true, false),
            (Form::Square, false, false) => run!(SQUARE, false, false),
            (Form::Square, ..) => run!(SQUARE, is_t, true),
            (Form::Power, ..) => run!(POWER, is_t, with_outer),
            (Form::Log, ..) => run!(LOG, is_t, with_outer),
        }
    }
}

/// A level, and its derivative by each parameter.
#[derive(Clone, Copy)]
struct Level<S: Backend> {
    value: Batch<S>,
    slope: [Batch<S>; 8],
    /// Its derivative by the level before it.
    memory: Batch<S>,
}

impl<S: Backend> Level<S> {
    /// The next level after the deviation `e`, whose derivative by `mu` is `e_slope`. `egarch` also needs `1 / s`.
    #[inline(always)]
    fn next<const FORM: u8>(&self, p: &[Batch<S>; 8], e: Batch<S>, e_slope: Batch<S>, precision: Batch<S>) -> Self {
        let zero = Batch::splat(e.simd(), 0.0);
        let mut own = [zero; 8];
        let mut memory = p[BETA];
        own[OMEGA] = zero + 1.0;
        own[BETA] = self.value;
        let news = if FORM == SQUARE {
            let weight = e.below(0.0).select(p[ALPHA] + p[GAMMA], p[ALPHA]);
            own[MU] = weight * e * (e_slope + e_slope);
            own[ALPHA] = e * e;
            own[GAMMA] = e.below(0.0).select(e * e, 0.0);
            weight * own[ALPHA]
        } else if FORM == POWER {
            let factor = e.below(0.0).select(-1.0, 1.0) - p[GAMMA];
            let size = (factor * e).at_least(1e-100);
            let log_size = size.ln();
            own[ALPHA] = (log_size * p[DELTA]).exp();
            let news = p[ALPHA] * own[ALPHA];
            let by_size = e.abs().above(0.0).select(news * p[DELTA] / size, 0.0);
            own[MU] = by_size * factor * e_slope;
            own[GAMMA] = -by_size * e;
            own[DELTA] = news * log_size;
            news
        } else {
            let z = e * precision;
            let weight = e.below(0.0).select(p[GAMMA] - p[ALPHA], p[GAMMA] + p[ALPHA]);
            own[MU] = weight * precision * e_slope;
            own[ALPHA] = z.abs() - MEAN_ABSOLUTE;
            own[GAMMA] = z;
            memory = (weight * z).mul_add(-0.5, memory);
            weight * z - p[ALPHA] * MEAN_ABSOLUTE
        };
        for i in [MU, OMEGA, ALPHA, BETA, GAMMA] {
            own[i] = self.slope[i].mul_add(memory, own[i]);
        }
        if FORM == POWER {
            own[DELTA] = self.slope[DELTA].mul_add(memory, own[DELTA]);
        }
        Self { value: self.value.mul_add(p[BETA], p[OMEGA] + news), slope: own, memory }
    }

    /// The first period's level, as [`Garch::variances`] defines it.
    #[inline(always)]
    fn first<const FORM: u8>(p: &[Batch<S>; 8], sample: &Sample) -> Self {
        let offset = p[MU] - sample.mean;
        let zero = Batch::splat(offset.simd(), 0.0);
        let mean_square = offset.mul_add(offset, sample.deviation * sample.deviation);
        let log_square = mean_square.ln();
        let log_slope = (offset + offset) / mean_square;
        let mut before = Self { value: log_square, slope: [zero; 8], memory: zero };
        if FORM == LOG {
            before.value = log_square.mul_add(p[BETA], p[OMEGA]);
            before.slope[MU] = log_slope * p[BETA];
            before.slope[OMEGA] = zero + 1.0;
            before.slope[BETA] = log_square;
            return before;
        }
        before.value = if FORM == POWER { (log_square * p[DELTA] * 0.5).exp() } else { mean_square };
        before.slope[MU] = before.value * p[DELTA] * log_slope * 0.5;
        before.slope[DELTA] = before.value * log_square * 0.5;
        let mut first = Self { value: zero, slope: [zero; 8], memory: zero };
        for sign in [1.0, -1.0] {
            let shock = mean_square.sqrt() * sign;
            let side = before.next::<FORM>(p, shock, offset / shock, zero);
            first.value += side.value * 0.5;
            for i in 0..8 {
                first.slope[i] += side.slope[i] * 0.5;
            }
        }
        first
    }
}

impl GarchLikelihood<'_> {
    #[inline(always)]
    fn run<S: Backend, const FORM: u8>(
        &self,
        simd: S,
        points: &[&[f64]],
        is_t: bool,
        with_outer: bool,
    ) -> Vec<Evaluation> {
        if const { can_halve::<S>() && FORM == SQUARE } && points.len() <= 4 {
            self.pass::<S, FORM, true>(simd, points, is_t, with_outer)
        } else {
            self.pass::<S, FORM, false>(simd, points, is_t, with_outer)
        }
    }

    #[inline(always)]
    fn pass<S: Backend, const FORM: u8, const HALF: bool>(
        &self,
        simd: S,
        points: &[&[f64]],
        is_t: bool,
        with_outer: bool,
    ) -> Vec<Evaluation> {
        let sample = self.sample;
        let zero = Batch::splat(simd, 0.0);
        let one = Batch::splat(simd, 1.0);
        let mut p = [zero; 8];
        for (i, parameter) in p.iter_mut().enumerate() {
            *parameter = gather(simd, points, |point| point[i]);
        }
        let constant = gather(simd, points, |point| if is_t { student::log_constant(point[NU]) } else { -LN_SQRT_TAU });
        let constant_slope =
            gather(simd, points, |point| if is_t { student::log_constant_slope(point[NU]) } else { 0.0 });
        let t_scale = if is_t { 1.0 / (p[NU] - 2.0) } else { zero };
        let t_power = p[NU] + 1.0;
        let t_pull = if is_t { t_power * t_scale } else { one };
        let to_log_variance = 2.0 / p[DELTA];
        let unit = 1.0 / (sample.deviation * sample.deviation);

        let mut has = [true; 8];
        has[A] = self.has_a;
        has[DELTA] = FORM == POWER;
        has[NU] = is_t;
        let mut sums = Sums::<S, 8>::new(simd, with_outer);
        let mut level = Level::first::<FORM>(&p, sample);
        let mut previous = sample.mean - p[MU];
        let mut least_level = one;
        let mut log_variances = zero;
        let mut penalties = zero;
        let mut log_memory = zero;
        for run in sample.returns.chunks(RUN) {
            let mut memory_product = one;
            let mut variance_product = one;
            let mut tail_product = one;
            for &observed in run {
                let e = observed - p[MU];
                let shock = previous.mul_add(-p[A], e);
                let mut precision = zero;
                let mut log_variance = level.value;
                let mut by_level = one;
                // The spread is `variance + shock^2 / (nu - 2)`, or the variance itself for the normal.
                let (inverse_variance, inverse_spread);
                if FORM == SQUARE {
                    variance_product = variance_product * (level.value * unit);
                    let spread = (shock * t_scale).mul_add(shock, level.value);
                    // One division serves both.
                    let inverse = 1.0 / (level.value * spread);
                    inverse_variance = inverse * spread;
                    inverse_spread = inverse * level.value;
                    by_level = inverse_variance;
                } else {
                    if FORM == POWER {
                        log_variance = level.value.ln() * to_log_variance;
                        by_level = to_log_variance / level.value;
                    }
                    log_variances += log_variance;
                    precision = (log_variance * -0.5).exp();
                    inverse_variance = precision * precision;
                    inverse_spread = inverse_variance / (shock * t_scale * shock).mul_add(inverse_variance, 1.0);
                }
                if FORM != LOG {
                    least_level = least_level.at_most(level.value);
                }
                // `pull` is minus the log density's derivative by the shock.
                let mut score = [zero; 8];
                let pull = inverse_spread * (shock * t_pull);
                let half_square = shock * shock * t_pull * 0.5;
                if is_t {
                    let tail = (shock * t_scale * shock).mul_add(inverse_variance, 1.0);
                    tail_product = tail_product * tail;
                    score[NU] = inverse_spread.mul_add(half_square * t_scale, constant_slope);
                    if with_outer {
                        score[NU] += tail.ln() * -0.5;
                    }
                } else {
                    penalties = pull.mul_add(shock, penalties);
                }
                let by_log_variance = inverse_spread.mul_add(half_square, -0.5);
                let by_level = by_level * by_log_variance;
                for i in [OMEGA, ALPHA, BETA, GAMMA] {
                    score[i] = level.slope[i] * by_level;
                }
                score[MU] = level.slope[MU].mul_add(by_level, pull * (1.0 - p[A]));
                score[A] = pull * previous;
                if FORM == POWER {
                    score[DELTA] =
                        level.slope[DELTA] * by_level - by_log_variance * log_variance * to_log_variance * 0.5;
                }
                sums.add_score(if HALF && with_outer { first_four(score) } else { score }, has);
                level = level.next::<FORM>(&p, e, -one, precision);
                previous = e;
                if FORM == LOG {
                    memory_product = memory_product * level.memory;
                }
            }
            if FORM == LOG {
                log_memory += memory_product.abs().at_least(1e-300).ln();
            }
            if FORM == SQUARE {
                log_variances += variance_product.ln();
            }
            if is_t {
                penalties += tail_product.ln();
            }
        }
        let count = sample.returns.len() as f64;
        if FORM == SQUARE {
            log_variances += -count * libm::log(unit);
        }
        if is_t && !with_outer {
            sums.gradient[NU] += penalties * -0.5;
        }
        let value =
            (if is_t { penalties * t_power } else { penalties } + log_variances).mul_add(-0.5, constant * count);
        let is_feasible = if FORM == LOG { log_memory.below(0.0) } else { least_level.above(0.0) };
        sums.value = is_feasible.select(value, f64::NAN);
        if HALF {
            sums.keep_first_four();
        }
        sums.finish(points.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equity::batch::{assert_gradient, sample_with_crash};
    use esgkit_core::model::Filtering;

    #[test]
    fn agrees_with_the_plain_recursion_and_with_finite_differences() {
        let sample = sample_with_crash();
        let cases = [
            (Form::Square, [0.01, 0.1, 2e-4, 0.05, 0.8, 0.1, 2.0, 6.0]),
            (Form::Power, [0.01, 0.1, 2e-3, 0.1, 0.8, 0.3, 1.3, 6.0]),
            (Form::Log, [0.01, 0.1, -0.6, 0.05, 0.9, -0.03, 2.0, 6.0]),
        ];
        for ((form, point), nu) in cases.into_iter().flat_map(|case| [(case, None), (case, Some(6.0))]) {
            let template = Garch::of_form(form, nu, 12.0);
            let likelihood = GarchLikelihood { sample: &sample, template, has_a: true, isa: Isa::best() };
            let plain = template.with_values(point).filter(&sample.returns).unwrap().loglik;
            let [quick, full] = [false, true].map(|with_outer| likelihood.evaluate(&[&point], with_outer).remove(0));
            assert!((quick.value - plain).abs() < 1e-9, "{} {plain}", quick.value);
            assert!((quick.gradient[NU] - full.gradient[NU]).abs() < 1e-11);
            assert_gradient(&likelihood, &point, |i| i != DELTA || form == Form::Power);
        }
    }
}
