//! A valid model: an immutable value that threads may share.

use super::black_scholes::{Contract, Right};
use super::process::{Process, Setup};
use super::{Mixture, Spec, entries, json, registry};
use crate::data::{Cell, Frame, Options, Series, Table, quoted, suggest};
use crate::error::{Error, ErrorKind, Result};
use crate::numerics::check;
use std::any::Any;

/// What a return model makes of a series, period by period.
pub struct Filtered {
    pub loglik: f64,
    /// The variance of each return, given those before it.
    pub variances: Vec<f64>,
    /// Each return's place in its forecast distribution, as a standard normal score.
    pub residuals: Vec<f64>,
    /// The filtered and the smoothed probabilities of each regime.
    pub regimes: Vec<[Vec<f64>; 2]>,
}

/// The history of one of a model's simulated series.
pub struct Observed {
    pub name: &'static str,
    pub series: Series,
    /// Whether scenarios start it from 1.
    pub is_index: bool,
}

/// What a model can do. Each method is left out by the models that do not offer it.
pub trait Dynamics: Any + Send + Sync {
    /// The recursion that turns shocks into scenarios.
    fn process(&self, _setup: &Setup) -> Result<Box<dyn Process>> {
        fail!(Unsupported, "cannot be simulated")
    }

    /// The exact distribution of the index after some periods, not necessarily whole.
    fn distribution(&self, _periods: f64, _options: &Options) -> Result<Mixture> {
        fail!(
            Unsupported,
            "has no exact distribution; iln, rsln2, rsln3 and mixture2 do, and simulation serves the rest"
        )
    }

    /// The price of a European option.
    fn price(&self, contract: &Contract, periods_per_year: f64, options: &Options) -> Result<f64> {
        Ok(self.distribution(contract.years * periods_per_year, options)?.price(contract))
    }

    fn filter(&self, _returns: &[f64]) -> Result<Filtered> {
        fail!(Unsupported, "has no conditional volatility; the regime and GARCH models do")
    }

    /// The variance of the cumulative log return to each horizon, per period.
    fn term_structure(&self, _periods: &[f64], _options: &Options) -> Result<Vec<f64>> {
        fail!(Unsupported, "has no volatility term structure in closed form")
    }

    /// Figures that follow from the parameters, by name.
    fn properties(&self, _periods_per_year: f64) -> Vec<(String, Cell)> {
        Vec::new()
    }

    /// The series of its scenarios that the data also show.
    fn observed(&self, data: &Frame, options: &Options) -> Result<Vec<Observed>> {
        let returns = data.returns(options)?;
        let index = returns.compounded();
        Ok(vec![
            Observed { name: "index", series: index, is_index: true },
            Observed { name: "log_return", series: returns, is_index: false },
        ])
    }
}

/// A model that has passed its family's checks.
pub struct Model {
    spec: Spec,
    dynamics: Box<dyn Dynamics>,
}

impl Model {
    pub(crate) fn new(spec: Spec) -> Result<Self> {
        let figures = spec.report.iter().filter_map(|(name, value)| Some((name.as_str(), value.number()?)));
        for (name, value) in spec.params.iter().chain(&spec.state).copied().chain(figures) {
            check::result(name, value)?;
        }
        Ok(Self { dynamics: (spec.family.build)(&spec)?, spec })
    }

    /// Reads a preset's name, `name;key=value` text, JSON or a block.
    pub fn read(table: &Table) -> Result<Self> {
        Self::new(entries::to_spec(&entries::read(table)?)?)
    }

    /// Reads a model, with some entries replaced.
    pub(crate) fn read_with(table: &Table, overrides: Vec<(String, Cell)>) -> Result<Self> {
        Self::new(entries::to_spec(&[entries::read(table)?, overrides].concat())?)
    }

    pub(crate) fn fit(name: &str, data: &Frame, options: &Options) -> Result<Self> {
        let (family, preset) = registry::lookup(name)?;
        ensure!(preset.is_none(), Model, "{name} is a preset, not a model to fit; fit {}", family.name);
        let model = Self::new((family.fit)(family, data, options)?)?;
        for name in ["status", "warning"] {
            let text = model.spec.reported(name).and_then(Cell::text).filter(|text| *text != "converged");
            text.inspect(|text| data.notes.add(format!("{} {name}: {text}", family.name)));
        }
        Ok(model)
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }

