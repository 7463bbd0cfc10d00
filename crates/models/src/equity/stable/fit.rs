//! Maximum likelihood for the stable distribution.

use super::density::Standard;
use super::law::{MIN_ALPHA, Stable};
use crate::equity::batch::Differenced;
use crate::equity::returns::{Sample, qualify};
use esgkit_core::estimate::{Fixed, Problem, SAME_LOGLIK, StandardErrors};
use esgkit_core::model::{Family, Settings, Spec, named};
use esgkit_numerics::Result;
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::stats::sample;
use esgkit_table::{Frame, Options, keys};
use std::f64::consts::FRAC_1_SQRT_2;

/// Nearer to 1, the location runs off to infinity for any skew.
const MIN_FITTED_ALPHA: f64 = 1.1;
/// Starting values of `alpha` and `beta`.
const STARTS: [(f64, f64); 3] = [(1.85, -0.5), (1.85, 0.5), (1.5, 0.0)];
/// Their positions among the parameters.
const ALPHA: usize = 0;
const BETA: usize = 1;

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, mut spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let names = family.required(&spec.settings);
    let isa = keys::isa(options)?;
    let fixed = Fixed::from_options(options)?.values(&names)?;
    let sorted = sample::sorted(&sample.returns);
    let scale = FRAC_1_SQRT_2 * sample.typical_deviation(&sorted);
    let median = sorted[sorted.len() / 2];
    let anywhere = (f64::NEG_INFINITY, f64::INFINITY);
    let likelihood = Differenced {
        log_densities: |point: &[f64]| {
            let model = Stable { alpha: point[0], beta: point[1], scale: point[2], location: point[3] };
            model.log_densities(&Standard::new(model.alpha, model.beta, isa), &sample.returns)
        },
        domain: vec![(MIN_ALPHA, 2.0), (-1.0, 1.0), (1e-6 * scale, f64::INFINITY), anywhere],
        sizes: vec![0.0, 1.0, 0.0, scale],
    };
    let bounds = [(MIN_FITTED_ALPHA, 2.0), (-1.0, 1.0), (0.05 * scale, f64::INFINITY), anywhere];
    let mut problem = Problem::new(&likelihood, &names, &bounds, &fixed);
    let starts = STARTS.map(|(alpha, beta)| problem.start(vec![alpha, beta, scale, median]));
    let normal = problem.start(vec![2.0, 0.0, FRAC_1_SQRT_2 * sample.deviation, sample.mean]);
    let mut best = problem.optima(&starts)?.swap_remove(0);
    // The normal fit is an optimum only where it is already the highest point, so it needs no optimiser run otherwise.
    let at_normal = -(sorted.len() as f64) * (libm::log(sample.deviation) + 0.5 + LN_SQRT_TAU);
    let rivals = if at_normal > best.value + SAME_LOGLIK { vec![normal] } else { Vec::new() };
    best = problem.survey(&rivals, vec![best])?.swap_remove(0);
    // The normal distribution has no skew to estimate.
    if best.point[ALPHA] == 2.0 && fixed[BETA].is_none() {
        best.point[BETA] = 0.0;
        problem.bounds[BETA] = (0.0, if fixed[ALPHA].is_some() { 0.0 } else { 1.0 });
    }
    let mut estimate = problem.estimate(&best, StandardErrors::from_options(options)?)?;
    let is_collapsed = estimate.on_bound.contains(&"scale");
    estimate.converged &= !is_collapsed;
    spec.record(&[estimate], sample.returns.len());
    if is_collapsed {
        let warning = "the scale has collapsed onto returns that are all but equal, as stale prices give; leave those out, or fit iln";
        qualify(&mut spec, "the scale collapsed", warning.into());
    }
    spec.state = named(sample.returns.last().map(|&last| ("return", last)));
    Ok(spec)
}
