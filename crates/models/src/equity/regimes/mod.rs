//! Hardy, *A regime-switching model of long-term stock returns*, and its special cases.
//!
//! A Markov chain with transition probabilities `p_ij` picks the regime `k` of each period, and the log return is
//!
//! ```text
//! y(t) = mu_k + a_k (y(t-1) - mu_k) + sigma_k z(t)
//! ```
//!
//! One regime gives `iln` and `ar1`. `mixture2` draws each regime afresh. Only `ar1` and `rsar2` have an `a`.

mod backward;
mod batched;
mod chain;
mod continuous;
mod edge;
mod exercise;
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
pub use continuous::RSLN2_CONTINUOUS;
pub use exercise::{Exercise, Premium};
pub use families::{AR1, ILN, MIXTURE2, RSAR2, RSLN2, RSLN3};
pub use posterior::{DRAWS, Posterior};

use continuous::Continuous;
use esgkit_core::market::Stepwise;
use esgkit_core::market::black::Contract;
use esgkit_core::model::drivers::Drivers;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::{Dynamics, Filtered, Mixture, Model, Opening};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_table::Cell;

/// The regimes of a model, for the functions that are about them alone.
pub fn of(model: &Model) -> Result<&Regimes> {
    model.downcast().ok_or_else(|| {
        error!(
            Unsupported,
            "model {} has no regimes that last whole periods; use iln, rsln2, rsln3 or mixture2",
            model.name()
        )
    })
}

/// What early exercise adds to a European option under a regime model.
pub fn early_premium(
    model: &Model,
    contract: &Contract,
    exercise: Exercise,
    opening: &Opening,
    isa: Isa,
) -> Result<Premium> {
    if let Some(continuous) = model.downcast::<Continuous>() {
        let ([calm, wild], step) = (continuous.opening(opening)?, contract.years / exercise::STEPS);
        return exercise::premium(&continuous.in_steps(step), ([calm, wild, 0.0], 1.0 / step), contract, exercise, isa);
    }
    let Some(chain) = model.downcast::<Regimes>() else {
        fail!(Unsupported, "early exercise is valued under iln and the regime models, not {}", model.name())
    };
    exercise::premium(chain, (chain.opening(opening)?.0, model.periods_per_year()?), contract, exercise, isa)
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
