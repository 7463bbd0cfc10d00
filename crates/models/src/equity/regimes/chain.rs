//! The chain of regimes: its checks, its long-run distribution and where it starts. The joint models share these.

use super::parameters::PROBABILITY_STATES;
use esgkit_core::model::{InitialState, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::stats::markov;
pub use esgkit_numerics::stats::markov::{MAX_REGIMES, PerRegime, Transitions};

pub const NO_INVARIANT: &str = "a filter starts from the long-run distribution, so the regimes must reach each other";

/// The parameters, with zeros for the regimes that the model does not have.
#[derive(Clone, Default)]
pub struct Regimes {
    pub count: usize,
    pub mu: PerRegime,
    pub sigma: PerRegime,
    pub a: PerRegime,
    /// The transition probabilities, as `[from][to]`.
    pub transition: Transitions,
    pub(super) end_of_data: Option<EndOfData>,
    /// Whether the user gave that state, so that it is where a projection starts by default.
    pub(super) starts_from_state: bool,
}

/// The last observed period.
#[derive(Clone, Copy)]
pub(super) struct EndOfData {
    pub probabilities: PerRegime,
    pub log_return: f64,
}

/// Refuses a regime whose probabilities of leaving add up to more than 1, and clears any rounding from that of staying.
pub fn check_staying(transition: &mut Transitions, regime: usize) -> Result<()> {
    let staying = &mut transition[regime][regime];
    ensure!(*staying > -1e-12, Model, "the probabilities of leaving regime {} add up to more than 1", regime + 1);
    *staying = staying.max(0.0);
    Ok(())
}

/// The regime probabilities in a model's state, which must be a distribution.
pub fn state_probabilities(spec: &Spec) -> Result<PerRegime> {
    let probabilities = PROBABILITY_STATES.map(|name| spec.state(name).unwrap_or(0.0));
    ensure!(
        probabilities.iter().all(|&p| p >= 0.0) && (probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-6,
        Model,
        "state.p1 and the other regime probabilities must be 0 or more and add up to 1"
    );
    Ok(probabilities)
}

/// The regime probabilities of a projection's first period. `end_of_data` are those of the last observed period.
pub fn first_probabilities(
    transition: &Transitions,
    count: usize,
    end_of_data: Option<PerRegime>,
    starts_from_state: bool,
    initial_state: &InitialState,
) -> Result<PerRegime> {
    if initial_state.is_from_regime_state(starts_from_state) {
        let last = end_of_data.ok_or_else(|| error!(Model, "start=data needs a fitted model, or its state entries"))?;
        return Ok(step(transition, count, &last));
    }
    let Some(regime) = initial_state.regime() else { return markov::invariant(transition, count) };
    ensure!(regime <= count, Argument, "option regime is {regime}, but the model has {count}");
    Ok(std::array::from_fn(|k| f64::from(k + 1 == regime)))
}

fn step(transition: &Transitions, count: usize, now: &PerRegime) -> PerRegime {
    std::array::from_fn(|to| (0..count).map(|from| now[from] * transition[from][to]).sum())
}

impl Regimes {
    /// Sets the probability of staying in each regime to 1 less those of leaving it.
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
        step(&self.transition, self.count, now)
    }

    /// The regime probabilities of a projection's first period.
    pub(super) fn first_probabilities(&self, initial_state: &InitialState) -> Result<PerRegime> {
        let end_of_data = self.end_of_data.map(|end| end.probabilities);
        first_probabilities(&self.transition, self.count, end_of_data, self.starts_from_state, initial_state)
    }

    /// The log return before a projection's first period, whose regime probabilities are `first`.
    pub(super) fn previous_return(&self, initial_state: &InitialState, first: &PerRegime) -> f64 {
        match self.end_of_data {
            Some(end) if initial_state.is_from_regime_state(self.starts_from_state) => end.log_return,
            _ => self.mean_given(first),
        }
    }

    /// The mean of the regimes' `mu`, with these probabilities.
    pub(super) fn mean_given(&self, probabilities: &PerRegime) -> f64 {
        probabilities.iter().zip(self.mu).map(|(p, mu)| p * mu).sum()
    }

    pub(super) fn is_autoregressive(&self) -> bool {
        self.a != [0.0; MAX_REGIMES]
    }
}
