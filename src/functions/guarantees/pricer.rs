//! Option prices by whatever means the model has: exactly, on a lattice for early exercise, or from its scenarios.

use crate::functions::call::Call;
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::process::Market;
use esgkit_core::model::{InitialState, Model};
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
/// The maximum number of simulated values that are kept to price other strikes.
const MAX_CACHED_VALUES: usize = 5_000_000;

pub fn european_options() -> Vec<&'static Key> {
    [&InitialState::keys(), [&SCENARIOS, &keys::SEED].as_slice(), keys::HARDWARE].concat()
}

pub fn options() -> Vec<&'static Key> {
    [european_options(), vec![&EXERCISE, &EXERCISES_PER_YEAR]].concat()
}

/// The terms of an option, apart from whether it is a put or a call.
#[derive(Clone, Copy)]
pub struct Terms {
    spot: f64,
    strike: f64,
    years: f64,
    rate: f64,
    dividend_yield: f64,
}

impl Terms {
    pub fn new([spot, strike, years, rate, dividend_yield]: [f64; 5]) -> Self {
        Self { spot, strike, years, rate, dividend_yield }
    }

    fn to_array(self) -> [f64; 5] {
        [self.spot, self.strike, self.years, self.rate, self.dividend_yield]
    }

    pub fn contract(self, right: Right) -> Result<Contract> {
        Contract::new(right, self.to_array())
    }

    /// Whether two options can be priced on the same scenarios of the index.
    fn shares_scenarios_with(self, other: Self) -> bool {
        self.years == other.years && self.rate == other.rate && self.dividend_yield == other.dividend_yield
    }
}

/// The index at an option's maturity, in each risk-neutral scenario.
struct SimulatedIndex {
    terms: Terms,
    values: Vec<f64>,
}

/// Prices the options of one call under one model, and reuses its scenarios where it can.
pub struct Pricer<'a> {
    model: &'a Model,
    exercise: Option<Exercise>,
    simulation: Simulation,
    simulated: Vec<SimulatedIndex>,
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

    pub fn price(&mut self, right: Right, terms: Terms) -> Result<f64> {
        let contract = terms.contract(right)?;
        let premium = self.early_exercise_premium(&contract)?.price;
        let price = match self.must_simulate() {
            true => self.simulated_price(&contract, terms)?,
            false => self.model.price(&contract, &self.simulation.initial_state)? + premium,
        };
        let intrinsic = right.sign() * (contract.spot - contract.strike);
        Ok(if self.exercise == Some(Exercise::American) { price.max(intrinsic) } else { price })
    }

    pub fn delta(&mut self, right: Right, terms: Terms) -> Result<f64> {
        const STEP: f64 = 1e-3;
        let contract = terms.contract(right)?;
        let premium = self.early_exercise_premium(&contract)?.delta;
        if !self.must_simulate() {
            return Ok(self.model.delta(&contract, &self.simulation.initial_state)? + premium);
        }
        let mut moved = |by: f64| self.price(right, Terms { spot: terms.spot * by, ..terms });
        Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * terms.spot))
    }

    pub fn implied_volatility(&mut self, terms: Terms) -> Result<f64> {
        let mut contract = terms.contract(Right::Put)?;
        if !self.must_simulate() {
            return self.model.implied_volatility(terms.to_array(), &self.simulation.initial_state);
        }
        contract.right = Right::out_of_the_money(contract.forward, contract.strike);
        contract.implied_volatility(self.simulated_price(&contract, terms)?)
    }

    /// Adds a note with the largest standard error, if any price was simulated.
    pub fn finish(self) {
        if let Some(error) = self.largest_error {
            let name = self.model.name();
            let count = self.simulation.count.get();
            self.simulation.notes.add(format!(
                "model {name} has no exact price, so {count} risk-neutral scenarios were used; the largest standard error of a price is {error:.2e}"
            ));
        }
    }

    fn early_exercise_premium(&self, contract: &Contract) -> Result<Premium> {
        let Some(exercise) = self.exercise else { return Ok(Premium::default()) };
        regimes::early_premium(
            self.model,
            contract,
            exercise,
            &self.simulation.initial_state,
            self.simulation.hardware.isa(),
        )
    }

    fn risk_neutral(&self, Terms { rate, dividend_yield, .. }: Terms) -> Result<Simulation> {
        let market = Market::new("rate", &rate.to_string(), dividend_yield)?;
        Ok(Simulation { market: Tracked::from(Some(market)), ..self.simulation.clone() })
    }

    /// Whether the model lacks an exact price, but has risk-neutral scenarios of one index.
    fn must_simulate(&self) -> bool {
        let abilities = self.model.abilities();
        let is_one_fund = self.model.simulated().is_ok() && !joint::is_joint(self.model);
        abilities.priced.is_err() && abilities.risk_neutral_form.is_ok() && is_one_fund && self.exercise.is_none()
    }

    /// Simulates the index, unless an earlier option had the same maturity, rate and dividend yield.
    fn index_at_maturity(&mut self, terms: Terms) -> Result<&[f64]> {
        if let Some(place) = self.simulated.iter().position(|known| known.terms.shares_scenarios_with(terms)) {
            return Ok(&self.simulated[place].values);
        }
        if self.simulated.iter().map(|known| known.values.len()).sum::<usize>() > MAX_CACHED_VALUES {
            self.simulated.clear();
        }
        let steps = steps_in(terms.years, self.model.periods_per_year()?)?;
        let scenarios = ScenarioSet::run(self.model, steps, steps, &["index".into()], &self.risk_neutral(terms)?)?;
        self.simulated.push(SimulatedIndex { terms, values: scenarios.each(|path| path[0])? });
        Ok(&self.simulated[self.simulated.len() - 1].values)
    }

    /// Prices by simulation, with the index as a control variate so that put-call parity holds.
    fn simulated_price(&mut self, contract: &Contract, terms: Terms) -> Result<f64> {
        let Contract { right, spot, strike, years, forward, discount } = *contract;
        let payoff = |level: f64| (right.sign() * (level - strike)).max(0.0);
        if years == 0.0 {
            return Ok(payoff(spot));
        }
        let indices = self.index_at_maturity(terms)?;
        let draws = Draws::new(indices, false)?;
        let mean = sample::mean(indices);
        let covariance = draws.mean_of(|index| payoff(spot * index) * (index - mean)).value;
        let slope = Some(covariance / sample::variance(indices)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
        let value = draws.mean_of(|index| payoff(spot * index) - slope * (index - forward / spot));
        self.largest_error = Some(self.largest_error.unwrap_or(0.0).max(discount * value.std_error));
        Ok(discount * value.value.max(payoff(forward)))
    }
}
