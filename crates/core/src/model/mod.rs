//! What any model is: plain data, the forms in which they are stored, and what a valid one can do. No family is named here.

pub mod assembly;
mod block;
pub mod calibration;
pub mod drivers;
mod dynamics;
mod edits;
pub mod entries;
mod format;
mod json;
mod mixer;
mod mixture;
mod name;
mod opening;
mod parameter;
pub mod parts;
pub mod process;
mod registry;
mod report;
mod spec;
pub mod tile;
mod warnings;

pub use dynamics::{Dynamics, Filtered, Observed};
pub use mixer::Mixer;
pub use mixture::{Component, Law, Mixture};
pub use name::{Name, named};
pub use opening::{Opening, REGIME, START, Start};
pub use parameter::{Parameter, Unit};
pub use registry::Registry;
pub use spec::{Family, MarketData, Preset, Settings, Spec, Variant};

use crate::market::black::{Contract, Right};
use drivers::Drivers;
use esgkit_numerics::{Error, ErrorKind, Result, check};
use esgkit_table::{Cell, Frame, Notes, Table, quoted, suggest};
use process::{Measure, Process, Setup};
use std::any::Any;
use std::sync::Arc;

/// A model that has passed its family's checks: an immutable value that threads may share.
#[derive(Clone)]
pub struct Model {
    spec: Arc<Spec>,
    dynamics: Arc<dyn Dynamics>,
}

impl Model {
    pub fn new(mut spec: Spec) -> Result<Self> {
        let figures = spec.report.iter().filter_map(|(name, value)| Some((name.as_str(), value.number()?)));
        for (name, value) in
            spec.params.iter().chain(&spec.state).map(|(name, value)| (name.as_ref(), *value)).chain(figures)
        {
            check::result(name, value)?;
        }
        spec.review();
        assembly::check_readable(&spec)?;
        Ok(Self { dynamics: (spec.family.build)(&spec)?.into(), spec: spec.into() })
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

    /// The family's own type, for what only it can do. Code that serves every model asks for a method instead.
    pub fn downcast<T: Dynamics>(&self) -> Option<&T> {
        (self.dynamics.as_ref() as &dyn Any).downcast_ref()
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
        let in_other_order = |a: &str, b: &str| self.spec.optional(&format!("correlation.{b}.{a}"));
        match name.split('.').collect::<Vec<_>>()[..] {
            ["correlation", a, b] if in_other_order(a, b).is_some() => Ok(in_other_order(a, b).into()),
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
        match self.spec.reported("warning") {
            Some(warning) => fail!(Model, "the model cannot give index values or prices, because {warning}"),
            None => Ok(()),
        }
    }

    /// Makes a sentence of what the dynamics cannot do.
    fn named(&self, error: Error) -> Error {
        if error.kind() == ErrorKind::Unsupported {
            error!(Unsupported, "model {} {error}", self.name())
        } else {
            error
        }
    }

    pub fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        self.dynamics.process(setup).map_err(|error| self.named(error))
    }

    pub fn drivers(&self) -> Option<Drivers> {
        self.dynamics.drivers()
    }

    /// Whether it has a curve of its own that its scenarios reprice.
    pub fn is_risk_neutral(&self) -> bool {
        self.measure() == Some(Measure::RiskNeutral)
    }

    pub fn measure(&self) -> Option<Measure> {
        self.dynamics.measure()
    }

    pub fn main_series(&self) -> Option<&str> {
        self.dynamics.main_series()
    }

    pub fn distribution(&self, periods: f64, opening: &Opening) -> Result<Mixture> {
        self.require_estimates()?;
        self.require_decimals()?;
        self.dynamics.distribution(periods, opening).map_err(|error| self.named(error))
    }

    pub fn law(&self, periods: f64, opening: &Opening) -> Result<Box<dyn Law>> {
        self.require_estimates()?;
        self.require_decimals()?;
        self.dynamics.law(periods, opening).map_err(|error| self.named(error))
    }

    pub fn price(&self, contract: &Contract, opening: &Opening) -> Result<f64> {
        self.require_estimates()?;
        self.require_decimals()?;
        let price =
            self.dynamics.price(contract, self.periods_per_year()?, opening).map_err(|error| self.named(error))?;
        check::result("the price", price)
    }

    /// Exact where the distribution is, and otherwise a central difference of the price.
    pub fn delta(&self, contract: &Contract, opening: &Opening) -> Result<f64> {
        const STEP: f64 = 1e-4;
        match self.distribution(contract.years * self.periods_per_year()?, opening) {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                let moved = |by: f64| {
                    self.price(
                        &Contract { spot: contract.spot * by, forward: contract.forward * by, ..*contract },
                        opening,
                    )
                };
                Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * contract.spot))
            }
            distribution => check::result("delta", distribution?.delta(contract)),
        }
    }

    pub fn quantile(&self, steps: usize, probability: f64, opening: &Opening) -> Result<f64> {
        check::result("the quantile", self.law(steps as f64, opening)?.quantile(probability)?)
    }

    pub fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        ensure!(!returns.is_empty(), Data, "the data hold no returns");
        self.dynamics.filter(returns).map_err(|error| self.named(error))
    }

    /// The annual volatility of the cumulative log return to each term.
    pub fn term_structure(&self, years: &[f64], opening: &Opening) -> Result<Vec<f64>> {
        self.require_estimates()?;
        let per_year = self.periods_per_year()?;
        let periods = years.iter().map(|&term| Ok(check::positive("a term", term)? * per_year));
        let variances = self.dynamics.term_structure(&periods.collect::<Result<Vec<_>>>()?, opening);
        Ok(variances.map_err(|error| self.named(error))?.iter().map(|v| (v * per_year).sqrt()).collect())
    }

    /// Without a frequency, the properties that depend on one are missing.
    pub fn properties(&self) -> Result<Vec<(String, Cell)>> {
        let mut properties = self.dynamics.properties(self.spec.periods_per_year);
        if !self.spec.has_frequency {
            let other = Spec { periods_per_year: 2.0 * self.spec.periods_per_year, ..self.spec().clone() };
            let at_another = (other.family.build)(&other)?.properties(other.periods_per_year);
            properties
                .iter_mut()
                .zip(at_another)
                .filter(|(own, other)| *own != other)
                .for_each(|(own, _)| own.1 = Cell::Missing);
        }
        Ok(properties)
    }

    pub fn observed(&self, data: &Frame) -> Result<Vec<Observed>> {
        self.dynamics.observed(data)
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
