//! What any model is: plain data, the forms in which they are stored, and what a valid one can do. No family is named here.

mod abilities;
pub mod assembly;
mod block;
pub mod calibration;
pub mod credit;
pub mod denomination;
pub mod drivers;
pub mod economy;
mod edits;
pub mod entries;
mod extent;
mod fixed_curve;
mod format;
mod json;
mod mixer;
mod mixture;
mod name;
mod opening;
mod parameter;
pub mod parts;
pub mod process;
pub mod rates;
mod registry;
mod report;
pub mod series;
mod spec;
pub mod stored;
pub mod tile;
mod warnings;

pub use abilities::{
    Abilities, Ability, Described, Distributed, Filtered, Filtering, Lack, LognormalMixture, Observed,
};
pub use abilities::{Priced, PublishedSets, ShortRate, Simulated, Source, VolatilityByTerm};
pub use extent::{Extent, Numbers, check_range};
pub use mixer::Mixer;
pub use mixture::{Component, Law, Mixture};
pub use name::{Name, named, splits};
pub use opening::{Opening, REGIME, START, Start};
pub use parameter::{Parameter, Unit};
pub use registry::Registry;
pub use spec::{Family, MarketData, Preset, Settings, Spec, Variant};

use crate::market::black::{Contract, Right};
use esgkit_numerics::{Result, check};
use esgkit_table::{Cell, Frame, Notes, Table, quoted, suggest};
use process::{Measure, Position};
use std::sync::Arc;
use stored::StoredSet;

/// A model that has passed its family's checks: an immutable value that threads may share.
#[derive(Clone)]
pub struct Model {
    spec: Arc<Spec>,
    abilities: Arc<Abilities>,
}

impl Model {
    pub fn new(mut spec: Spec) -> Result<Self> {
        let figures = spec.report.iter().filter_map(|(name, value)| Some((name.as_str(), value.number()?)));
        for (name, value) in
            spec.params.iter().chain(&spec.state).map(|(name, value)| (name.as_ref(), *value)).chain(figures)
        {
            check::result(name, value)?;
        }
        spec.family.complete.map(|complete| complete(&mut spec)).transpose()?;
        spec.review();
        assembly::check_readable(&spec)?;
        let abilities = (spec.family.build)(&spec)?;
        ensure!(
            abilities.part.is_some() || spec.family.has_parts || spec.denomination.currency.is_none(),
            Model,
            "model {} cannot be a part of an economy, so its currency would have no effect; leave it out",
            spec.family.name
        );
        spec.denomination.check_use(spec.family.name, abilities.part.as_ref().map(|part| &part.offers))?;
        Ok(Self { abilities: abilities.into(), spec: spec.into() })
    }

    /// Every use of a model repeats its warnings.
    pub fn repeat_warnings(&self, notes: &Notes) {
        self.spec.warnings().into_iter().for_each(|warning| notes.warn(warning));
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub fn name(&self) -> &'static str {
        self.spec.family.name
    }

    /// Fails for a fit to undated data, which can count only in steps.
    pub fn periods_per_year(&self) -> Result<f64> {
        self.spec.require_frequency().map(|()| self.spec.periods_per_year)
    }

    /// What a message calls it, as the subject of a sentence.
    pub fn title(&self) -> String {
        if self.stored().is_some() { "the set".into() } else { format!("model {}", self.name()) }
    }