    pub(crate) fn name(&self) -> &'static str {
        self.spec.family.name
    }

    pub(crate) fn periods_per_year(&self) -> f64 {
        self.spec.periods_per_year
    }

    /// The family's own type, for what only it can do.
    pub(crate) fn downcast<T: Dynamics>(&self) -> Option<&T> {
        (self.dynamics.as_ref() as &dyn Any).downcast_ref()
    }

    /// The versioned JSON that [`Model::read`] turns back into the same bits.
    pub fn to_json(&self) -> String {
        json::write(&self.spec)
    }

    pub(crate) fn block(&self) -> Table {
        entries::block(&self.spec)
    }

    /// An entry by its name in the block, or `se.<parameter>`.
    pub(crate) fn entry(&self, name: &str) -> Result<Cell> {
        let name = name.trim().to_lowercase();
        let entries = entries::from_spec(&self.spec);
        if let Some((_, value)) = entries.iter().find(|(known, _)| *known == name) {
            return Ok(value.clone());
        }
        let is_parameter = |name: &str| self.spec.optional(name).is_some();
        let has_error = |name: &str| self.spec.covariance(name, name).is_some();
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

    /// Refuses a model whose fit doubted its units, before its returns are compounded.
    pub(crate) fn require_decimals(&self) -> Result<()> {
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

    pub(crate) fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        self.dynamics.process(setup).map_err(|error| self.named(error))
    }

    pub(crate) fn distribution(&self, periods: f64, options: &Options) -> Result<Mixture> {
        self.require_decimals()?;
        self.dynamics.distribution(periods, options).map_err(|error| self.named(error))
    }

    pub(crate) fn price(&self, contract: &Contract, options: &Options) -> Result<f64> {
        self.require_decimals()?;
        let price =
            self.dynamics.price(contract, self.periods_per_year(), options).map_err(|error| self.named(error))?;
        check::result("the price", price)
    }

    /// Exact where the distribution is, and otherwise a central difference of the price.
    pub(crate) fn delta(&self, contract: &Contract, options: &Options) -> Result<f64> {
        const STEP: f64 = 1e-4;
        match self.distribution(contract.years * self.periods_per_year(), options) {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                let moved = |by: f64| {
                    self.price(
                        &Contract { spot: contract.spot * by, forward: contract.forward * by, ..*contract },
                        options,
                    )
                };
                Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * contract.spot))
            }
            distribution => check::result("delta", distribution?.delta(contract)),
        }
    }

    pub(crate) fn quantile(&self, steps: usize, probability: f64, options: &Options) -> Result<f64> {
        check::result("the quantile", self.distribution(steps as f64, options)?.quantile(probability)?)
    }

    pub(crate) fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        ensure!(!returns.is_empty(), Data, "the data hold no returns");
        self.dynamics.filter(returns).map_err(|error| self.named(error))
    }

    /// The annual volatility of the cumulative log return to each term.
    pub(crate) fn term_structure(&self, years: &[f64], options: &Options) -> Result<Vec<f64>> {
        let periods = years.iter().map(|&term| Ok(check::positive("a term", term)? * self.periods_per_year()));
        let variances = self.dynamics.term_structure(&periods.collect::<Result<Vec<_>>>()?, options);
        Ok(variances.map_err(|error| self.named(error))?.iter().map(|v| (v * self.periods_per_year()).sqrt()).collect())
    }

    pub(crate) fn properties(&self) -> Vec<(String, Cell)> {
        self.dynamics.properties(self.periods_per_year())
    }

    pub(crate) fn observed(&self, data: &Frame, options: &Options) -> Result<Vec<Observed>> {
        self.dynamics.observed(data, options)
    }

    /// `terms` are the spot, strike, years, rate and dividend yield.
    pub(crate) fn implied_volatility(&self, terms: [f64; 5], options: &Options) -> Result<f64> {
        let mut contract = Contract::new(Right::Put, terms)?;
        contract.right = Right::out_of_the_money(contract.forward, contract.strike);
        contract.implied_volatility(self.price(&contract, options)?)
    }

    /// `P(S_steps / S_0 <= x)`.
    pub(crate) fn cdf(&self, steps: usize, x: f64, options: &Options) -> Result<f64> {
        ensure!(!x.is_nan(), Argument, "x must be a number, not NaN");
        check::result("the probability", self.distribution(steps as f64, options)?.cdf(x))
    }
}

impl Series {
    /// The index that these log growth rates make, from 1 in the period before the first.
    pub(super) fn compounded(&self) -> Series {
        let mut log_index = 0.0;
        let compound = |growth: &f64| {
            log_index += growth;
            libm::exp(log_index)
        };
        Series { first_row: self.first_row, values: self.values.iter().map(compound).collect() }
    }
}
