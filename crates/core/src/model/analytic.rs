//! What a model gives without scenarios: distributions, prices, volatilities by term and filters.

use super::{Filtered, InitialState, Law, Mixture, Model};
use crate::market::black::{Contract, Right};
use esgkit_numerics::{Result, check};

impl Model {
    /// The index after some periods, as a mixture of lognormals.
    pub fn distribution(&self, periods: f64, initial_state: &InitialState) -> Result<Mixture> {
        self.require_sound_fit()?;
        self.ability_or_refusal(&self.abilities.mixture)?.mixture(periods, initial_state)
    }

    pub fn law(&self, periods: f64, initial_state: &InitialState) -> Result<Box<dyn Law>> {
        self.require_sound_fit()?;
        self.ability_or_refusal(&self.abilities.distributed)?.law(periods, initial_state)
    }

    pub fn price(&self, contract: &Contract, initial_state: &InitialState) -> Result<f64> {
        self.require_sound_fit()?;
        let periods_per_year = self.periods_per_year()?;
        check::result(
            "the price",
            self.ability_or_refusal(&self.abilities.priced)?.price(contract, periods_per_year, initial_state)?,
        )
    }

    /// An option's delta is exact where the distribution is a mixture, and otherwise a central difference of the price.
    pub fn delta(&self, contract: &Contract, initial_state: &InitialState) -> Result<f64> {
        const STEP: f64 = 1e-4;
        if self.abilities.mixture.is_ok() {
            let distribution = self.distribution(contract.years * self.periods_per_year()?, initial_state)?;
            return check::result("delta", distribution.delta(contract));
        }
        let moved = |by: f64| {
            self.price(
                &Contract { spot: contract.spot * by, forward: contract.forward * by, ..*contract },
                initial_state,
            )
        };
        Ok((moved(1.0 + STEP)? - moved(1.0 - STEP)?) / (2.0 * STEP * contract.spot))
    }

    pub fn quantile(&self, steps: usize, probability: f64, initial_state: &InitialState) -> Result<f64> {
        check::result("the quantile", self.law(steps as f64, initial_state)?.quantile(probability)?)
    }

    pub fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        ensure!(!returns.is_empty(), Data, "the data hold no returns");
        self.ability_or_refusal(&self.abilities.filtering)?.filter(returns)
    }

    /// The annual volatility of the cumulative log return to each term.
    pub fn term_structure(&self, years: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        self.require_estimates()?;
        let per_year = self.periods_per_year()?;
        let periods = years.iter().map(|&term| Ok(check::positive("a term", term)? * per_year));
        let periods = periods.collect::<Result<Vec<_>>>()?;
        let variances =
            self.ability_or_refusal(&self.abilities.volatility_by_term)?.variances_to(&periods, initial_state)?;
        Ok(variances.iter().map(|variance| (variance * per_year).sqrt()).collect())
    }

    /// Gives the volatility that the model's price implies. `terms` are the spot, strike, years, rate and dividend
    /// yield.
    pub fn implied_volatility(&self, terms: [f64; 5], initial_state: &InitialState) -> Result<f64> {
        let mut contract = Contract::new(Right::Put, terms)?;
        contract.right = Right::out_of_the_money(contract.forward, contract.strike);
        contract.implied_volatility(self.price(&contract, initial_state)?)
    }

    /// `P(S_steps / S_0 <= x)`.
    pub fn cdf(&self, steps: usize, x: f64, initial_state: &InitialState) -> Result<f64> {
        ensure!(!x.is_nan(), Argument, "x must be a number, not NaN");
        check::result("the probability", self.law(steps as f64, initial_state)?.cdf(x))
    }
}
