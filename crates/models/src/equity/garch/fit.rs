//! Maximum likelihood for the GARCH family: from the options to the search, and from its optimum to the model.

use super::layout::{Layout, Omega};
use super::parameters::{GROWTH, NAMES};
use super::recursion::Garch;
use super::{families, review, search};
use crate::equity::returns::{ExtraStarts, LONG_RUN, Sample, qualify};
use esgkit_core::estimate::{Estimate, Fixed, StandardErrors};
use esgkit_core::model::{Family, Settings, Spec, named};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, check};
use esgkit_table::{Frame, Options, keys};

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let controls = Controls {
        fixed: Fixed::from_options(options)?,
        long_run_volatility: options.optional_number(&LONG_RUN)?,
        errors: StandardErrors::from_options(options)?,
        extra_starts: ExtraStarts::from_options(options)?,
        threads: keys::threads(options)?,
    };
    estimate(&sample, spec, &controls, keys::isa(options)?)
}

#[derive(Default)]
pub struct Controls {
    fixed: Fixed,
    long_run_volatility: Option<f64>,
    errors: StandardErrors,
    extra_starts: ExtraStarts,
    threads: usize,
}

/// Gives a model that has only its settings the parameters that fit these returns best.
pub fn estimate(sample: &Sample, mut spec: Spec, controls: &Controls, isa: Isa) -> Result<Spec> {
    let names = spec.family.required(&spec.settings);
    let fixed = controls.fixed.values(&names)?;
    let given = names.iter().zip(&fixed).filter_map(|(&name, &value)| Some((name, value?)));
    families::check_parameters(&Spec { params: named(given), ..spec.clone() })?;
    let is_omega_fixed = controls.fixed.get("omega").is_some();
    let omega = match controls.long_run_volatility {
        Some(volatility) => {
            ensure!(!is_omega_fixed, Argument, "fix.omega and long_run_volatility each decide omega; give only one");
            let ratio = check::positive("option long_run_volatility", volatility)?
                / (sample.deviation * spec.periods_per_year.sqrt());
            ensure!(
                (0.05..20.0).contains(&ratio),
                Argument,
                "long_run_volatility is {ratio:.3} times the data's; give it for a year, in the units of the returns"
            );
            Omega::Targeted(volatility * volatility / spec.periods_per_year)
        }
        None if is_omega_fixed => Omega::AsGiven,
        None => Omega::Scaled,
    };
    let positions = names.iter().filter_map(|name| NAMES.iter().position(|known| known == name)).collect();
    let template = Garch::template(&spec);
    let variance = sample.deviation * sample.deviation;
    let layout = Layout { template, names, positions, fixed, variance, omega, gamma_is_fall_response: false };
    let estimate = search::estimate(&layout, sample, controls.extra_starts, controls.errors, isa, controls.threads)?;
    let model = layout.with_values(&estimate.values);
    let variances = model.variances(&sample.returns);
    let failure = review::failure(&model, &layout, sample, &variances, estimate.converged);
    spec.record(&[Estimate { converged: estimate.converged && failure.is_none(), ..estimate }], sample.returns.len());
    if layout.fixed_at("mu").is_none() {
        record_growth(&mut spec, &model, sample);
    }
    match failure {
        Some(failure) => qualify(&mut spec, failure.status, failure.explanation.into()),
        None if controls.long_run_volatility.is_none() => review::review_level(&mut spec, &model, sample),
        None => {}
    }
    let last = [variances.last(), sample.returns.last()].into_iter().flatten().copied();
    spec.state = named(["variance", "return"].into_iter().zip(last));
    Ok(spec)
}

/// The likelihood weights calm periods most, and markets rise in those, so `mu` outgrows the data. Projections take the
/// data's own mean, which has the standard error of a mean.
fn record_growth(spec: &mut Spec, model: &Garch, sample: &Sample) {
    let clustering = (1.0 + model.a) / (1.0 - model.a);
    let variance = clustering * sample.deviation * sample.deviation / sample.returns.len() as f64;
    spec.params.push((GROWTH.into(), sample.mean));
    spec.add_report(format!("se.{GROWTH}"), variance.sqrt());
    spec.add_report(format!("cov.{GROWTH}.{GROWTH}"), variance);
}
