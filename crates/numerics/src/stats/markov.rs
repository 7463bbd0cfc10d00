//! The long-run distribution of a chain of up to three regimes.

use crate::Result;

/// The most regimes of any model here.
pub const MOST: usize = 3;
pub type PerRegime = [f64; MOST];
/// By the regime that is left, and then the one that is entered.
pub type Transitions = [PerRegime; MOST];

/// Proportional to the invariant distribution, by the Markov chain tree theorem. Linear in each chance of leaving.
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
