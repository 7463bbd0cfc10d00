//! The chain of regimes: its long-run distribution, and where it starts.

use esgkit_core::model::InitialState;
use esgkit_numerics::Result;
use esgkit_numerics::stats::markov;
pub use esgkit_numerics::stats::markov::{MOST, PerRegime};

pub const NO_INVARIANT: &str = "a filter starts from the long-run distribution, so the regimes must reach each other";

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
    pub(super) end_of_data: Option<(PerRegime, f64)>,
    /// Whether the user gave that state, so that it is where a projection starts by default.
    pub(super) starts_from_state: bool,
}

impl Regimes {
    /// Sets the chance of staying in each regime to what the chances of leaving it leave.
    pub(super) fn fill_diagonal(&mut self) {
        for (from, row) in self.transition.iter_mut().enumerate().take(self.count) {
            row[from] = 0.0;
            row[from] = 1.0 - row.iter().sum::<f64>();
        }
    }

    /// The long-run share of time in each regime.
    pub fn invariant(&self) -> Result<PerRegime> {
        markov::invariant(&self.transition, self.count)
    }

    /// The regime probabilities one period on.
    pub(super) fn step(&self, now: &PerRegime) -> PerRegime {
        std::array::from_fn(|to| (0..self.count).map(|from| now[from] * self.transition[from][to]).sum())
    }

    /// The regime probabilities of the first period, and the return before it.
    pub(super) fn initial_state(&self, initial_state: &InitialState) -> Result<(PerRegime, f64)> {
        let probabilities = if initial_state.is_from_regime_state(self.starts_from_state) {
            let (last, last_return) = self
                .end_of_data
                .ok_or_else(|| error!(Model, "start=data needs a fitted model, or its state entries"))?;
            return Ok((self.step(&last), last_return));
        } else if let Some(regime) = initial_state.regime() {
            ensure!(regime <= self.count, Argument, "option regime is {regime}, but the model has {}", self.count);
            std::array::from_fn(|k| f64::from(k + 1 == regime))
        } else {
            self.invariant()?
        };
        Ok((probabilities, probabilities.iter().zip(self.mu).map(|(p, mu)| p * mu).sum()))
    }

    pub(super) fn is_autoregressive(&self) -> bool {
        self.a != [0.0; MOST]
    }
}
