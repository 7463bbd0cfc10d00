//! An economy's parts together, and the checks on their combination.

use super::currency::{BASE, Currency, currencies};
use super::part::{Part, owner, working_order};
use super::priced_fund;
use super::shocks::Shocks;
use esgkit_core::model::credit::Credit;
use esgkit_core::model::drivers::Kernel;
use esgkit_core::model::economy::{ExchangeRate, Need, Offer};
use esgkit_core::model::process::Measure;
use esgkit_core::model::rates::{InterestRates, PriceIndex};
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::decay::Shape;
use esgkit_table::{Key, list, quoted};

pub const MEASURE: Key = Key::choice("measure", &["risk_neutral", "real_world"]).about("economy whole");

pub struct Economy {
    pub measure: Measure,
    pub parts: Vec<Part>,
    /// The base currency is first.
    pub currencies: Vec<Currency>,
    /// The places of the parts, in the order in which they are worked out.
    pub order: Vec<usize>,
    pub shocks: Shocks,
}

impl Economy {
    /// Builds an economy, without checking that its correlations can all hold together.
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
            named.map(|((name, _), model)| Part { name: name.clone(), model: model.clone(), currency: BASE }).collect();
        (!parts.is_empty()).then(|| Self::of_parts(parts, model.spec())).transpose()
    }

    fn of_parts(mut parts: Vec<Part>, spec: &Spec) -> Result<Self> {
        let currencies = currencies(&mut parts, spec)?;
        let measure =
            if spec.settings.get(&MEASURE) == "real_world" { Measure::RealWorld } else { Measure::RiskNeutral };
        let order = working_order(&parts, &currencies)?;
        let shocks = Shocks::new(&parts, &currencies, spec)?;
        ensure!(
            measure == Measure::RealWorld || currencies[BASE].rates.is_some(),
            Model,
            "a risk-neutral economy needs interest rates; add a part hull-white, g2 or lmm, with sigma=0 for a fixed curve, or give measure=real_world"
        );
        Ok(Self { measure, parts, currencies, order, shocks })
    }

    /// The place of the currency with this code.
    pub fn currency(&self, code: &str) -> Result<usize> {
        let code = code.trim().to_lowercase();
        let codes = || self.currencies.iter().filter_map(|currency| currency.code.as_ref());
        self.currencies.iter().position(|currency| currency.code.as_ref() == Some(&code)).ok_or_else(|| {
            let known =
                if codes().next().is_some() { format!("use {}", list(codes(), "or")) } else { "it names none".into() };
            error!(Argument, "the economy has no currency {}; {known}", quoted(&code))
        })
    }

    /// The part whose name a series starts with.
    pub fn owner(&self, series: &str) -> Option<usize> {
        owner(&self.parts, series)
    }

    /// What a part needs. A riskless bond fund follows its rates' factors, or else their bond prices.
    pub fn needs(&self, part: &Part) -> Vec<Need> {
        let has_no_factors = self.rates(part.currency).is_some_and(|rates| rates.normal().is_none());
        match part.offers() {
            Offer::Bonds(holding) if has_no_factors && !holding.is_index_linked => {
                priced_fund::needs(holding, 1.0 / part.model.spec().periods_per_year)
            }
            _ => part.declared().needs.clone(),
        }
    }

    fn offer(&self, part: Option<usize>) -> Option<&Offer> {
        part.map(|index| self.parts[index].offers())
    }

    pub fn rates(&self, currency: usize) -> Option<&dyn InterestRates> {
        if let Offer::Rates(rates) = self.offer(self.currencies[currency].rates)? { Some(rates.as_ref()) } else { None }
    }

    pub fn price_index(&self, currency: usize) -> Option<&dyn PriceIndex> {
        let offer = self.offer(self.currencies[currency].price_index)?;
        if let Offer::PriceIndex(index) = offer { Some(index.as_ref()) } else { None }
    }

    pub fn credit(&self, currency: usize) -> Option<&dyn Credit> {
        let offer = self.offer(self.currencies[currency].credit)?;
        if let Offer::Credit(credit) = offer { Some(credit.as_ref()) } else { None }
    }

    pub fn exchange_rate(&self, currency: usize) -> Option<&ExchangeRate> {
        let offer = self.offer(self.currencies[currency].exchange_rate)?;
        if let Offer::ExchangeRate(rate) = offer { Some(rate) } else { None }
    }

    /// The kernel of a foreign currency's own shock, on the economy's motions.
    pub fn exchange_kernel(&self, currency: usize) -> Option<Kernel> {
        let motion = self.shocks.first_motion(self.currencies[currency].exchange_rate?);
        Some(Kernel { motion, scale: self.exchange_rate(currency)?.volatility.clone(), shape: Shape::FLAT })
    }
}
