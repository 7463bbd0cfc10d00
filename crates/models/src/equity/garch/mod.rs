//! The GARCH family: Hardy's section 5.1, and section 4 of the volatility paper.
//!
//! ```text
//! y(t) = mu + a (y(t-1) - mu) + s(t) z(t),     e = y(t-1) - mu,     s' = s(t-1)
//!
//! arch, garch, gjr    s^2     = omega + (alpha + gamma [e < 0]) e^2 + beta s'^2
//! ngarch, aparch      s^delta = omega + alpha (|e| - gamma e)^delta + beta s'^delta
//! egarch              ln s^2  = omega + alpha (|e / s'| - sqrt(2 / pi)) + gamma e / s' + beta ln s'^2
//! ```
//!
//! `z` is normal, or Student's t with `nu` degrees of freedom scaled to variance 1. A model that lacks a parameter has
//! it at 0, or `delta` at 2. The left-hand side is called the level here.
//!
//! A real-world projection of a model with the entry `growth` adds `growth - mu` to each return, and keeps its variances.

mod families;
mod fit;
mod forecast;
mod layout;
mod likelihood;
mod parameters;
mod recursion;
mod review;
mod search;
mod simulate;
mod starts;

pub use families::{APARCH, AR_ARCH, AR_GARCH, ARCH, EGARCH, GARCH, GJR, NGARCH};
pub use fit::{Controls, estimate};
pub use parameters::DIST;

use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Described, Filtered, Filtering, InitialState, Simulated, Spec, VolatilityByTerm};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, normal, student};
use esgkit_table::Cell;
use libm::log;
use recursion::Garch;
use std::sync::Arc;

const NO_MEAN: &str = "with t innovations the index has an infinite mean; fit the model with dist=normal";

impl Garch {
    fn abilities(self) -> Abilities {
        let model = Arc::new(self);
        let mut abilities = Abilities {
            priced: Err("has no exact option prices; the catalogue's put_price and call_price simulate them".into()),
            filtering: Ok(model.clone()),
            volatility_by_term: Ok(model.clone()),
            described: Some(model.clone()),
            is_stationary: self.long_run_level().is_some(),
            ..Abilities::fund(model, Part::with_one_shock())
        };
        if self.nu.is_some() {
            abilities.priced = Err(format!("has no option prices, because {NO_MEAN}").into());
            abilities.risk_neutral_form = Err(format!("has no risk-neutral scenarios, because {NO_MEAN}").into());
        }
        // Where the expected variance is infinite, simulation could not estimate it either, and the formula says so.
        if !self.has_closed_form() && !self.has_exponential_of_t() {
            abilities.volatility_by_term = Err("has no closed form for its expected variance; simulate it".into());
        }
        abilities
    }
}

impl Simulated for Garch {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let level = position.state[0];
        let deviation = position.state[1];
        spec.state.extend([("variance".into(), self.variance_at(level)), ("return".into(), self.mu + deviation)]);
        Ok(())
    }
}

impl Filtering for Garch {
    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        let mut variances = self.variances(returns);
        variances.pop();
        let previous = std::iter::once(sample::mean(returns)).chain(returns.iter().copied());
        let shocks =
            returns.iter().zip(previous).map(|(observed, previous)| observed - self.mu - self.a * (previous - self.mu));
        let standard: Vec<f64> = shocks.zip(&variances).map(|(shock, variance)| shock / variance.sqrt()).collect();
        let loglik =
            standard.iter().zip(&variances).map(|(&z, &variance)| self.log_density(z) - 0.5 * log(variance)).sum();
        let as_normal = |&z: &f64| {
            self.nu.map_or(z, |nu| -z.signum() * normal::quantile(student::lower_tail(-z.abs(), nu).max(1e-300)))
        };
        Ok(Filtered { loglik, variances, residuals: standard.iter().map(as_normal).collect(), regimes: Vec::new() })
    }
}

impl VolatilityByTerm for Garch {
    fn variances_to(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        self.mean_variances(periods, initial_state)
    }
}

impl Described for Garch {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        self.describe()
    }
}
