//! Local volatility, from the SSVI surface of Gatheral and Jacquier, *Arbitrage-free SVI volatility surfaces*.
//!
//! With `k` the log of the strike over the forward and `theta` the total variance at the money, the total variance is
//!
//! ```text
//! w = theta / 2 (1 + rho phi k + sqrt((phi k + rho)^2 + 1 - rho^2)),    phi = eta / (theta^gamma (1 + theta)^(1 - gamma))
//! ```
//!
//! `theta` is the integral of `sigma^2`, so it never falls. With `gamma <= 1/2` and `eta^2 (1 + |rho|) <= 4` there is then
//! no arbitrage, and Dupire's formula gives the one diffusion that has these prices.

mod fit;
mod simulate;
mod surface;

pub use fit::fit;

use super::heston::substeps::{self, SUBSTEPS};
use super::index::REAL_WORLD;
use super::returns::LONG_RUN;
use esgkit_core::market::black::{self, Contract};
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Ability, Described, Family, InitialState, Priced, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_table::Cell;
use std::sync::Arc;
use surface::{PARAMETERS, Ssvi, USUAL_SUBSTEPS};

pub static SSVI: Family = Family {
    name: "ssvi",
    summary: "Local volatility from an arbitrage-free SSVI surface, calibrated to option quotes",
    parameters: |_| [PARAMETERS.as_slice(), &REAL_WORLD, &[SUBSTEPS]].concat(),
    is_continuous: true,
    reports: &["sse", "rmse", "quote"],
    state: &["years", "log_moneyness"],
    build,
    fit_quotes: Some(fit),
    fit_options: &[&LONG_RUN],
    migrate: Some(|spec, _| substeps::migrated(spec, USUAL_SUBSTEPS as f64)),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Ssvi::from_spec(spec)?);
    let priced: Ability<dyn Priced> = match model.years == 0.0 {
        true => Ok(model.clone()),
        false => Err("has no exact prices once it is rolled forward; put_price and call_price simulate them".into()),
    };
    Ok(Abilities { priced, described: Some(model.clone()), ..Abilities::fund(model, Part::with_one_shock()) })
}

impl Simulated for Ssvi {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(simulate::process(self, setup))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.state
            .extend([("years".into(), self.years + position.years()), ("log_moneyness".into(), position.state[0])]);
        Ok(())
    }
}

impl Described for Ssvi {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        vec![substeps::property(self.substeps)]
    }
}

impl Priced for Ssvi {
    fn price(&self, contract: &Contract, _: f64, _: &InitialState) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let slice = self.shape.slice(self.theta(years));
        let variance = slice.map_or(0.0, |slice| slice.variance(libm::log(strike / forward)).0);
        Ok(discount * black::value(right, forward, strike, variance.sqrt()))
    }
}
