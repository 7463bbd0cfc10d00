//! Least squares within bounds, by Levenberg and Marquardt's method.

use super::newton;
use super::optimise::Optimum;
use super::progress;
use crate::Result;
use nalgebra::{DMatrix, DVector};

const MAX_STEPS: usize = 1000;
/// A descent has converged when an undamped step predicts a fall of less than this share of the sum of squares.
const TOLERANCE: f64 = 1e-11;
/// Rounding in the errors may leave a predicted fall of this share at a converged point.
const NOISE_TOLERANCE: f64 = 1e-5;
/// Errors of order 1 that are this small on average are a perfect fit.
const PERFECT: f64 = 1e-10;

/// The normal equations at one point.
pub struct Squares {
    pub sum: f64,
    count: usize,
    /// Minus half the gradient of the sum.
    descent: DVector<f64>,
    /// The Jacobian's transpose times itself.
    pub curvature: DMatrix<f64>,
}

impl Squares {
    /// Sums the normal equations from each error and its derivatives by the parameters.
    pub fn of<const P: usize>(errors: impl IntoIterator<Item = (f64, [f64; P])>) -> Self {
        let mut sum = 0.0;
        let mut count = 0;
        let mut descent = [0.0; P];
        let mut curvature = [[0.0; P]; P];
        for (error, slopes) in errors {
            sum += error * error;
            count += 1;
            for i in 0..P {
                descent[i] -= error * slopes[i];
                curvature[i].iter_mut().zip(slopes).for_each(|(entry, slope)| *entry += slopes[i] * slope);
            }
        }
        let curvature = DMatrix::from_fn(P, P, |i, j| curvature[i][j]);
        Self { sum, count, descent: DVector::from_row_slice(&descent), curvature }
    }

    /// Starts sums that [`Squares::add`] extends, where the number of parameters is known only at run time.
    pub fn empty(parameters: usize) -> Self {
        Self {
            sum: 0.0,
            count: 0,
            descent: DVector::zeros(parameters),
            curvature: DMatrix::zeros(parameters, parameters),
        }
    }

    /// Adds one error, with its derivatives by the parameters.
    pub fn add(&mut self, error: f64, slopes: &[f64]) {
        self.sum += error * error;
        self.count += 1;
        let columns = self.curvature.as_mut_slice().chunks_mut(slopes.len());
        for ((column, descent), own) in columns.zip(self.descent.iter_mut()).zip(slopes) {
            *descent -= error * own;
            column.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry += own * slope);
        }
    }

    /// The fall in the sum of squares that the linearised errors predict for a step of the free parameters.
    fn predicted_fall(&self, step: &DVector<f64>, free: &[usize]) -> f64 {
        let curved = |i: usize| free.iter().map(|&j| self.curvature[(i, j)] * step[j]).sum::<f64>();
        free.iter().map(|&i| step[i] * (2.0 * self.descent[i] - curved(i))).sum()
    }
}

/// Descends from `start`. Equal bounds fix a parameter, and `evaluate` gives `None` where a point is infeasible.
///
/// The optimum's value is minus the sum of squares. No step moves a parameter by more than `max_step`.
pub fn descend(
    evaluate: impl Fn(&[f64]) -> Option<Squares>,
    start: &[f64],
    bounds: &[(f64, f64)],
    max_step: f64,
) -> Result<Option<Optimum>> {
    descend_for(Effort::FULL, evaluate, start, bounds, max_step)
}

/// A descent ends after `steps`, or when an undamped step predicts a fall of less than `tolerance` of the sum of
/// squares.
#[derive(Clone, Copy)]
pub struct Effort {
    pub steps: usize,
    pub tolerance: f64,
}

impl Effort {
    pub const FULL: Self = Self { steps: MAX_STEPS, tolerance: TOLERANCE };
}

