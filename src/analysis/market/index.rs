//! The martingale test and the repricing of puts, for one index on a fixed curve.

use super::Comparison;
use crate::data::Key;
use crate::error::Result;
use crate::market::black::{Contract, Right};
use crate::model::Model;
use crate::model::process::Market;
use crate::scenarios::sampling::{ScenarioSet, span, steps_in};
use crate::scenarios::{Plan, Simulation};
use crate::volatility::Grid;
use libm::exp;

pub const MEASURE: Key = Key::choice(
    "measure",
    &["risk_neutral", "real_world"],
    "real_world keeps the model's own drift, which should fail the test unless it is the market's.",
);

/// The scenarios under test, each kept as its index and discount factor at some steps.
pub struct Experiment<'a> {
    model: &'a Model,
    market: Market,
    simulation: Simulation,
    is_risk_neutral: bool,
}

impl<'a> Experiment<'a> {
    /// Real-world scenarios keep their own drift, and are discounted on the market's curve.
    pub fn new(model: &'a Model, market: Market, is_risk_neutral: bool, simulation: Simulation) -> Self {
        let simulation = Simulation { market: is_risk_neutral.then(|| market.clone()).into(), ..simulation };
        Self { model, market, simulation, is_risk_neutral }
    }

    /// Compares the mean discounted payoff of each case with its exact value. A case is a term and a payoff.
    fn compare(
        &self,
        cases: &[(f64, f64)],
        payoff: fn(f64, f64) -> f64,
        exact: impl Fn(f64, f64) -> Result<f64>,
    ) -> Result<Vec<(f64, Comparison)>> {
        let steps = cases
            .iter()
            .map(|&(years, _)| steps_in(years, self.model.periods_per_year()))
            .collect::<Result<Vec<_>>>()?;
        let exacts = cases.iter().map(|&(years, parameter)| exact(years, parameter)).collect::<Result<Vec<_>>>()?;
        let (longest, every) = span(&steps);
        let everything = Plan::keeping(self.model, 0, longest, every, Some(&["all".into()]), &self.simulation)?;
        let offers_discount = everything.series().contains(&"discount");
        ensure!(
            offers_discount || !self.is_risk_neutral,
            Unsupported,
            "model {} has no risk-neutral scenarios; iln, heston, the regime models and GARCH with dist=normal do",
            self.model.name()
        );
        let series = &["index", "discount"].map(String::from)[..1 + usize::from(self.is_risk_neutral)];
        let scenarios = ScenarioSet::run(self.model, longest, every, series, &self.simulation)?;
        let compare = |((&(years, parameter), steps), exact): ((&(f64, f64), usize), f64)| {
            let at = (steps / every - 1) * series.len();
            let discount =
                |path: &[f64]| if self.is_risk_neutral { path[at + 1] } else { exp(-self.market.curve.growth(years)) };
            Ok((years, Comparison::of(&scenarios.draws(|path| discount(path) * payoff(path[at], parameter))?, exact)))
        };
        cases.iter().zip(steps).zip(exacts).map(compare).collect()
    }

    /// The discounted index, with dividends reinvested, should average 1 at every term.
    pub fn martingale(&self, terms: &[f64]) -> Result<Vec<(f64, Comparison)>> {
        let cases: Vec<_> = terms.iter().map(|&years| (years, exp(self.market.dividend_yield * years))).collect();
        self.compare(&cases, |index, reinvested| index * reinvested, |_, _| Ok(1.0))
    }

    /// Puts on an index of 1, as `[term][moneyness]`, against the model's closed form.
    pub fn repricing(&self, grid: &Grid) -> Result<Vec<(f64, Comparison)>> {
        let Market { curve, dividend_yield } = &self.market;
        let strike = |years: f64, moneyness: f64| moneyness * exp(curve.growth(years) - dividend_yield * years);
        let cases: Vec<_> = grid
            .terms
            .iter()
            .flat_map(|&years| grid.moneyness.iter().map(move |&m| (years, strike(years, m))))
            .collect();
        let exact = |years: f64, strike: f64| {
            self.model.price(
                &Contract::new(Right::Put, [1.0, strike, years, curve.growth(years) / years, *dividend_yield])?,
                &self.simulation.opening,
            )
        };
        self.compare(&cases, |index, strike| (strike - index).max(0.0), exact)
    }
}
