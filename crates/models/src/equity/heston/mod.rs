//! Heston's stochastic volatility, under the risk-neutral measure and with time in years:
//!
//! ```text
//! dS / S = (rate - dividend_yield) dt + sqrt(v) dW1
//! dv     = kappa (theta - v) dt + eta sqrt(v) dW2,    corr(dW1, dW2) = rho,    v(0) = v0
//! ```
//!
//! Bates's model adds lognormal jumps at the times of a Poisson process, and lowers the drift by their mean return.

mod clock;
mod complex;
mod contour;
mod fit;
mod jumps;
mod line;
mod parameters;
mod residuals;
mod simulate;
mod single;
mod smile;
pub mod substeps;
mod transform;

pub use clock::set_clock;
pub use fit::{Controls, OBJECTIVE, calibrate};

use super::index::REAL_WORLD;
use clock::{CLOCK, Clocked};
use esgkit_core::market::black::Contract;
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Described, Family, InitialState, Priced, Simulated, Spec, VolatilityByTerm};
use esgkit_numerics::Result;
use esgkit_table::Cell;
use parameters::{DIFFUSION, PARAMETERS};
use std::sync::Arc;
use substeps::SUBSTEPS;

pub static HESTON: Family = WITHOUT_JUMPS;

pub static BATES: Family = Family {
    name: "bates",
    summary: "Heston's stochastic volatility with lognormal jumps, calibrated to option quotes",
    parameters: |_| [PARAMETERS.as_slice(), &clock::PARAMETERS, &REAL_WORLD, &[SUBSTEPS]].concat(),
    ..WITHOUT_JUMPS
};

const WITHOUT_JUMPS: Family = Family {
    name: "heston",
    summary: "Heston's stochastic volatility, calibrated to option quotes",
    parameters: |_| [&PARAMETERS[..DIFFUSION], &clock::PARAMETERS, &REAL_WORLD, &[SUBSTEPS]].concat(),
    is_continuous: true,
    reports: &["sse", "rmse", "feller", "feller_margin", "quote"],
    build,
    fit_quotes: Some(fit::fit),
    fit_options: &[&fit::OBJECTIVE, &super::returns::LONG_RUN],
    migrate: Some(|spec, _| substeps::migrated(spec, 1.0)),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Clocked::from_spec(spec)?);
    let part = Part::returns(simulate::drivers(&model.model));
    Ok(Abilities {
        priced: Ok(model.clone()),
        volatility_by_term: Ok(model.clone()),
        described: Some(model.clone()),
        ..Abilities::fund(model, part)
    })
}

impl Simulated for Clocked {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.set("v0", position.state[0]);
        spec.age_volatility(CLOCK, position.years());
        Ok(())
    }
}

impl VolatilityByTerm for Clocked {
    fn variances_to(&self, periods: &[f64], _: &InitialState) -> Result<Vec<f64>> {
        let per_year = self.model.periods_per_year;
        let variance = |years: f64| {
            let speed = if years > 0.0 { self.reading(years) / years } else { self.speed.at(0.0) };
            self.model.log_variance(speed * years) * speed / per_year
        };
        Ok(periods.iter().map(|count| variance(count / per_year)).collect())
    }
}

impl Described for Clocked {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        let substeps = substeps::property(simulate::substep_count(self));
        let volatility = ((self.model.theta + self.model.jump_variance()) * self.speed.at(f64::MAX)).sqrt();
        [("long_run_volatility".into(), volatility.into())]
            .into_iter()
            .chain(self.model.feller())
            .chain([substeps])
            .collect()
    }
}

impl Priced for Clocked {
    fn price(&self, contract: &Contract, _: f64, _: &InitialState) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let diverges = || error!(NoSolution, "the price's integral does not converge; check the parameters' units");
        let time_value = clock::time_value(&self.model, self.reading(years), strike / forward).ok_or_else(diverges)?;
        Ok(discount * ((right.sign() * (forward - strike)).max(0.0) + forward * time_value))
    }
}
