//! Şahin and Levitan, *A stochastic investment model for actuarial use in South Africa*: an annual cascade.
//!
//! ```text
//! inflation        q = mu_q + a_q (q' - mu_q) + e_q                      (' is last year's value)
//! its averages    xm = d_x q + (1 - d_x) xm',   xq = w_x xm + (1 - w_x) q     for x = y, d, c
//! dividend yield  ln y = yq + mu_y + a_y ln y' + e_y                     (y in per cent)
//! dividend growth  d = dq + mu_d + y_d e_y' + k_d e_d' + e_d
//! long rate        c = w_c cm + exp(ln_mu_c + cn),   cn = a_c cn' + e_c
//! short rate       b = c exp(-bd),   bd = mu_b + a_b (bd' - mu_b) + e_b
//! real yield       r = mu_r + a_r (r' - mu_r) + c_r c + b_r b + e_r
//! ```
//!
//! Each `e_x` is normal with deviation `sigma_x`. `variants.rs` lists the other forms of each part.

mod bridges;
mod curves;
mod equation;
mod fit;
mod history;
mod mixes;
mod parameters;
mod presets;
mod projection;
mod series;
mod simulate;
mod state;
mod variants;
mod warnings;

use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Family, Model, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_table::{Frame, Series};
use history::History;
use parameters::Cascade;
use std::sync::Arc;
use variants::Part;

pub static WILKIE: Family = Family {
    name: "wilkie",
    summary: "An annual cascade from inflation to shares, interest rates and index-linked yields",
    periods_per_year: 1.0,
    settings: &variants::SETTINGS,
    parameters: variants::declared,
    state: &state::NAMES,
    reports: &variants::SERIES,
    presets: &[presets::ZA_2018, presets::ZA_2008, presets::CANADA, presets::US],
    build: |spec| {
        Ok(Abilities {
            observed: |data| Ok(History::read(data)?.observed()),
            main_series: Some("share_total_return".into()),
            ..Abilities::simulating(Arc::new(Cascade::new(spec)?))
        })
    },
    fit: Some(|family, data, options| fit::fit(family, data, 0, options)),
    fit_from_row: Some(fit::fit),
    fit_variants: Some(fit::fit_variants),
    ..Family::PLAIN
};

/// The cascade that a model is. `needed` says what any other model lacks.
fn cascade_of(model: &Model, needed: &str) -> Result<Cascade> {
    ensure!(model.spec().is_a(&WILKIE), Unsupported, "{} has no {needed}; use a wilkie model", model.title());
    Cascade::new(model.spec())
}

/// Drops the state entries that nothing read, with which a set of format 1 or 2 could be made.
pub fn drop_idle_state(spec: &mut Spec) {
    if spec.is_a(&WILKIE) {
        let unused = parameters::unused_entries(spec);
        spec.state.retain(|(name, _)| !unused.contains(name));
    }
}

/// The series that the equations describe, as the data give them (Figures 2, 4 to 6 and 8 to 10).
pub fn series(data: &Frame) -> Result<Vec<(&'static str, Series)>> {
    let history = History::read(data)?;
    let rates = history.of(Part::LongRate).zip(history.of(Part::ShortRate));
    // NaN marks a year in which a rate is not positive, and so has no logarithm.
    let spread = |long: f64, short: f64| if long.min(short) > 0.0 { libm::log(long / short) } else { f64::NAN };
    let log_spread = rates.map(|(long, short)| ("log_spread", history::combined(long, short, spread)));
    Ok(history.observed().into_iter().map(|observed| (observed.name, observed.series)).chain(log_spread).collect())
}

/// The shocks that the model finds in the data, by the name of each series (section 6.2).
pub fn residuals(model: &Model, data: &Frame) -> Result<Vec<(&'static str, Series)>> {
    cascade_of(model, "cascade of equations")?;
    let residuals = fit::residuals(model.spec(), &History::read(data)?)?;
    ensure!(!residuals.is_empty(), Data, "the data have the series of none of the model's parts");
    Ok(residuals)
}

/// The `mu_q` at which the model, from its own start, expects this average inflation over a term (section 10.3).
pub fn mean_inflation_for(model: &Model, average: f64, years: f64) -> Result<f64> {
    let cascade = cascade_of(model, "mean inflation")?;
    let inflation = cascade.inflation.ok_or_else(|| error!(Unsupported, "the model has inflation_model=none"))?;
    let share = curves::lasting_share(inflation.a, years);
    Ok(model.spec().state("inflation").map_or(average, |today| (average - share * today) / (1.0 - share)))
}

/// Fisher's relation (section 6.6): the inflation, the long rate and the part of it that is expected inflation.
pub fn split_long_rate(model: &Model, data: &Frame) -> Result<[Series; 3]> {
    let cascade = cascade_of(model, "long rate")?;
    let effect = cascade.long_rate.and_then(|part| part.effect);
    let effect =
        effect.ok_or_else(|| error!(Unsupported, "the split needs a model with long_rate_model=moving_average"))?;
    let history = History::read(data)?;
    let inflation = history.require(Part::Inflation)?;
    let expected = equation::expected_inflation(inflation, effect.on_average, effect.d);
    Ok([inflation.clone(), history.require(Part::LongRate)?.clone(), expected])
}

impl Simulated for Cascade {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let start = state::start(self, setup.initial_state)?;
        let explosive_cash = warnings::explosive_cash(self, &start, setup.steps);
        let projection = projection::Projection::new(self, start, explosive_cash.is_some(), setup)?;
        warnings::warn(self, explosive_cash, setup);
        Ok(Box::new(projection))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let steps = position.setup.steps;
        let per_year = self.steps_per_year;
        ensure!(
            steps.is_multiple_of(per_year),
            Argument,
            "the cascade moves by years, and its steps within one already depend on that year's end; give steps={}",
            steps.next_multiple_of(per_year)
        );
        spec.state = state::entries(self, position.state);
        drop_idle_state(spec);
        Ok(())
    }
}
