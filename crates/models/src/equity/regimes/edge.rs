//! Finishes optimiser runs for three regimes that stall where a regime never stays.
//!
//! There its two probabilities of leaving add up to 1, which is no bound of either, so every step along that edge is
//! cut off. As a probability of leaving and a share of it, the edge is a bound.

use super::Regimes;
use super::parameters::Role;
use esgkit_core::estimate::{Mapped, Problem, SAME_LOGLIK};
use esgkit_numerics::Result;
use esgkit_numerics::optimise::{BATCH, Optimum, Start, clamped, maximise};
use nalgebra::DMatrix;

/// A probability that moves less than this keeps its value, and so its place on a bound.
const UNMOVED: f64 = 1e-8;

/// Whether one of three regimes never stays.
pub(super) fn holds(model: &Regimes) -> bool {
    model.count == 3 && (0..model.count).any(|k| model.transition[k][k] < 1e-6)
}

/// Raises the highest unconverged optima, and marks those that converge along the edge.
pub(super) fn follow(problem: &Problem, roles: &[Role], mut optima: Vec<Optimum>) -> Result<Vec<Optimum>> {
    let is_free_probability =
        |i: usize| matches!(roles[i], Role::Transition(..)) && problem.bounds[i].0 < problem.bounds[i].1;
    let rows: Vec<usize> =
        (0..roles.len() - 1).filter(|&i| is_free_probability(i) && is_free_probability(i + 1)).collect();
    let start = |optimum: &Optimum| {
        let Start { mut point, mut bounds } = problem.start(optimum.point.clone());
        for &i in &rows {
            // Room for a probability that is later raised to its minimum.
            bounds[i].1 -= bounds[i].0;
            let leave = point[i] + point[i + 1];
            (point[i], point[i + 1]) = (leave, point[i] / leave);
        }
        Start { point, bounds }
    };
    let stalled: Vec<&mut Optimum> = optima.iter_mut().filter(|optimum| !optimum.converged).take(BATCH).collect();
    let starts: Vec<Start> = stalled.iter().map(|optimum| start(optimum)).collect();
    let likelihood = Mapped(problem.likelihood, |point: &[f64]| as_probabilities(point, &rows));
    for (optimum, end) in stalled.into_iter().zip(maximise(&likelihood, &starts)?) {
        let mut point = clamped(&as_probabilities(&end.point, &rows).0, &problem.bounds);
        for &i in &rows {
            if (i..i + 2).all(|j| (point[j] - optimum.point[j]).abs() < UNMOVED) {
                point[i..i + 2].copy_from_slice(&optimum.point[i..i + 2]);
            }
        }
        let value = problem.likelihood.evaluate(&[&point], false)[0].value;
        if value > optimum.value + SAME_LOGLIK {
            optimum.point = point;
            optimum.value = value;
        }
        optimum.converged = end.converged && (end.value - optimum.value).abs() < 1e-3;
    }
    problem.ranked(optima)
}

/// Turns the probability of leaving and the share at each of these places into two probabilities, with the Jacobian.
fn as_probabilities(point: &[f64], rows: &[usize]) -> (Vec<f64>, DMatrix<f64>) {
    let mut probabilities = point.to_vec();
    let mut jacobian = DMatrix::identity(point.len(), point.len());
    for &i in rows {
        let leave = point[i];
        let share = point[i + 1];
        probabilities[i] = leave * share;
        probabilities[i + 1] = leave * (1.0 - share);
        jacobian[(i, i)] = share;
        jacobian[(i, i + 1)] = leave;
        jacobian[(i + 1, i)] = 1.0 - share;
        jacobian[(i + 1, i + 1)] = -leave;
    }
    (probabilities, jacobian)
}
