//! An economy's parts together, and the checks on their combination.

use super::part::{Part, working_order};
use super::shocks::Shocks;
use esgkit_core::model::economy::{Need, Offer};
use esgkit_core::model::process::Measure;
use esgkit_core::model::rates::{InterestRates, PriceIndex};
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_table::{Key, list};

pub const MEASURE: Key = Key::choice("measure", &["risk_neutral", "real_world"]).about("economy whole");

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
        Self::of_parts(parts, spec)
    }

    /// The economy that a model is, if it is one.
    pub fn of(model: &Model) -> Result<Option<Self>> {
        let named = model.spec().parts.iter().zip(&model.abilities().parts);
        let parts: Vec<Part> =
            named.map(|((name, _), model)| Part { name: name.clone(), model: model.clone() }).collect();
        (!parts.is_empty()).then(|| Self::of_parts(parts, model.spec())).transpose()
    }

    fn of_parts(parts: Vec<Part>, spec: &Spec) -> Result<Self> {
        let only_one = |what: &str, need: Need| {
            let names: Vec<&String> = parts.iter().filter(|part| part.meets(&need)).map(|part| &part.name).collect();
            ensure!(
                names.len() < 2,
                Model,
                "an economy has one currency, but {} each model its {what}; keep one",
                list(names, "and")
            );
            Ok(())
        };
        only_one("interest rates", Need::Rates)?;
        only_one("inflation", Need::PriceIndex)?;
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

    /// The place of the part that meets a need.
    pub fn supplier(&self, need: &Need) -> Option<usize> {
        self.parts.iter().position(|part| part.meets(need))
    }

    pub fn rates(&self) -> Option<&dyn InterestRates> {
        self.parts
            .iter()
            .find_map(|part| if let Offer::Rates(rates) = part.offers() { Some(rates.as_ref()) } else { None })
    }

    pub fn price_index(&self) -> Option<&dyn PriceIndex> {
        self.parts
            .iter()
            .find_map(|part| if let Offer::PriceIndex(it) = part.offers() { Some(it.as_ref()) } else { None })
    }
}
