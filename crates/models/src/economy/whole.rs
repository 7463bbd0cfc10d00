//! An economy's parts together, and the checks on their combination.

use super::part::{Part, Role, working_order};
use super::shocks::Shocks;
use crate::rates::gaussian::Gaussian;
use crate::rates::inflation::Inflation;
use esgkit_core::model::Spec;
use esgkit_core::model::process::Measure;
use esgkit_numerics::Result;
use esgkit_table::{Key, list};

pub const MEASURE: Key = Key::choice(
    "measure",
    &["risk_neutral", "real_world"],
    "Whether an economy's funds earn its interest, for valuation, or their own expected returns, for risk.",
);

pub struct Economy {
    pub measure: Measure,
    pub parts: Vec<Part>,
    pub order: Vec<usize>,
    pub shocks: Shocks,
}

impl Economy {
    /// Its correlations are not yet known to be valid together.
    pub fn unchecked(spec: &Spec) -> Result<Self> {
        ensure!(
            !spec.parts.is_empty(),
            Model,
            "an economy needs parts, each a name with a model, such as shares=hardy-tse"
        );
        let part = |(name, part): &(String, Spec)| {
            Part::new(name, part, spec.periods_per_year).map_err(|error| error.within(format!("part {name}")))
        };
        let parts = spec.parts.iter().map(part).collect::<Result<Vec<_>>>()?;
        let only_one = |what: &str, is_one: fn(&Role) -> bool| {
            let names: Vec<&String> = parts.iter().filter(|part| is_one(&part.role())).map(|part| &part.name).collect();
            ensure!(
                names.len() < 2,
                Model,
                "an economy has one currency, but {} each model its {what}; keep one",
                list(names, "and")
            );
            Ok(())
        };
        only_one("interest rates", |role| matches!(role, Role::Rates(_)))?;
        only_one("inflation", |role| matches!(role, Role::Inflation(_)))?;
        let measure =
            if spec.settings.get(&MEASURE) == "real_world" { Measure::RealWorld } else { Measure::RiskNeutral };
        let economy = Self { measure, order: working_order(&parts)?, shocks: Shocks::new(&parts, spec)?, parts };
        ensure!(
            measure == Measure::RealWorld || economy.rates().is_some(),
            Model,
            "a risk-neutral economy needs interest rates; add a part hull-white or g2, with sigma=0 for a fixed curve, or give measure=real_world"
        );
        Ok(economy)
    }

    pub fn rates(&self) -> Option<&Gaussian> {
        self.parts
            .iter()
            .find_map(|part| if let Role::Rates(rates) = part.role() { Some(&rates.gaussian) } else { None })
    }

    pub fn inflation(&self) -> Option<&Inflation> {
        self.parts.iter().find_map(|part| part.model.downcast())
    }
}
