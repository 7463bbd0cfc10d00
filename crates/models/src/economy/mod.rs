//! An economy: interest rates, inflation, credit and funds in any currencies, as named parts of one model, with a correlation between any two shocks.

mod bond_fund;
mod currency;
mod fund_fit;
mod fund_options;
mod mix;
mod part;
mod placed;
mod priced_fund;
mod shocks;
mod simulate;
pub mod standard;
mod stress;
mod tested;
mod valuation;
mod variables;
mod whole;

pub use bond_fund::BOND_FUND;
pub use fund_fit::{CLOCK, FUND_MODEL, Targets, fit_fund};
pub use mix::MIX;
pub use shocks::PREFIX as CORRELATION;
pub use stress::{Stress, VolatilityMove, revaluation};
pub use tested::{NormalShock, TESTED_TENORS};
pub use valuation::{CreditPart, Valuation};
pub use whole::MEASURE;

use esgkit_core::model::denomination::BASE;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Described, Family, InitialState, Model, Parameter, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Notes};
use std::sync::Arc;
use whole::Economy;

pub static ECONOMY: Family = Family {
    name: "economy",
    summary: "Interest rates, inflation, credit, currencies and correlated funds, as named parts",
    settings: &[&MEASURE],
    has_free_settings: true,
    parameters: |_| vec![Parameter::any("correlation.<shock>.<shock>").optional()],
    has_parts: true,
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let economy = Arc::new(Economy::unchecked(spec)?);
    economy.shocks.check()?;
    // One step shows whether the parts can be simulated together, so that no economy is stored that cannot.
    economy.process(&Setup::plain(&InitialState::default(), &Notes::default(), spec.periods_per_year))?;
    Ok(Abilities {
        parts: economy.parts.iter().map(|part| part.model.clone()).collect(),
        measure: Some(economy.measure),
        risk_neutral_form: Err("has a measure of its own, so the option rate has no effect; leave it out".into()),
        described: Some(economy.clone()),
        ..Abilities::simulating(economy)
    })
}

/// The same economy under the risk-neutral measure.
pub fn risk_neutral_twin(model: &Model) -> Result<Model> {
    let mut spec = model.spec().clone();
    spec.settings.set(MEASURE.name, MEASURE.choices[0]);
    Model::new(spec)
}

/// Gives an economy the nearest valid correlations, with a warning if they are not its own.
pub fn repair(spec: &mut Spec) -> Result<()> {
    if let Some(change) = Economy::unchecked(spec)?.shocks.repair(spec)? {
        spec.warn(change);
    }
    Ok(())
}

impl Simulated for Economy {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        simulate::restart(self, spec, position)
    }
}

impl Described for Economy {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        let of_parts = self.parts.iter().flat_map(|part| {
            part.model.properties().into_iter().flatten().map(|(name, value)| (format!("{}.{name}", part.name), value))
        });
        let base = self.currencies[currency::BASE].code.as_deref().map(|code| (BASE.into(), code.into()));
        [("shocks".into(), self.shocks.names.join(",").into())].into_iter().chain(of_parts).chain(base).collect()
    }
}
