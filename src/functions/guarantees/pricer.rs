//! Option prices by whatever means the model has: exactly, on a lattice for early exercise, or from its scenarios.

use crate::functions::call::Call;
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::process::Market;
use esgkit_core::model::{Model, Opening};
use esgkit_core::scenarios::sampling::{ScenarioSet, steps_in};
use esgkit_core::scenarios::{SCENARIOS, Simulation};
use esgkit_models::equity::joint;
use esgkit_models::equity::regimes::{self, Exercise, Premium};
use esgkit_numerics::Result;
use esgkit_numerics::stats::sample;
use esgkit_numerics::stats::tail::Draws;
use esgkit_table::{Key, Tracked, keys};

const EXERCISE: Key = Key::choice("exercise", &["european", "american", "bermudan"]);
const EXERCISES_PER_YEAR: Key = Key::new("exercises_per_year", "1");
/// The most simulated values that are kept for other strikes.
const KEPT_VALUES: usize = 5_000_000;

pub fn european_options() -> Vec<&'static Key> {
    [&Opening::keys(), [&SCENARIOS, &keys::SEED].as_slice(), keys::HARDWARE].concat()
}

pub fn options() -> Vec<&'static Key> {
    [european_options(), vec![&EXERCISE, &EXERCISES_PER_YEAR]].concat()
}

/// Each method's `terms` are the spot, strike, years, rate and dividend yield.
pub struct Pricer<'a> {
    model: &'a Model,
    exercise: Option<Exercise>,
    simulation: Simulation,
    /// The index at maturity in each scenario, by term, rate and dividend yield.
    simulated: Vec<([f64; 3], Vec<f64>)>,
    largest_error: Option<f64>,
}

impl<'a> Pricer<'a> {
    pub fn new(call: &Call, model: &'a Model) -> Result<Self> {
        let exercise = match call.options.choice(&EXERCISE)? {
            "american" => Some(Exercise::American),
            "bermudan" => Some(Exercise::Bermudan(call.options.count(&EXERCISES_PER_YEAR)?)),
            _ => None,
        };
        Ok(Self { model, exercise, simulation: call.simulation()?, simulated: Vec::new(), largest_error: None })
    }

    pub fn price(&mut self, right: Right, terms: [f64; 5]) -> Result<f64> {
        let contract = Contract::new(right, terms)?;
        let premium = self.premium(&contract)?.price;
        let price = match self.must_simulate() {
            true => self.simulated_price(&contract, terms)?,
            false => self.model.price(&contract, &self.simulation.opening)? + premium,
        };
        let at_once = right.sign() * (contract.spot - contract.strike);
        Ok(if self.exercise == Some(Exercise::American) { price.max(at_once) } else { price })
    }

    pub fn delta(&mut self, right: Right, terms: [f64; 5]) -> Result<f64> {
        const STEP: f64 = 1e-3;
        let contract = Contract::new(right, terms)?;
        let premium = self.premium(&contract)?.delta;
        if !self.must_simulate() {
            return Ok(self.model.delta(&contract, &self.simulation.opening)? + premium);
        }
        let mut moved = |by: f64| self.price(right, [terms[0] * by, terms[1], terms[2], terms[3], terms[4]]);
        Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * terms[0]))
    }

    pub fn implied_volatility(&mut self, terms: [f64; 5]) -> Result<f64> {
        let mut contract = Contract::new(Right::Put, terms)?;
        if !self.must_simulate() {
            return self.model.implied_volatility(terms, &self.simulation.opening);
        }
        contract.right = Right::out_of_the_money(contract.forward, contract.strike);
        contract.implied_volatility(self.simulated_price(&contract, terms)?)
    }

    /// Says how sure the simulated prices are, if there were any.
    pub fn finish(self) {
        if let Some(error) = self.largest_error {
            let (name, count) = (self.model.name(), self.simulation.count.get());
            self.simulation.notes.add(format!(
                "model {name} has no exact price, so {count} risk-neutral scenarios were used; the largest standard error of a price is {error:.2e}"
            ));
        }
    }

    fn premium(&self, contract: &Contract) -> Result<Premium> {
        let Some(exercise) = self.exercise else { return Ok(Premium::default()) };
        regimes::early_premium(self.model, contract, exercise, &self.simulation.opening, self.simulation.hardware.isa())
    }

    fn risk_neutral(&self, [.., rate, dividend_yield]: [f64; 5]) -> Result<Simulation> {
        let market = Market::new("rate", &rate.to_string(), dividend_yield)?;
        Ok(Simulation { market: Tracked::from(Some(market)), ..self.simulation.clone() })
    }

    /// Whether the model lacks an exact price, but has risk-neutral scenarios of one index.
    fn must_simulate(&self) -> bool {
        let abilities = self.model.abilities();
        let is_one_fund = self.model.simulated().is_ok() && !joint::is_joint(self.model);
        abilities.priced.is_err() && abilities.risk_neutral_form.is_ok() && is_one_fund && self.exercise.is_none()
    }

    /// The index is a control variate, so that puts and calls keep their parity.
    fn simulated_price(&mut self, contract: &Contract, terms: [f64; 5]) -> Result<f64> {
        let Contract { right, spot, strike, years, forward, discount } = *contract;
        let payoff = |level: f64| (right.sign() * (level - strike)).max(0.0);
        if years == 0.0 {
            return Ok(payoff(spot));
        }
        let key = [terms[2], terms[3], terms[4]];
        let mut place = self.simulated.iter().position(|(known, _)| *known == key);
        if place.is_none() {
            if self.simulated.iter().map(|(_, values)| values.len()).sum::<usize>() > KEPT_VALUES {
                self.simulated.clear();
            }
            let steps = steps_in(years, self.model.periods_per_year()?)?;
            let scenarios = ScenarioSet::run(self.model, steps, steps, &["index".into()], &self.risk_neutral(terms)?)?;
            place = Some(self.simulated.len());
            self.simulated.push((key, scenarios.each(|path| path[0])?));
        }
        let indices = &self.simulated[place.unwrap_or_default()].1;
        let (draws, mean) = (Draws::new(indices, false)?, sample::mean(indices));
        let covariance = draws.mean_of(|index| payoff(spot * index) * (index - mean)).value;
        let slope = Some(covariance / sample::variance(indices)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
        let value = draws.mean_of(|index| payoff(spot * index) - slope * (index - forward / spot));
        self.largest_error = Some(self.largest_error.unwrap_or(0.0).max(discount * value.std_error));
        Ok(discount * value.value.max(payoff(forward)))
    }
}
