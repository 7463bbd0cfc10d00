//! Maximum likelihood for the regime models: from the options to an optimum, and from that to the model.

use super::parameters::{PROBABILITY_STATES, Role, Variant};
use super::search::Estimator;
use super::{Regimes, edge};
use crate::equity::returns::{ExtraStarts, Sample, qualify, rounded};
use esgkit_core::estimate::{Estimate, Fixed, Problem, StandardErrors};
use esgkit_core::model::{Family, Settings, Spec, named};
use esgkit_numerics::Result;
use esgkit_table::{Frame, Options, keys};

/// A regime this much narrower than the data's typical deviation is more likely an accidental cluster than a calm
/// market.
const NARROW: f64 = 0.2;
/// A mean and a deviation cannot be told from fewer returns than this.
const FEW_RETURNS: f64 = 4.0;

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, mut spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let variant = Variant::of(family).ok_or_else(|| error!(Internal, "model {} has no regimes", family.name))?;
    let estimator = Estimator::new(variant, &sample, keys::isa(options)?);
    let fixed = Fixed::from_options(options)?.values(&estimator.names)?;
    let problem = Problem { threads: keys::threads(options)?, ..estimator.problem(&fixed) };
    let extra = if estimator.count() > 1 { ExtraStarts::from_options(options)? } else { ExtraStarts::default() };
    let optimum = estimator.best(&problem, extra)?;
    let mut estimate = problem.estimate(&optimum, StandardErrors::from_options(options)?)?;
    let model = Regimes::from_values(&estimator.roles, &estimate.values);
    if optimum.converged && !estimate.converged && edge::holds(&model) {
        // The curvature takes no account of the edge, so it can neither confirm the optimum nor give standard errors.
        estimate = Estimate { converged: true, covariance: None, ..estimate };
    }
    let has_idle_regime = fixed.iter().all(Option::is_none) && estimator.has_idle_regime(&model);
    let is_collapsed = |(role, fixed): (&Role, &Option<f64>)| {
        fixed.is_none() && matches!(*role, Role::Sigma(k) if model.sigma[k] <= estimator.sigma_floor)
    };
    let has_collapsed_regime = model.count > 1 && estimator.roles.iter().zip(&fixed).any(is_collapsed);
    estimate.converged &= !has_idle_regime && !has_collapsed_regime;
    spec.record(&[estimate], sample.returns.len());
    if has_idle_regime {
        let warning =
            "a regime is never visited, or is the same as another; fit a model with fewer regimes, such as iln";
        qualify(&mut spec, "a regime is idle", warning.into());
    } else if model.count > 1 {
        review(&mut spec, &model, &estimator, &fixed);
    }
    if model.count > 1 {
        let last = model.last_probabilities(&sample.returns)?;
        spec.state.extend(named(PROBABILITY_STATES.into_iter().zip(last).take(model.count)));
    }
    spec.state.extend(sample.returns.last().map(|&last| ("return".into(), last)));
    Ok(spec)
}

/// Explains each regime that describes a few returns and not the market, unless the user holds its deviation.
fn review(spec: &mut Spec, model: &Regimes, estimator: &Estimator, fixed: &[Option<f64>]) {
    let visits = estimator.visits(model);
    for (role, _) in estimator.roles.iter().zip(fixed).filter(|(_, fixed)| fixed.is_none()) {
        let Role::Sigma(k) = *role else { continue };
        let number = k + 1;
        let count = visits[k].round().max(1.0);
        let remedy = format!(
            "so it describes this sample and not the market; hold its width, as with fix.sigma{number}={}, or fit fewer regimes",
            rounded(estimator.typical_deviation * if visits[k] < FEW_RETURNS { 2.0 } else { 0.5 }, 2)
        );
        if model.sigma[k] <= estimator.sigma_floor {
            let warning = format!("regime {number} has collapsed onto about {count} of the returns, {remedy}");
            qualify(spec, &format!("regime {number} collapsed"), warning);
        } else if visits[k] < FEW_RETURNS || model.sigma[k] < NARROW * estimator.typical_deviation {
            spec.warn(format!("regime {number} is a cluster of about {count} of the returns, {remedy}"));
        }
    }
}
