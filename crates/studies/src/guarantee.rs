//! The cost of a maturity guarantee, `max(G - F exp(-fee T) S, 0)` with `S` the index (Hardy's section 8).
//!
//! The results are real-world and not discounted.

use esgkit_core::model::{Law, Model};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{ScenarioSet, expect_real_world, one_index, steps_in};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{ErrorKind, Result, check};
use esgkit_table::{Key, Options};

pub const METHOD: Key = Key::choice("method", &["auto", "simulation"]).about("studies");

/// How the distribution of an index is found.
pub struct Method {
    pub prefers_exact: bool,
    pub simulation: Simulation,
}

impl Method {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self { prefers_exact: options.choice(&METHOD)? == "auto", simulation: Simulation::from_options(options)? })
    }
}

#[derive(Clone, Copy)]
pub struct Guarantee {
    pub fund: f64,
    pub amount: f64,
    pub years: f64,
    pub fee: f64,
}

/// What is known of the index at maturity.
pub enum Maturity {
    Exact(Box<dyn Law>),
    Simulated(Box<ScenarioSet>),
}

/// The risk at one level. Exact results have a standard error of 0.
pub struct Risk {
    /// Hardy's xi: the probability that the guarantee costs nothing.
    pub no_cost: Estimated,
    pub quantile: Estimated,
    pub cte: Estimated,
}

impl Guarantee {
    pub fn new(fund: f64, amount: f64, years: f64, fee: f64) -> Result<Self> {
        let fund = check::positive("fund", fund)?;
        let amount = check::positive("guarantee", amount)?;
        let guarantee = Self { fund, amount, years: check::positive("years", years)?, fee: check::rate("fee", fee)? };
        ensure!(
            (amount / guarantee.net_fund()).is_normal(),
            Argument,
            "fund, guarantee, years and fee put the fund at maturity out of range"
        );
        Ok(guarantee)
    }

    /// The fund at maturity if the index ends at 1.
    fn net_fund(&self) -> f64 {
        self.fund * libm::exp(-self.fee * self.years)
    }

    /// Gives the risk by Hardy's equations 10, 21 and 22, with the CTE as the quantile plus the expected excess over
    /// it.
    pub fn exact(&self, index: &dyn Law, level: f64) -> Result<Risk> {
        let net_fund = self.net_fund();
        let tail = 1.0 - check::level("level", level)?;
        let break_even = self.amount / net_fund;
        let cost_probability = index.cdf(break_even);
        let edge = if cost_probability <= tail { break_even } else { index.quantile(tail)? };
        let quantile = net_fund * (break_even - edge);
        Ok(Risk {
            no_cost: Estimated::exact(1.0 - cost_probability),
            quantile: Estimated::exact(quantile),
            cte: Estimated::exact(quantile + net_fund * index.shortfall(edge) / tail),
        })
    }

    pub fn risks(&self, model: &Model, levels: &[f64], method: &Method) -> Result<Vec<Risk>> {
        levels.iter().try_for_each(|&level| check::level("level", level).map(drop))?;
        self.risks_of(&self.maturity(model, method)?, levels)
    }

    /// The index at maturity. An exact method that the model lacks, or that is past its limit, gives way to simulation.
    pub fn maturity(&self, model: &Model, method: &Method) -> Result<Maturity> {
        let simulation = &method.simulation;
        expect_real_world(model, &simulation.notes);
        if method.prefers_exact && model.abilities().distributed.is_ok() {
            match model.law(self.years * model.periods_per_year()?, &simulation.initial_state) {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    simulation.notes.add(format!("simulated, because {error}"));
                }
                index => return index.map(Maturity::Exact),
            }
        }
        let steps = steps_in(self.years, model.periods_per_year()?)?;
        // The cost is bounded, so its mean and CTE exist whatever the tails of the index.
        let index = [one_index(model, simulation)?];
        let scenarios = ScenarioSet::run(model, steps, steps, &index, &simulation.allowing_overflow())?;
        Ok(Maturity::Simulated(Box::new(scenarios)))
    }

    pub fn risks_of(&self, maturity: &Maturity, levels: &[f64]) -> Result<Vec<Risk>> {
        let scenarios = match maturity {
            Maturity::Exact(index) => return levels.iter().map(|&level| self.exact(index.as_ref(), level)).collect(),
            Maturity::Simulated(scenarios) => scenarios,
        };
        let net_fund = self.net_fund();
        let draws = scenarios.draws(|index| (self.amount - net_fund * index[0]).max(0.0))?;
        let sorted = draws.sorted()?;
        let no_cost = draws.mean_of(|cost| f64::from(cost == 0.0));
        levels
            .iter()
            .map(|&level| Ok(Risk { no_cost, quantile: sorted.quantile(level)?, cte: sorted.cte(level)? }))
            .collect()
    }

    /// The quantile of the guarantee less the fund. Unlike that of the cost, it goes on below 0.
    pub fn signed_quantile(&self, maturity: &Maturity, level: f64) -> Result<f64> {
        let net_fund = self.net_fund();
        match maturity {
            Maturity::Exact(index) => Ok(net_fund * (self.amount / net_fund - index.quantile(1.0 - level)?)),
            Maturity::Simulated(scenarios) => {
                Ok(scenarios.draws(|index| self.amount - net_fund * index[0])?.sorted()?.quantile(level)?.value)
            }
        }
    }
}
