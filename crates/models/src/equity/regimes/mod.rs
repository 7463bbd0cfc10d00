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
pub(super) use chain::{check_staying, first_probabilities, state_probabilities};
pub use continuous::RSLN2_CONTINUOUS;
pub use exercise::{Exercise, Premium};
pub use families::{AR1, ILN, MIXTURE2, RSAR2, RSLN2, RSLN3};
pub use posterior::{DRAWS, Posterior};

use crate::equity::index::LOG_RETURN;
use esgkit_core::market::Stepwise;
use esgkit_core::market::black::Contract;
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::{Abilities, Described, Filtered, Filtering, InitialState, LognormalMixture, Mixture, Model};
use esgkit_core::model::{Simulated, Spec, VolatilityByTerm};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_table::Cell;
use parameters::{PROBABILITY_STATES, Variant};
use std::sync::Arc;

/// The regimes of a model, for the functions that are about them alone.
pub fn of(model: &Model) -> Result<Regimes> {
    ensure!(
        Variant::of(model.spec().family).is_some(),
        Unsupported,
        "{} has no regimes that last whole periods; use iln, rsln2, rsln3 or mixture2",
        model.title()
    );
    families::checked(model.spec())
}

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(families::checked(spec)?);
    let mut part = Part::with_one_shock();
    if spec.is_a(&ILN) {
        part = part.lognormal(Stepwise::constant(model.sigma[0] * spec.periods_per_year.sqrt()));
    }
    let abilities = Abilities {
        filtering: Ok(model.clone()),
        volatility_by_term: Ok(model.clone()),
        described: Some(model.clone()),
        ..Abilities::fund(model.clone(), part)
    };
    Ok(match model.is_autoregressive() {
        true => abilities.without_mixture("has no exact distribution while a is not 0; simulate it"),
        false => abilities.with_mixture(&model),
    })
}

/// What early exercise adds to a European option under a regime model.
pub fn early_premium(
    model: &Model,
    contract: &Contract,
    exercise: Exercise,
    initial_state: &InitialState,
    isa: Isa,
) -> Result<Premium> {
    if model.spec().is_a(&RSLN2_CONTINUOUS) {
        let continuous = continuous::checked(model.spec())?;
        let [p1, p2] = continuous.first_probabilities(initial_state)?;
        let step = contract.years / exercise::STEPS;
        return exercise::premium(&continuous.in_steps(step), [p1, p2, 0.0], 1.0 / step, contract, exercise, isa);
    }
    ensure!(
        Variant::of(model.spec().family).is_some(),
        Unsupported,
        "early exercise is valued under iln and the regime models, not {}",
        model.name()
    );
    let chain = &families::checked(model.spec())?;
    let first = chain.first_probabilities(initial_state)?;
    exercise::premium(chain, first, model.periods_per_year()?, contract, exercise, isa)
}

impl Simulated for Regimes {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        if self.count > 1 {
            let regime = position.values[simulate::REGIME_SERIES];
            let names = (1..).zip(PROBABILITY_STATES).take(self.count);
            spec.state.extend(names.map(|(number, name)| (name.into(), f64::from(f64::from(number) == regime))));
        }
        if self.is_autoregressive() {
            spec.state.push(("return".into(), position.values[LOG_RETURN]));
        }
        Ok(())
    }
}

impl LognormalMixture for Regimes {
    fn mixture(&self, periods: f64, initial_state: &InitialState) -> Result<Mixture> {
        sojourn::distribution(self, periods, &self.first_probabilities(initial_state)?)
    }
}

impl Filtering for Regimes {
    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        self.filtered(returns)
    }
}

impl VolatilityByTerm for Regimes {
    fn variances_to(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        self.mean_variances(periods, initial_state)
    }
}

impl Described for Regimes {
    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        self.describe(periods_per_year)
    }
}
