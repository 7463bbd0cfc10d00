//! What any model is: plain data, the forms in which they are stored, and what a valid one can do. No family is named here.

mod abilities;
mod analytic;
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
mod initial_state;
mod json;
mod mixer;
mod mixture;
mod name;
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
pub use initial_state::{InitialState, REGIME, START, Start};
pub use mixer::Mixer;
pub use mixture::{Component, Law, Mixture};
pub use name::{Name, named, splits};
pub use parameter::{Parameter, Unit};
pub use registry::Registry;
pub use spec::{Family, MarketData, Preset, Settings, Spec, Variant};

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
        let reported = spec.report.iter().filter_map(|(name, value)| Some((name.as_str(), value.number()?)));
        for (name, value) in
            spec.params.iter().chain(&spec.state).map(|(name, value)| (name.as_ref(), *value)).chain(reported)
        {
            check::result(name, value)?;
        }
        spec.family.complete.map(|complete| complete(&mut spec)).transpose()?;
        spec.refresh_warnings();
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

    /// Gives the model's frequency. It fails for a fit to undated data, which can count only in steps.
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

    /// Gives one of the model's abilities, or a refusal that says why it lacks it.
    fn ability_or_refusal<'a, T>(&self, ability: &'a std::result::Result<T, Lack>) -> Result<&'a T> {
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

    /// Refuses a model whose fit warned that its returns may not be decimals, before they are compounded.
    pub fn require_decimals(&self) -> Result<()> {
        match self.spec.units_warning() {
            Some(warning) => fail!(Model, "the model cannot give index values or prices, because {warning}"),
            None => Ok(()),
        }
    }

    /// Refuses a model that cannot give the values of an index, as its fit failed or its units are suspect.
    pub(crate) fn require_sound_fit(&self) -> Result<()> {
        self.require_estimates()?;
        self.require_decimals()
    }

    /// The model's scenarios, if they are read from files.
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

    /// Turns a set that lacks some steps into one with the longer, even steps that it has. Any other model is
    /// unchanged.
    pub fn on_even_steps(&self, notes: &Notes) -> Result<Model> {
        let stride = self.stored().and_then(|set| set.contents().stride()).filter(|&stride| stride > 1);
        let Some(stride) = stride else { return Ok(self.clone()) };
        notes.add(format!("the set is whole only at every {stride} steps, so those are taken as one"));
        Model::new(Spec { periods_per_year: self.spec.periods_per_year / stride as f64, ..self.spec().clone() })
    }

    /// What makes the model's scenarios when it stands alone.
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

    /// What makes the model's scenarios once an economy meets its needs.
    pub fn simulated_as_part(&self) -> Result<&dyn Simulated> {
        self.require_equations("a restart")?;
        match self.ability_or_refusal(&self.abilities.scenarios)? {
            Source::Simulated(simulated) => Ok(simulated.as_ref()),
            Source::Stored(_) => unreachable!("a set has no equations"),
        }
    }

    pub fn require_risk_neutral_form(&self) -> Result<()> {
        self.ability_or_refusal(&self.abilities.risk_neutral_form).copied()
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

    /// Gives the properties that follow from the parameters. Without a frequency, those that depend on one are missing.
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
}
