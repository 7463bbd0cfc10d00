//! What a model can do.

use super::drivers::Drivers;
use super::process::{Measure, Process, Setup};
use super::{Law, Mixture, Opening};
use crate::market::black::Contract;
use esgkit_numerics::Result;
use esgkit_table::{Cell, Frame, Series};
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

    /// The Brownian motions behind its shocks, if it can be a part of an economy.
    fn drivers(&self) -> Option<Drivers> {
        None
    }

    /// The measure of its scenarios, if the model itself decides that.
    fn measure(&self) -> Option<Measure> {
        None
    }

    /// The series that stands for the market where a function takes one index, if that is not simply its only fund.
    fn main_series(&self) -> Option<&str> {
        None
    }

    /// The exact distribution of the index after some periods, not necessarily whole.
    fn distribution(&self, _periods: f64, _opening: &Opening) -> Result<Mixture> {
        fail!(
            Unsupported,
            "has no exact distribution; iln, rsln2, rsln3 and mixture2 do, and simulation serves the rest"
        )
    }

    /// The same, for those who need only its probabilities. A model may have this though it is no mixture.
    fn law(&self, periods: f64, opening: &Opening) -> Result<Box<dyn Law>> {
        Ok(Box::new(self.distribution(periods, opening)?))
    }

    /// The price of a European option.
    fn price(&self, contract: &Contract, periods_per_year: f64, opening: &Opening) -> Result<f64> {
        Ok(self.distribution(contract.years * periods_per_year, opening)?.price(contract))
    }

    fn filter(&self, _returns: &[f64]) -> Result<Filtered> {
        fail!(Unsupported, "has no conditional volatility; the regime and GARCH models do")
    }

    /// The variance of the cumulative log return to each horizon, per period.
    fn term_structure(&self, _periods: &[f64], _opening: &Opening) -> Result<Vec<f64>> {
        fail!(Unsupported, "has no volatility term structure in closed form")
    }

    /// Figures that follow from the parameters, by name.
    fn properties(&self, _periods_per_year: f64) -> Vec<(String, Cell)> {
        Vec::new()
    }

    /// The series of its scenarios that the data also show.
    fn observed(&self, data: &Frame) -> Result<Vec<Observed>> {
        let returns = data.returns()?;
        let index = returns.compounded();
        Ok(vec![
            Observed { name: "index", series: index, is_index: true },
            Observed { name: "log_return", series: returns, is_index: false },
        ])
    }
}
