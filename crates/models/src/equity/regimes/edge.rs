//! Finishes three-regime climbs that stall where a regime never stays.
//!
//! There its two chances of leaving add up to one, which is no bound of either, so every step along that edge is cut
//! off. As a chance of leaving and a share of it, the edge is a bound.

use super::Regimes;
use super::parameters::Role;
use esgkit_core::estimate::{Mapped, Problem, SAME_LOGLIK};
use esgkit_numerics::Result;
use esgkit_numerics::optimise::{BATCH, Optimum, Start, clamped, maximise};
use nalgebra::DMatrix;

/// A chance that moves less than this keeps its value, and so its place on a bound.
const UNMOVED: f64 = 1e-8;

/// Whether one of three regimes never stays.
pub(super) fn holds(model: &Regimes) -> bool {
    model.count == 3 && (0..model.count).any(|k| model.transition[k][k] < 1e-6)
}

/// Raises the highest unconverged peaks, and marks those that converge along the edge.
pub(super) fn follow(problem: &Problem, roles: &[Role], mut peaks: Vec<Optimum>) -> Result<Vec<Optimum>> {
    let is_free_chance =
        |i: usize| matches!(roles[i], Role::Transition(..)) && problem.bounds[i].0 < problem.bounds[i].1;
    let rows: Vec<usize> = (0..roles.len() - 1).filter(|&i| is_free_chance(i) && is_free_chance(i + 1)).collect();
    let start = |peak: &Optimum| {
        let Start { mut point, mut bounds } = problem.start(peak.point.clone());
        for &i in &rows {
            // Room for a chance that is later raised to its least.
            bounds[i].1 -= bounds[i].0;
            let leave = point[i] + point[i + 1];
            (point[i], point[i + 1]) = (leave, point[i] / leave);
        }
        Start { point, bounds }
    };
    let stalled: Vec<&mut Optimum> = peaks.iter_mut().filter(|peak| !peak.converged).take(BATCH).collect();
    let starts: Vec<Start> = stalled.iter().map(|peak| start(peak)).collect();
    let likelihood = Mapped(problem.likelihood, |point: &[f64]| as_chances(point, &rows));
    for (peak, end) in stalled.into_iter().zip(maximise(&likelihood, &starts)?) {
        let mut point = clamped(&as_chances(&end.point, &rows).0, &problem.bounds);
        for &i in &rows {
            if (i..i + 2).all(|j| (point[j] - peak.point[j]).abs() < UNMOVED) {
                point[i..i + 2].copy_from_slice(&peak.point[i..i + 2]);
            }
        }
        let value = problem.likelihood.evaluate(&[&point], false)[0].value;
        if value > peak.value + SAME_LOGLIK {
            (peak.point, peak.value) = (point, value);
        }
        peak.converged = end.converged && (end.value - peak.value).abs() < 1e-3;
    }
    problem.ranked(peaks)
}

/// Turns the chance of leaving and the share at each of these places into two chances, with the Jacobian.
fn as_chances(point: &[f64], rows: &[usize]) -> (Vec<f64>, DMatrix<f64>) {
    let (mut chances, mut jacobian) = (point.to_vec(), DMatrix::identity(point.len(), point.len()));
    for &i in rows {
        let (leave, share) = (point[i], point[i + 1]);
        (chances[i], chances[i + 1]) = (leave * share, leave * (1.0 - share));
        (jacobian[(i, i)], jacobian[(i, i + 1)]) = (share, leave);
        (jacobian[(i + 1, i)], jacobian[(i + 1, i + 1)]) = (1.0 - share, -leave);
    }
    (chances, jacobian)
}