    pub fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    /// One of its abilities, or a refusal that says why it lacks it.
    fn able<'a, T>(&self, ability: &'a std::result::Result<T, Lack>) -> Result<&'a T> {
        ability.as_ref().map_err(|lack| error!(Unsupported, "{} {lack}", self.title()))
    }

    /// The versioned JSON that reads back to the same bits.
    pub fn to_json(&self) -> String {
        json::write(&self.spec)
    }

    pub fn block(&self) -> Table {
        block::write(&self.spec, entries::from_spec(&self.spec))
    }

    /// An entry by its name in the block, or `se.<parameter>`.
    pub fn entry(&self, name: &str) -> Result<Cell> {
        let name = name.trim().to_lowercase();
        let entries = entries::from_spec(&self.spec);
        if let Some((_, value)) = entries.iter().find(|(known, _)| *known == name) {
            return Ok(value.clone());
        }
        let is_parameter = |name: &str| self.spec.optional(name).is_some();
        let has_error = |name: &str| self.spec.covariance(name, name).is_some();
        let mut pairs = name.strip_prefix("correlation.").into_iter().flat_map(splits);
        if let Some(in_other_order) = pairs.find_map(|(a, b)| self.spec.optional(&format!("correlation.{b}.{a}"))) {
            return Ok(in_other_order.into());
        }
        match name.split('.').collect::<Vec<_>>()[..] {
            ["cov", a, b] if has_error(a) && has_error(b) => Ok(self.spec.covariance(a, b).unwrap_or(0.0).into()),
            ["se", a] | ["cov", a, _] if is_parameter(a) => {
                fail!(
                    Model,
                    "the model has no {name}: it was not fitted, or the parameter was fixed, on a bound or not identified"
                )
            }
            _ => {
                let known = entries.iter().map(|(name, _)| name.as_str()).filter(|name| !name.starts_with("cov."));
                fail!(Model, "model {} has no entry {}; {}", self.name(), quoted(&name), suggest(&name, known))
            }
        }
    }

    /// Refuses a model that is, or has a part that is, a fit that failed.
    pub fn require_estimates(&self) -> Result<()> {
        let parts = self.spec.parts.iter().map(|(name, part)| (format!("part {name}"), part));
        let mut all = std::iter::once((format!("model {}", self.name()), self.spec())).chain(parts);
        let Some((name, failed)) = all.find(|(_, spec)| spec.has_failed()) else { return Ok(()) };
        let status = failed.reported("status").map_or("not converged".into(), Cell::to_string);
        let remedy = failed.warnings().into_iter().next().unwrap_or("fit more data, or a simpler model".into());
        fail!(Model, "the fit of {name} failed ({status}), so it gives no results; {remedy}")
    }

    /// Refuses a model whose fit doubted its units, before its returns are compounded.
    pub fn require_decimals(&self) -> Result<()> {
        match self.spec.doubt_of_units() {
            Some(warning) => fail!(Model, "the model cannot give index values or prices, because {warning}"),
            None => Ok(()),
        }
    }

    /// Its scenarios, if they are read from files.
    pub fn stored(&self) -> Option<&Arc<dyn StoredSet>> {
        if let Ok(Source::Stored(set)) = &self.abilities.scenarios { Some(set) } else { None }
    }

    /// Refuses a stored set, which has none of the equations that `purpose` needs.
    pub fn require_equations(&self, purpose: &str) -> Result<()> {
        ensure!(
            self.stored().is_none(),
            Unsupported,
            "a set holds only scenarios, and {purpose} needs the model behind them; give that model in its place"
        );
        Ok(())
    }

    /// The model behind a set that esgkit made, and otherwise this one.
    pub fn underlying(&self) -> &Model {
        self.stored().and_then(|set| set.origin()).map_or(self, |origin| &origin.model)
    }

    /// The same model, unless it is a set that lacks some steps. That becomes one with the longer, even steps that it has.
    pub fn on_even_steps(&self, notes: &Notes) -> Result<Model> {
        let stride = self.stored().and_then(|set| set.contents().stride()).filter(|&stride| stride > 1);
        let Some(stride) = stride else { return Ok(self.clone()) };
        notes.add(format!("the set is whole only at every {stride} steps, so those are taken as one"));
        Model::new(Spec { periods_per_year: self.spec.periods_per_year / stride as f64, ..self.spec().clone() })
    }

    /// What makes its scenarios, when it stands alone.
    pub fn simulated(&self) -> Result<&dyn Simulated> {
        ensure!(
            self.spec.denomination.hedge.is_none(),
            Unsupported,
            "a hedge needs an exchange rate, so {} must be a part of an economy",
            self.title()
        );
        if let Some(need) = self.abilities.part.as_ref().and_then(|part| part.needs.first()) {
            fail!(Unsupported, "{} needs {}, so it must be a part of an economy", self.title(), need.name());
        }
        self.simulated_as_part()
    }

    /// What makes its scenarios, once its needs are met.
    pub fn simulated_as_part(&self) -> Result<&dyn Simulated> {
        self.require_equations("a restart")?;
        match self.able(&self.abilities.scenarios)? {
            Source::Simulated(simulated) => Ok(simulated.as_ref()),
            Source::Stored(_) => unreachable!("a set has no equations"),
        }
    }

    pub fn require_risk_neutral_form(&self) -> Result<()> {
        self.able(&self.abilities.risk_neutral_form).copied()
    }

    /// The entries of the model that starts from this position of its process.
    pub fn restarted(&self, position: &Position) -> Result<Spec> {
        let mut spec = Spec { state: Vec::new(), ..self.spec().clone() };
        spec.void_report();
        spec.report.retain(|(name, _)| name != "start");
        self.simulated_as_part()?.restart(&mut spec, position)?;
        if !spec.state.is_empty() {
            spec.add_report("start", "data");
        }
        let declared = (spec.family.parameters)(&spec.settings);
        assembly::put_in_order(&mut spec, &declared);
        Ok(spec)
    }

    /// Whether it has a curve of its own that its scenarios reprice.
    pub fn is_risk_neutral(&self) -> bool {
        self.measure() == Some(Measure::RiskNeutral)
    }

    pub fn measure(&self) -> Option<Measure> {
        self.abilities.measure
    }

    pub fn main_series(&self) -> Option<&str> {
        self.abilities.main_series.as_deref()
    }

    /// The index after some periods, as a mixture of lognormals.
    pub fn distribution(&self, periods: f64, opening: &Opening) -> Result<Mixture> {
        self.require_estimates()?;
        self.require_decimals()?;
        self.able(&self.abilities.mixture)?.mixture(periods, opening)
    }

    pub fn law(&self, periods: f64, opening: &Opening) -> Result<Box<dyn Law>> {
        self.require_estimates()?;
        self.require_decimals()?;
        self.able(&self.abilities.distributed)?.law(periods, opening)
    }

    pub fn price(&self, contract: &Contract, opening: &Opening) -> Result<f64> {
        self.require_estimates()?;
        self.require_decimals()?;
        let periods_per_year = self.periods_per_year()?;
        check::result("the price", self.able(&self.abilities.priced)?.price(contract, periods_per_year, opening)?)
    }

    /// Exact where the distribution is a mixture, and otherwise a central difference of the price.
    pub fn delta(&self, contract: &Contract, opening: &Opening) -> Result<f64> {
        const STEP: f64 = 1e-4;
        if self.abilities.mixture.is_ok() {
            let distribution = self.distribution(contract.years * self.periods_per_year()?, opening)?;
            return check::result("delta", distribution.delta(contract));
        }
        let moved = |by: f64| {
            self.price(&Contract { spot: contract.spot * by, forward: contract.forward * by, ..*contract }, opening)
        };
        Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * contract.spot))
    }

    pub fn quantile(&self, steps: usize, probability: f64, opening: &Opening) -> Result<f64> {
        check::result("the quantile", self.law(steps as f64, opening)?.quantile(probability)?)
    }

    pub fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        ensure!(!returns.is_empty(), Data, "the data hold no returns");
        self.able(&self.abilities.filtering)?.filter(returns)
    }

    /// The annual volatility of the cumulative log return to each term.
    pub fn term_structure(&self, years: &[f64], opening: &Opening) -> Result<Vec<f64>> {
        self.require_estimates()?;
        let per_year = self.periods_per_year()?;
        let periods = years.iter().map(|&term| Ok(check::positive("a term", term)? * per_year));
        let periods = periods.collect::<Result<Vec<_>>>()?;
        let variances = self.able(&self.abilities.volatility_by_term)?.variances_to(&periods, opening)?;
        Ok(variances.iter().map(|variance| (variance * per_year).sqrt()).collect())
    }

    /// Without a frequency, the properties that depend on one are missing.
    pub fn properties(&self) -> Result<Vec<(String, Cell)>> {
        let of = |abilities: &Abilities, periods_per_year| {
            abilities.described.as_ref().map_or(Vec::new(), |model| model.properties(periods_per_year))
        };
        let mut properties = of(&self.abilities, self.spec.periods_per_year);
        if !self.spec.has_frequency {
            let other = Spec { periods_per_year: 2.0 * self.spec.periods_per_year, ..self.spec().clone() };
            let at_another = of(&(other.family.build)(&other)?, other.periods_per_year);
            properties
                .iter_mut()
                .zip(at_another)
                .filter(|(own, other)| *own != other)
                .for_each(|(own, _)| own.1 = Cell::Missing);
        }
        Ok(properties)
    }

    pub fn observed(&self, data: &Frame) -> Result<Vec<Observed>> {
        (self.abilities.observed)(data)
    }

    /// `terms` are the spot, strike, years, rate and dividend yield.
    pub fn implied_volatility(&self, terms: [f64; 5], opening: &Opening) -> Result<f64> {
        let mut contract = Contract::new(Right::Put, terms)?;
        contract.right = Right::out_of_the_money(contract.forward, contract.strike);
        contract.implied_volatility(self.price(&contract, opening)?)
    }

    /// `P(S_steps / S_0 <= x)`.
    pub fn cdf(&self, steps: usize, x: f64, opening: &Opening) -> Result<f64> {
        ensure!(!x.is_nan(), Argument, "x must be a number, not NaN");
        check::result("the probability", self.law(steps as f64, opening)?.cdf(x))
    }
}
