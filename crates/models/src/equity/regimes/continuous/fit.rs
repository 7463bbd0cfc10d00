//! Maximum likelihood, from the optima of the model that switches only between periods.

use super::occupation::{Continuous, MAX_RATE};
use crate::equity::batch::Differenced;
use crate::equity::regimes::parameters::Variant;
use crate::equity::regimes::search::Estimator;
use crate::equity::returns::{ExtraStarts, Sample, qualify};
use esgkit_core::estimate::{Fixed, Problem, StandardErrors};
use esgkit_core::model::{Family, Settings, Spec, named};
use esgkit_numerics::Result;
use esgkit_table::{Frame, Options, keys};

/// Returns cannot resolve more switches than this in each period.
const MAX_SWITCHES: f64 = 4.0;

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, mut spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let names = family.required(&spec.settings);
    let isa = keys::isa(options)?;
    let per_year = spec.periods_per_year;
    let fixed = Fixed::from_options(options)?.values(&names)?;
    let periods = |point: &[f64]| {
        let [mu, sigma, rates] = [0, 1, 2].map(|first| [point[first], point[first + 3]]);
        Continuous { mu, sigma, rates, step: 1.0 / per_year, end_of_data: None, starts_from_state: false }
            .periods(&sample.returns, isa)
    };
    let anywhere = (f64::NEG_INFINITY, f64::INFINITY);
    let size = sample.deviation * per_year;
    let likelihood = Differenced {
        log_densities: |point: &[f64]| match periods(point) {
            Ok(periods) => periods.iter().map(|period| period.log_density).collect(),
            Err(_) => vec![f64::NAN; sample.returns.len()],
        },
        domain: [anywhere, (0.0, f64::INFINITY), (0.0, MAX_RATE)].repeat(2),
        sizes: [size, 0.0, 1e-3 * per_year].repeat(2),
    };

    let estimator = Estimator::new(Variant::TwoRegimes, &sample, isa);
    let discrete = estimator.problem(&[None; 6]);
    let annual = |point: &[f64]| {
        let leaving = point[2] + point[5];
        let factors = [per_year, per_year.sqrt(), -libm::log((1.0 - leaving).max(0.1)) / leaving * per_year];
        point.iter().zip(factors.iter().cycle()).map(|(value, factor)| value * factor).collect()
    };
    let floor = estimator.sigma_floor * per_year.sqrt();
    let rates = (1e-9 * per_year, (MAX_SWITCHES * per_year).min(MAX_RATE));
    let problem = Problem::new(&likelihood, &names, &[anywhere, (floor, f64::INFINITY), rates].repeat(2), &fixed);
    let Sample { mean, deviation, .. } = sample;
    let mut points = vec![
        estimator.usual(&discrete)?.point,
        estimator.best(&discrete, ExtraStarts::default())?.point,
        vec![mean + 0.1 * deviation, 0.8 * deviation, 0.04, mean - 0.5 * deviation, 1.7 * deviation, 0.25],
    ];
    points.dedup();
    let starts: Vec<_> = points.iter().map(|point| problem.start(annual(point))).collect();
    let mut best = problem.survey(&[], problem.optima(&starts)?)?.swap_remove(0);
    if fixed.iter().all(Option::is_none) && best.point[1] > best.point[4] {
        best.point.rotate_left(3);
    }
    let mut estimate = problem.estimate(&best, StandardErrors::from_options(options)?)?;
    let last = periods(&estimate.values)?.last().map(|period| ("p1", period.after[0]));
    let bounded = estimate.on_bound.clone();
    let [a, b] = [estimate.values[2], estimate.values[5]];
    let is_idle = fixed.iter().all(Option::is_none) && a.min(b) / (a + b) * (sample.returns.len() as f64) < 0.01;
    let is_collapsed = bounded.iter().any(|name| name.starts_with("sigma"));
    estimate.converged &= !is_idle && !is_collapsed;
    spec.record(&[estimate], sample.returns.len());
    if is_idle || !bounded.is_empty() {
        let warning =
            "a regime has collapsed, is never visited or is too brief for these returns to show; fit rsln2 or iln";
        qualify(&mut spec, "a regime is not resolved", warning.into());
    }
    spec.state = named(last.into_iter().chain(sample.returns.last().map(|&last| ("return", last))));
    Ok(spec)
}
