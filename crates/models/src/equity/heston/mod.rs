//! Heston's stochastic volatility, under the risk-neutral measure and with time in years:
//!
//! ```text
//! dS / S = (rate - dividend_yield) dt + sqrt(v) dW1
//! dv     = kappa (theta - v) dt + eta sqrt(v) dW2,    corr(dW1, dW2) = rho,    v(0) = v0
//! ```
//!
//! Bates's model adds lognormal jumps at the times of a Poisson process, and lowers the drift by their mean return.

mod complex;
mod contour;
mod errors;
mod fit;
mod jumping;
mod line;
mod parameters;
mod simulate;
mod single;
mod smile;
pub mod substeps;
mod transform;

pub use fit::{Controls, calibrate};

use super::index::REAL_WORLD;
use esgkit_core::market::black::Contract;
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::Position;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::{Abilities, Described, Family, Opening, Priced, Simulated, Spec, VolatilityByTerm};
use esgkit_numerics::Result;
use esgkit_table::Cell;
use parameters::{DIFFUSION, Heston, PARAMETERS};
use std::sync::Arc;
use substeps::SUBSTEPS;

pub static HESTON: Family = WITHOUT_JUMPS;

pub static BATES: Family = Family {
    name: "bates",
    summary: "Heston's stochastic volatility with lognormal jumps, calibrated to option quotes",
    parameters: |_| [PARAMETERS.as_slice(), &REAL_WORLD, &[SUBSTEPS]].concat(),
    ..WITHOUT_JUMPS
};

const WITHOUT_JUMPS: Family = Family {
    name: "heston",
    summary: "Heston's stochastic volatility, calibrated to option quotes",
    parameters: |_| [&PARAMETERS[..DIFFUSION], &REAL_WORLD, &[SUBSTEPS]].concat(),
    is_continuous: true,
    reports: &["sse", "rmse", "feller", "feller_margin", "quote"],
    build,
    fit_quotes: Some(fit::fit),
    fit_options: &[&fit::OBJECTIVE, &super::returns::LONG_RUN],
    migrate: Some(|spec, _| substeps::migrated(spec, 1.0)),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Heston::from_spec(spec)?);
    let part = Part::returns(simulate::drivers(&model));
    Ok(Abilities {
        priced: Ok(model.clone()),
        volatility_by_term: Ok(model.clone()),
        described: Some(model.clone()),
        ..Abilities::fund(model, part)
    })
}

impl Simulated for Heston {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.set("v0", position.state[0]);
        Ok(())
    }
}

impl VolatilityByTerm for Heston {
    fn variances_to(&self, periods: &[f64], _: &Opening) -> Result<Vec<f64>> {
        Ok(periods
            .iter()
            .map(|count| self.log_variance(count / self.periods_per_year) / self.periods_per_year)
            .collect())
    }
}

impl Described for Heston {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        let substeps = substeps::property(simulate::substep_count(self));
        let volatility = (self.theta + self.jump_variance()).sqrt();
        [("long_run_volatility".into(), volatility.into())].into_iter().chain(self.feller()).chain([substeps]).collect()
    }
}

impl Priced for Heston {
    fn price(&self, contract: &Contract, _: f64, _: &Opening) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let unreachable = || error!(NoSolution, "the price's integral does not converge; check the parameters' units");
        let [time_value, ..] = single::value::<false>(self, years, strike / forward).ok_or_else(unreachable)?;
        Ok(discount * ((right.sign() * (forward - strike)).max(0.0) + forward * time_value))
    }
}
