//! Hardy, *A regime-switching model of long-term stock returns*, and its special cases.
//!
//! A Markov chain with transition probabilities `p_ij` picks the regime `k` of each period, and the log return is
//!
//! ```text
//! y(t) = mu_k + a_k (y(t-1) - mu_k) + sigma_k z(t)
//! ```
//!
//! One regime gives `iln` and `ar1`. `mixture2` draws each regime afresh. Only `ar1` and `rsar2` have an `a`.

mod chain;
mod families;
mod filter;
mod fit;
mod forecast;
mod likelihood;
mod parameters;
mod posterior;
mod search;
mod simulate;
mod sojourn;
mod starts;

pub use chain::Regimes;
pub use families::{AR1, ILN, MIXTURE2, RSAR2, RSLN2, RSLN3};
pub use posterior::{DRAWS, Posterior};

use crate::data::Cell;
use crate::error::Result;
use crate::market::Stepwise;
use crate::model::drivers::Drivers;
use crate::model::process::{Process, Setup};
use crate::model::{Dynamics, Filtered, Mixture, Model, Opening};

/// The regimes of a model, for the functions that are about them alone.
pub fn of(model: &Model) -> Result<&Regimes> {
    model
        .downcast()
        .ok_or_else(|| error!(Unsupported, "model {} has no regimes; use iln, rsln2, rsln3 or mixture2", model.name()))
}

impl Dynamics for Regimes {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn drivers(&self) -> Option<Drivers> {
        Some(Drivers::single(Stepwise::constant(1.0)))
    }

    fn distribution(&self, periods: f64, opening: &Opening) -> Result<Mixture> {
        ensure!(!self.is_autoregressive(), Unsupported, "has no exact distribution while a is not 0; simulate it");
        sojourn::distribution(self, periods, &self.opening(opening)?.0)
    }

    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        self.filtered(returns)
    }

    fn term_structure(&self, periods: &[f64], opening: &Opening) -> Result<Vec<f64>> {
        self.mean_variances(periods, opening)
    }

    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        self.describe(periods_per_year)
    }
}