/// Descends as [`descend`] does, but only for as long as the [`Effort`] allows.
pub fn descend_for(
    Effort { steps, tolerance }: Effort,
    evaluate: impl Fn(&[f64]) -> Option<Squares>,
    start: &[f64],
    bounds: &[(f64, f64)],
    max_step: f64,
) -> Result<Option<Optimum>> {
    let evaluate = |point: &[f64]| evaluate(point).filter(|squares| squares.sum.is_finite());
    let within = |i: usize, value: f64| value.clamp(bounds[i].0, bounds[i].1);
    let mut point: Vec<f64> = start.iter().enumerate().map(|(i, &value)| within(i, value)).collect();
    let Some(mut here) = evaluate(&point) else { return Ok(None) };
    let mut damping = 1e-3;
    let mut growth = 2.0;
    let mut predicted = f64::INFINITY;
    let mut scales = vec![0.0f64; point.len()];
    for round in 0..steps {
        progress::report(round as f64 / steps as f64)?;
        let is_held = |i: usize| {
            let (low, high) = bounds[i];
            low == high || (point[i] <= low && here.descent[i] <= 0.0) || (point[i] >= high && here.descent[i] >= 0.0)
        };
        let free: Vec<usize> = (0..point.len()).filter(|&i| !is_held(i) && here.curvature[(i, i)] != 0.0).collect();
        let Some(whole) = newton::direction(&here.curvature, &here.descent, &free) else { break };
        predicted = here.predicted_fall(&whole, &free);
        if predicted <= tolerance * here.sum || here.sum < 1e-30 || damping > 1e8 {
            break;
        }
        // Damping by the largest curvature yet seen keeps a parameter that has lost its effect from running away.
        let mut damped = here.curvature.clone();
        for &i in &free {
            scales[i] = scales[i].max(here.curvature[(i, i)]);
            damped[(i, i)] += damping * scales[i];
        }
        let room = |i: usize| (bounds[i].0 - point[i], bounds[i].1 - point[i]);
        let Some(mut step) = bounded_step(&damped, here.descent.clone(), free.clone(), room) else { break };
        step *= (max_step / step.amax()).min(1.0);
        let trial: Vec<f64> = (0..point.len()).map(|i| within(i, point[i] + step[i])).collect();
        match evaluate(&trial).filter(|there| there.sum < here.sum) {
            Some(there) => {
                // Nielsen's rule: the better the fall was predicted, the less damping.
                let gain = 2.0 * (here.sum - there.sum) / here.predicted_fall(&step, &free) - 1.0;
                damping *= (1.0 - gain * gain * gain).max(0.1);
                growth = 2.0;
                point = trial;
                here = there;
            }
            None if predicted <= 1e3 * TOLERANCE * here.sum => break,
            None => (damping, growth) = (damping.max(1e-12) * growth, 2.0 * growth),
        }
    }
    let converged = predicted <= NOISE_TOLERANCE * here.sum || here.sum <= here.count as f64 * PERFECT * PERFECT;
    Ok(Some(Optimum { point, value: -here.sum, converged }))
}

/// A Newton step in which a parameter that would pass a bound stops there, and the rest allow for that.
fn bounded_step(
    curvature: &DMatrix<f64>,
    mut descent: DVector<f64>,
    mut free: Vec<usize>,
    room: impl Fn(usize) -> (f64, f64),
) -> Option<DVector<f64>> {
    let mut stopped = DVector::zeros(descent.len());
    while !free.is_empty() {
        let step = newton::direction(curvature, &descent, &free)?;
        let allowed = |i: usize| step[i].clamp(room(i).0, room(i).1);
        let passing = free.iter().copied().filter(|&i| allowed(i) != step[i]);
        let Some(first) = passing.min_by(|&i, &j| (allowed(i) / step[i]).total_cmp(&(allowed(j) / step[j]))) else {
            return Some(step + stopped);
        };
        // A little further, so that rounding cannot leave it short of the bound.
        stopped[first] = allowed(first) * (1.0 + 1e-12);
        descent -= curvature.column(first) * stopped[first];
        free.retain(|&i| i != first);
    }
    Some(stopped)
}

/// Chooses the optimum with the least sum of squares, and the first of any that tie.
pub fn best(optima: impl IntoIterator<Item = Option<Optimum>>) -> Option<Optimum> {
    optima.into_iter().flatten().reduce(|best, optimum| if optimum.value > best.value { optimum } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_free_bounded_and_fixed_minima_of_rosenbrocks_valley() {
        let errors = |p: &[f64]| {
            Some(Squares::of([(1.0 - p[0], [-1.0, 0.0]), (10.0 * (p[1] - p[0] * p[0]), [-20.0 * p[0], 10.0])]))
        };
        for (bounds, [x, y]) in [((-9.0, 9.0), [1.0, 1.0]), ((-9.0, 0.5), [0.5, 0.25]), ((2.0, 2.0), [2.0, 4.0])] {
            let optimum = descend(errors, &[-1.2, 1.0], &[bounds, (-9.0, 9.0)], 10.0).unwrap().unwrap();
            assert!(optimum.converged && (optimum.point[0] - x).abs() < 1e-6 && (optimum.point[1] - y).abs() < 1e-6);
        }
    }
}
