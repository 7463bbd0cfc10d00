//! The long-run distribution of a chain of up to three regimes.

use crate::Result;

/// The maximum number of regimes in any model.
pub const MAX_REGIMES: usize = 3;
pub type PerRegime = [f64; MAX_REGIMES];
/// Transition probabilities are indexed by the regime that is left, and then by the one that is entered.
pub type Transitions = [PerRegime; MAX_REGIMES];

/// Gives weights proportional to the invariant distribution, by the Markov chain tree theorem. They are linear in each
/// probability of leaving a regime.
pub fn invariant_weights(p: &Transitions, regimes: usize) -> PerRegime {
    let into = |k: usize, i: usize, j: usize| p[i][k] * p[j][k] + p[i][j] * p[j][k] + p[j][i] * p[i][k];
    match regimes {
        1 => [1.0, 0.0, 0.0],
        2 => [p[1][0], p[0][1], 0.0],
        _ => [into(0, 1, 2), into(1, 0, 2), into(2, 0, 1)],
    }
}

/// The long-run share of time in each regime.
pub fn invariant(transitions: &Transitions, regimes: usize) -> Result<PerRegime> {
    let weights = invariant_weights(transitions, regimes);
    let total: f64 = weights.iter().sum();
    ensure!(
        total > 0.0,
        Model,
        "the regimes never reach each other, so there is no long-run distribution; give the option regime"
    );
    Ok(weights.map(|weight| weight / total))
}
