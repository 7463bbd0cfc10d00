//! The predictive regression of Fama and French, as in chapter 2 of Blanchard's thesis:
//!
//! ```text
//! return(t) = alpha + beta * yield(t) + sigma * z(t)
//! ```

pub mod bootstrap;
mod line;
pub mod windows;

pub use line::{Errors, Line, Regression};

use super::{Gaps, HORIZON, OVERLAP, Observations, RETURNS, STEP, TRAINING, Training};
use esgkit_core::estimate::{Fixed, StandardErrors};
use esgkit_core::model::{Abilities, Family, Parameter, Settings, Spec, Unit, named};
use esgkit_numerics::Result;
use esgkit_numerics::stats::diagnostics::autocorrelations;
use esgkit_table::{Frame, Key, Options, keys};

pub const LAGS: Key = Key::new("lags", "");
const WINDOW: Key = Key::new("window", "").about("dividends regression");

const PARAMETERS: [&str; 3] = ["alpha", "beta", "sigma"];

pub static REGRESSION: Family = Family {
    name: "regression",
    summary: "Returns regressed on the dividend yield at their start",
    // The slope is per unit of whatever yield the user gave, and a return may cover many years.
    parameters: |_| {
        vec![
            Parameter::new("alpha", Unit::Decimal, -5.0, 5.0),
            Parameter::any("beta"),
            Parameter::new("sigma", Unit::Decimal, 0.0, 1.5),
        ]
    },
    state: &["yield"],
    reports: &["r2", "r2_out", "residual_variance", "overlap", "se_ols", "se_hh", "se_nw", "rho", "p_value", "bias"],
    build: |spec| Regression::new(spec).map(|_| Abilities::none()),
    fit: Some(fit),
    fit_options: &[&HORIZON, &STEP, &RETURNS, &OVERLAP, &LAGS, &WINDOW, &TRAINING, &bootstrap::REPLICATES, &keys::SEED],
    ..Family::PLAIN
};

impl Regression {
    pub(super) fn new(spec: &Spec) -> Result<Self> {
        let entry = |first, second| spec.covariance(first, second).unwrap_or(0.0);
        let covariance = line::Covariance {
            alpha: entry("alpha", "alpha"),
            beta: entry("beta", "beta"),
            cross: entry("alpha", "beta"),
        };
        // With sigma estimated, k counts it beside the coefficients.
        let dof = spec
            .reported_number("n")
            .zip(spec.reported_number("k"))
            .filter(|_| entry("sigma", "sigma") > 0.0)
            .map(|(n, k)| n - k + 1.0);
        ensure!(dof.is_none_or(|dof| dof >= 1.0), Model, "the model's n must be at least its k");
        let alpha = spec.param("alpha")?;
        let beta = spec.param("beta")?;
        let sigma = spec.non_negative("sigma")?;
        Ok(Self { alpha, beta, sigma, covariance, dof: dof.unwrap_or(f64::INFINITY) })
    }
}

/// The residual autocorrelations of Table 2.1.
pub struct SerialCorrelation {
    /// The autocorrelations from lag 1: 40 of monthly residuals, 20 of quarterly and 10 of annual, if there are that
    /// many.
    pub values: Vec<f64>,
    pub std_error: f64,
    /// How many lie beyond two standard errors.
    pub outside: usize,
}

impl SerialCorrelation {
    pub fn of(line: &Line, periods_per_year: f64) -> Self {
        let lags = match periods_per_year {
            12.0.. => 40,
            4.0.. => 20,
            _ => 10,
        };
        let values = autocorrelations(&line.residuals, lags.min(line.residuals.len() - 1));
        let std_error = 1.0 / (line.residuals.len() as f64).sqrt();
        Self { outside: values.iter().filter(|value| value.abs() > 2.0 * std_error).count(), values, std_error }
    }
}

fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let observations = Observations::from_options(data, options, Gaps::Refused)?;
    let returns = &observations.returns;
    let yields = observations.required_yields()?;
    let overlap = observations.overlap;
    let fixed = Fixed::from_options(options)?.values(&PARAMETERS)?;
    let line = Line::fit_with(returns, yields, [fixed[0], fixed[1], fixed[2]])?;
    let errors = line.errors(overlap, options.optional_count(&LAGS)?)?;
    let is_sandwich = StandardErrors::from_options(options)? == StandardErrors::Sandwich;
    let covariance = if is_sandwich { errors.newey_west } else { errors.preferred(overlap) };

    let mut spec = Spec::of_frequency(family, Settings::defaults(family), observations.periods_per_year);
    spec.params = named(PARAMETERS.into_iter().zip([line.alpha, line.beta, line.sigma]));
    spec.state.extend(observations.latest.map(|latest| ("yield".into(), latest.dividend_yield)));
    spec.add_report("loglik", line.loglik());
    spec.add_report("n", returns.len());
    spec.add_report("k", fixed.iter().filter(|value| value.is_none()).count());
    spec.add_report("converged", 1.0);
    spec.add_report(
        "status",
        match errors.hansen_hodrick {
            Some(_) => "converged",
            None => "converged, with Newey-West errors, as the Hansen-Hodrick sum is not positive definite",
        },
    );
    let of_sigma = line.sigma_error(overlap);
    for (name, variance) in PARAMETERS.into_iter().zip([covariance.alpha, covariance.beta, of_sigma * of_sigma]) {
        if variance > 0.0 {
            spec.add_report(format!("se.{name}"), variance.sqrt());
            spec.add_report(format!("cov.{name}.{name}"), variance);
        }
    }
    if covariance.cross != 0.0 {
        spec.add_report("cov.alpha.beta", covariance.cross);
    }
    spec.add_report("r2", line.r2);
    spec.add_report("residual_variance", line.sigma * line.sigma);
    spec.add_report("overlap", overlap);
    report_errors(&mut spec, &errors);
    let serial = SerialCorrelation::of(&line, spec.periods_per_year);
    (1..=4).zip(&serial.values).for_each(|(lag, &value)| spec.add_report(format!("rho.{lag}"), value));
    spec.add_report("rho.se", serial.std_error);
    spec.add_report("rho.lags", serial.values.len());
    spec.add_report("rho.outside", serial.outside);

    let is_free = fixed.iter().all(Option::is_none);
    let window = options.optional_count(&WINDOW)?;
    let replicates = options.optional_count(&bootstrap::REPLICATES)?;
    ensure!(is_free || window.or(replicates).is_none(), Argument, "options window and replicates cannot go with fix");
    if let Some(window) = window {
        let backtest =
            windows::Backtest::run(&observations, window, observations.lag(Training::from_options(options)?))?;
        spec.add_report("r2_out", backtest.r2(returns)?);
    }
    if let Some(replicates) = replicates {
        let test = bootstrap::test(&observations, replicates, keys::seed(options)?, keys::threads(options)?)?;
        spec.add_report("p_value", test.p_value);
        spec.add_report("bias", test.bias);
    }
    Ok(spec)
}

fn report_errors(spec: &mut Spec, errors: &Errors) {
    let kinds = [("ols", Some(errors.ordinary)), ("hh", errors.hansen_hodrick), ("nw", Some(errors.newey_west))];
    for (kind, covariance) in kinds {
        let variances = covariance.into_iter().flat_map(|of| [("alpha", of.alpha), ("beta", of.beta)]);
        for (name, variance) in variances.filter(|(_, variance)| *variance > 0.0) {
            spec.add_report(format!("se_{kind}.{name}"), variance.sqrt());
        }
    }
    spec.add_report("se_nw.lags", errors.lags);
}
