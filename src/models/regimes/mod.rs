//! Hardy, *A regime-switching model of long-term stock returns*, and its special cases.
//!
//! A Markov chain with transition probabilities `p_ij` picks the regime `k` of each period, and the log return is
//!
//! ```text
//! y(t) = mu_k + a_k (y(t-1) - mu_k) + sigma_k z(t)
//! ```
//!
//! One regime gives `iln` and `ar1`. `mixture2` draws each regime afresh. Only `ar1` and `rsar2` have an `a`.

mod families;
mod filter;
mod fit;
mod forecast;
mod likelihood;
mod posterior;
mod simulate;
mod sojourn;

pub use families::{AR1, ILN, MIXTURE2, REGIME, RSAR2, RSLN2, RSLN3};
pub use posterior::{DRAWS, Posterior};

use super::process::{self, Process, Setup};
use super::{Dynamics, Filtered, Mixture};
use crate::data::{Cell, Options};
use crate::error::Result;

/// The most regimes of any model here.
const MOST: usize = 3;
type PerRegime = [f64; MOST];

/// The parameters, with zeros for the regimes that the model does not have.
#[derive(Clone, Default)]
pub struct Regimes {
    pub count: usize,
    pub mu: PerRegime,
    pub sigma: PerRegime,
    pub a: PerRegime,
    /// `transition[from][to]`.
    pub transition: [PerRegime; MOST],
    /// The regime probabilities of the last observed period, and its return.
    end_of_data: Option<(PerRegime, f64)>,
}

impl Regimes {
    /// Sets the chance of staying in each regime to what the chances of leaving it leave.
    fn fill_diagonal(&mut self) {
        for (from, row) in self.transition.iter_mut().enumerate().take(self.count) {
            row[from] = 0.0;
            row[from] = 1.0 - row.iter().sum::<f64>();
        }
    }

    /// Proportional to the invariant distribution, by the Markov chain tree theorem. Linear in each `p_ij`.
    fn invariant_weights(&self) -> PerRegime {
        let p = &self.transition;
        let into = |k: usize, i: usize, j: usize| p[i][k] * p[j][k] + p[i][j] * p[j][k] + p[j][i] * p[i][k];
        match self.count {
            1 => [1.0, 0.0, 0.0],
            2 => [p[1][0], p[0][1], 0.0],
            _ => [into(0, 1, 2), into(1, 0, 2), into(2, 0, 1)],
        }
    }

    /// The long-run share of time in each regime.
    pub fn invariant(&self) -> Result<PerRegime> {
        let weights = self.invariant_weights();
        let total: f64 = weights.iter().sum();
        ensure!(
            total > 0.0,
            Model,
            "the regimes never reach each other, so there is no long-run distribution; give the option regime"
        );
        Ok(weights.map(|weight| weight / total))
    }

    /// The regime probabilities one period on.
    fn step(&self, now: &PerRegime) -> PerRegime {
        std::array::from_fn(|to| (0..self.count).map(|from| now[from] * self.transition[from][to]).sum())
    }

    /// The regime probabilities of the first period, and the return before it.
    fn opening(&self, options: &Options) -> Result<(PerRegime, f64)> {
        let probabilities = if process::starts_from_data(options, false)? {
            let (last, last_return) = self
                .end_of_data
                .ok_or_else(|| error!(Model, "start=data needs a fitted model, or its state entries"))?;
            return Ok((self.step(&last), last_return));
        } else if let Some(regime) = options.optional_count(&REGIME)? {
            ensure!(regime <= self.count, Argument, "option regime is {regime}, but the model has {}", self.count);
            std::array::from_fn(|k| f64::from(k + 1 == regime))
        } else {
            self.invariant()?
        };
        Ok((probabilities, probabilities.iter().zip(self.mu).map(|(p, mu)| p * mu).sum()))
    }

    /// The chance of spending 0 to `steps` periods in each regime, as `[periods][regime]`.
    pub fn sojourn_probabilities(&self, steps: usize, options: &Options) -> Result<Vec<PerRegime>> {
        let sojourns = sojourn::sojourns(self, steps, &self.opening(options)?.0)?;
        let mut chances = vec![PerRegime::default(); steps + 1];
        for sojourn in sojourns {
            (0..self.count).for_each(|k| chances[sojourn.periods[k]][k] += sojourn.then.iter().sum::<f64>());
        }
        Ok(chances)
    }

    fn is_autoregressive(&self) -> bool {
        self.a != [0.0; MOST]
    }
}

impl Dynamics for Regimes {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn distribution(&self, periods: f64, options: &Options) -> Result<Mixture> {
        ensure!(!self.is_autoregressive(), Unsupported, "has no exact distribution while a is not 0; simulate it");
        sojourn::distribution(self, periods, &self.opening(options)?.0)
    }

    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        self.filtered(returns)
    }

    fn term_structure(&self, periods: &[f64], options: &Options) -> Result<Vec<f64>> {
        self.mean_variances(periods, options)
    }

    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        self.describe(periods_per_year)
    }
}
