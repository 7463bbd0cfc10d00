//! Two regimes that switch in continuous time, as Klein's discussion of Hardy proposes. The parameters are annual:
//!
//! ```text
//! d ln S = mu_k dt + sigma_k dW,      and regime 1 is left at the rate rate12, and regime 2 at rate21
//! ```
//!
//! Given the time spent in each regime the return is normal, so one model serves steps of any length, exactly.

mod filter;
mod fit;
mod occupation;
mod simulate;

pub use occupation::Continuous;

use esgkit_core::model::economy::Part;
use esgkit_core::model::process::Position;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::{
    Abilities, Component, Described, Family, Filtered, Filtering, InitialState, LognormalMixture, Mixture, Parameter,
    Simulated, Spec, Unit, VolatilityByTerm,
};
use esgkit_numerics::Result;
use esgkit_table::Cell;
use occupation::MAX_RATE;
use std::sync::Arc;

pub static RSLN2_CONTINUOUS: Family = Family {
    name: "rsln2-continuous",
    summary: "Lognormal returns that switch between two regimes in continuous time, with annual parameters",
    parameters: |_| {
        vec![
            Parameter::new("mu1", Unit::Decimal, -0.8, 0.8),
            Parameter::new("sigma1", Unit::Decimal, 0.0, 0.4),
            Parameter::any("rate12"),
            Parameter::new("mu2", Unit::Decimal, -5.0, 3.0),
            Parameter::new("sigma2", Unit::Decimal, 0.0, 1.0),
            Parameter::any("rate21"),
        ]
    },
    is_continuous: true,
    state: &["p1", "return"],
    build,
    fit: Some(fit::fit),
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(checked(spec)?);
    let abilities = Abilities {
        filtering: Ok(model.clone()),
        volatility_by_term: Ok(model.clone()),
        described: Some(model.clone()),
        ..Abilities::fund(model.clone(), Part::with_one_shock())
    };
    Ok(abilities.with_mixture(&model))
}

pub fn checked(spec: &Spec) -> Result<Continuous> {
    let must = format!("lie from 0 to {MAX_RATE} switches a year");
    let rate = |name| spec.checked(name, &must, |rate| (0.0..=MAX_RATE).contains(&rate));
    let end_of_data = spec.state("p1");
    ensure!(end_of_data.is_none_or(|p| (0.0..=1.0).contains(&p)), Model, "state.p1 must lie from 0 to 1");
    Ok(Continuous {
        mu: [spec.param("mu1")?, spec.param("mu2")?],
        sigma: [spec.non_negative("sigma1")?, spec.non_negative("sigma2")?],
        rates: [rate("rate12")?, rate("rate21")?],
        step: 1.0 / spec.periods_per_year,
        end_of_data,
        starts_from_state: spec.starts_from_state(),
    })
}

impl Simulated for Continuous {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.state.push(("p1".into(), position.state[0]));
        Ok(())
    }
}

impl LognormalMixture for Continuous {
    fn mixture(&self, periods: f64, initial_state: &InitialState) -> Result<Mixture> {
        let first = self.first_probabilities(initial_state)?;
        let components = self.outcomes(periods * self.step)?.into_iter().map(|outcome| {
            let weight = outcome.probability_from(first);
            Component { weight, mean: outcome.mean, deviation: outcome.deviation }
        });
        Ok(Mixture(components.filter(|component| component.weight > 0.0).collect()))
    }
}

impl Filtering for Continuous {
    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        self.filtered(returns)
    }
}

impl VolatilityByTerm for Continuous {
    fn variances_to(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        let variance = |&count: &f64| {
            let [_, [_, deviation, ..]] = self.mixture(count, initial_state)?.moments();
            Ok(deviation * deviation / count)
        };
        periods.iter().map(variance).collect()
    }
}

impl Described for Continuous {
    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        let Self { mu, sigma, rates, .. } = *self;
        let shares = self.invariant().ok();
        let variance = |[p, q]: [f64; 2]| {
            let switching = 2.0 * p * q * (mu[0] - mu[1]) * (mu[0] - mu[1]) / (rates[0] + rates[1]);
            p * sigma[0] * sigma[0] + q * sigma[1] * sigma[1] + switching
        };
        let mut rows = vec![("long_run_volatility".to_owned(), shares.map(|shares| variance(shares).sqrt()).into())];
        for k in 0..2 {
            let properties = [
                ("long_run_probability", shares.map(|shares| shares[k])),
                ("expected_run_periods", Some(periods_per_year / rates[k]).filter(|length| length.is_finite())),
                ("volatility", Some(sigma[k])),
            ];
            rows.extend(properties.map(|(name, value)| (format!("regime{}.{name}", k + 1), value.into())));
        }
        rows
    }
}
