//! What a model can do. Each ability is a small trait, and a family lists those that a model has when it builds one.

use super::economy::Part;
use super::process::{Measure, Position, Process, Setup};
use super::stored::StoredSet;
use super::{Extent, InitialState, Law, Mixture, Model, Name, Spec};
use crate::market::black::Contract;
use esgkit_numerics::Result;
use esgkit_table::{Cell, Frame, Series};
use std::borrow::Cow;
use std::sync::Arc;

/// Why a model lacks an ability, as the end of a sentence that starts with its name.
pub type Lack = Cow<'static, str>;

/// An ability, or the reason that the model lacks it.
pub type Ability<T> = std::result::Result<Arc<T>, Lack>;

/// A model that makes scenarios.
pub trait Simulated: Send + Sync {
    /// The recursion that turns shocks into scenarios.
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>>;

    /// Rewrites the model's entries, which have no state yet, so that it starts where its process has arrived.
    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()>;
}

/// A model with published sets of scenarios, which have shocks of their own.
pub trait PublishedSets: Send + Sync {
    /// The process and extent of the set that the option `stream` or the model itself chooses, if either does.
    fn published(&self, stream: Option<&str>, setup: &Setup) -> Result<Option<(Box<dyn Process>, Extent)>>;
}

/// A model whose index is a mixture of lognormals. That also gives it a distribution and prices.
pub trait LognormalMixture: Send + Sync {
    /// The mixture after some periods, which need not be whole.
    fn mixture(&self, periods: f64, initial_state: &InitialState) -> Result<Mixture>;
}

/// A model whose index has an exact distribution.
pub trait Distributed: Send + Sync {
    fn law(&self, periods: f64, initial_state: &InitialState) -> Result<Box<dyn Law>>;
}

/// A model with exact prices of European options.
pub trait Priced: Send + Sync {
    fn price(&self, contract: &Contract, periods_per_year: f64, initial_state: &InitialState) -> Result<f64>;
}

impl<T: LognormalMixture> Distributed for T {
    fn law(&self, periods: f64, initial_state: &InitialState) -> Result<Box<dyn Law>> {
        Ok(Box::new(self.mixture(periods, initial_state)?))
    }
}

impl<T: LognormalMixture> Priced for T {
    fn price(&self, contract: &Contract, periods_per_year: f64, initial_state: &InitialState) -> Result<f64> {
        Ok(self.mixture(contract.years * periods_per_year, initial_state)?.price(contract))
    }
}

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

/// A model that gives each return of a series a distribution, given those before it.
pub trait Filtering: Send + Sync {
    fn filter(&self, returns: &[f64]) -> Result<Filtered>;
}

/// A model with a closed form for its volatility by term.
pub trait VolatilityByTerm: Send + Sync {
    /// The variance of the cumulative log return to each horizon, per period.
    fn variances_to(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>>;
}

/// A model with properties that follow from its parameters.
pub trait Described: Send + Sync {
    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)>;
}

/// The history of one of a model's simulated series.
pub struct Observed {
    pub name: &'static str,
    pub series: Series,
    /// Whether scenarios start it from 1.
    pub is_index: bool,
}

fn observed_returns(data: &Frame) -> Result<Vec<Observed>> {
    let returns = data.returns()?;
    Ok(vec![
        Observed { name: "index", series: returns.compounded(), is_index: true },
        Observed { name: "log_return", series: returns, is_index: false },
    ])
}

/// Where a model's scenarios come from.
#[derive(Clone)]
pub enum Source {
    Simulated(Arc<dyn Simulated>),
    Stored(Arc<dyn StoredSet>),
}

/// The yield on which scenarios without a deflator or cash are discounted.
#[derive(Clone)]
pub struct ShortRate {
    pub series: Name,
    /// How often it compounds in a year, or `None` if it does so continuously.
    pub compounding: Option<f64>,
}

/// All that a valid model can do, and the facts about it that callers need.
#[derive(Clone)]
pub struct Abilities {
    pub scenarios: std::result::Result<Source, Lack>,
    /// Whether its funds can earn the interest that the option `rate` or a risk-neutral economy gives them.
    pub risk_neutral_form: std::result::Result<(), Lack>,
    pub mixture: Ability<dyn LognormalMixture>,
    pub distributed: Ability<dyn Distributed>,
    pub priced: Ability<dyn Priced>,
    pub filtering: Ability<dyn Filtering>,
    pub volatility_by_term: Ability<dyn VolatilityByTerm>,
    pub described: Option<Arc<dyn Described>>,
    pub published: Option<Arc<dyn PublishedSets>>,
    /// Finds in data the series that its scenarios also have.
    pub observed: fn(&Frame) -> Result<Vec<Observed>>,
    /// What it offers and needs in an economy, if it can be a part of one.
    pub part: Option<Part>,
    /// The models of its own parts, in the order of its entries.
    pub parts: Vec<Model>,
    /// The measure of its scenarios, if the model itself decides that.
    pub measure: Option<Measure>,
    /// The series that stands for the market where a function takes one index, if that is not simply its only fund.
    pub main_series: Option<Name>,
    /// The yield by which a representative subset is chosen, if it has a rule of its own.
    pub ranking_yield: Option<Name>,
    pub short_rate: Option<ShortRate>,
    /// Whether its volatility settles at a long-run level.
    pub is_stationary: bool,
}

const NO_DISTRIBUTION: Lack =
    Cow::Borrowed("has no exact distribution; iln, rsln2, rsln3 and mixture2 do, and simulation serves the rest");

impl Abilities {
    /// The abilities of a model that is only its entries.
    pub fn none() -> Self {
        Self {
            scenarios: Err("cannot be simulated".into()),
            risk_neutral_form: Err("has no risk-neutral scenarios on a given rate".into()),
            mixture: Err(NO_DISTRIBUTION),
            distributed: Err(NO_DISTRIBUTION),
            priced: Err(NO_DISTRIBUTION),
            filtering: Err("has no conditional volatility; the regime and GARCH models do".into()),
            volatility_by_term: Err("has no volatility term structure in closed form".into()),
            described: None,
            published: None,
            observed: observed_returns,
            part: None,
            parts: Vec::new(),
            measure: None,
            main_series: None,
            ranking_yield: None,
            short_rate: None,
            is_stationary: true,
        }
    }

    /// The abilities of a model that only makes scenarios.
    pub fn simulating(model: Arc<dyn Simulated>) -> Self {
        Self { scenarios: Ok(Source::Simulated(model)), ..Self::none() }
    }

    /// The abilities of a model of returns, which can earn any interest, and can join an economy as this part.
    pub fn fund(model: Arc<dyn Simulated>, part: Part) -> Self {
        Self { risk_neutral_form: Ok(()), part: Some(part), ..Self::simulating(model) }
    }

    /// Adds the exact distribution and prices that a mixture of lognormals gives.
    pub fn with_mixture<T: LognormalMixture + 'static>(self, model: &Arc<T>) -> Self {
        Self { mixture: Ok(model.clone()), distributed: Ok(model.clone()), priced: Ok(model.clone()), ..self }
    }

    /// Sets the reason for having no exact distribution or prices.
    pub fn without_mixture(self, reason: &'static str) -> Self {
        Self { mixture: Err(reason.into()), distributed: Err(reason.into()), priced: Err(reason.into()), ..self }
    }
}
