//! The likeliest parameters that pass a table of criteria, by sequential quadratic programming.
//!
//! The search starts at the free fit, whose covariance is the inverse of the likelihood's curvature there. Parameters are
//! measured in standard errors, and one that has none, being fixed or on a bound, stays as it is.

use crate::validation::wealth::{Criterion, Test, exact_distributions};
use esgkit_core::model::{InitialState, Model, Name};
use esgkit_numerics::{Result, normal, progress};
use esgkit_table::{Cell, list};
use nalgebra::{DMatrix, DVector};

const MAX_STEPS: usize = 100;
/// How far inside each criterion the search aims, so that rounding cannot fail it.
const CLEARANCE: f64 = 1e-7;
const DIFFERENCE: f64 = 1e-4;

struct Problem<'a> {
    free: &'a Model,
    returns: &'a [f64],
    criteria: &'a [Criterion],
    initial_state: &'a InitialState,
    moving: Vec<Moving>,
}

/// A parameter that may move.
struct Moving {
    place: usize,
    std_error: f64,
}

/// Where the maximisation ended.
struct Solution {
    point: DVector<f64>,
    values: Values,
    converged: bool,
}

/// The log-likelihood, and then by how much each criterion is passed.
type Values = DVector<f64>;

impl Problem<'_> {
    fn model_at(&self, point: &DVector<f64>) -> Result<(Model, f64)> {
        let mut spec = self.free.spec().clone();
        spec.void_report();
        for (parameter, distance) in self.moving.iter().zip(point) {
            spec.params[parameter.place].1 += parameter.std_error * distance;
        }
        let filtered = Model::new(spec.clone())?.filter(self.returns)?;
        for (k, [probabilities, _]) in filtered.regimes.iter().enumerate() {
            let name = format!("p{}", k + 1);
            if let Some((_, state)) = spec.state.iter_mut().find(|(known, _)| *known == name) {
                *state = probabilities[probabilities.len() - 1];
            }
        }
        Ok((Model::new(spec)?, filtered.loglik))
    }

    /// A percentile's margin is in normal scores, which are nearly linear in the parameters.
    fn values(&self, point: &DVector<f64>) -> Result<Values> {
        let (model, loglik) = self.model_at(point)?;
        let laws = exact_distributions(&model, self.criteria, self.initial_state)?;
        let margin = |criterion: &Criterion| {
            let law = laws.of(criterion);
            let excess = match criterion.test {
                Test::Percentile(p) => {
                    normal::quantile(p) - normal::quantile(law.cdf(criterion.factor).clamp(1e-300, 1.0 - 1e-16))
                }
                Test::LeastMean | Test::MostMean => 10.0 * (law.mean() / criterion.factor - 1.0),
                Test::LeastDeviation => law.std_dev() / criterion.factor - 1.0,
            };
            (if criterion.is_ceiling() { -excess } else { excess }) - CLEARANCE
        };
        let values: Vec<f64> = [loglik].into_iter().chain(self.criteria.iter().map(margin)).collect();
        ensure!(values.iter().all(|value| value.is_finite()), NoSolution, "the criteria are out of the model's range");
        Ok(values.into())
    }

    /// Gives the values at a point, or `None` where the parameters are not valid.
    fn valid_values(&self, point: &DVector<f64>) -> Result<Option<Values>> {
        match self.values(point) {
            Err(error) if !error.is_fatal() => Ok(None),
            values => values.map(Some),
        }
    }

    /// Gives the derivatives, with a row for each parameter and a column for each value.
    fn slopes(&self, point: &DVector<f64>, here: &Values) -> Result<DMatrix<f64>> {
        let mut slopes = DMatrix::zeros(point.len(), here.len());
        for i in 0..point.len() {
            let side = |step: f64| -> Result<(f64, Values)> {
                let mut moved = point.clone();
                moved[i] += step;
                Ok(self.valid_values(&moved)?.map_or((0.0, here.clone()), |values| (step, values)))
            };
            let (low, below) = side(-DIFFERENCE)?;
            let (high, above) = side(DIFFERENCE)?;
            slopes.set_row(i, &((above - below) / (high - low).max(DIFFERENCE)).transpose());
        }
        Ok(slopes)
    }
}

/// The step that maximises the quadratic model within the linearised criteria, and the weight of each value in the
/// Lagrangian, by Hildreth's method. A cap on the weights keeps them finite where the criteria conflict.
fn best_step(inverse: &DMatrix<f64>, slopes: &DMatrix<f64>, here: &Values) -> (DVector<f64>, Values) {
    const MAX_WEIGHT: f64 = 1e6;
    let pushes = inverse.tr_mul(slopes);
    let mut weights = Values::zeros(here.len());
    let mut step = pushes.column(0).into_owned();
    weights[0] = 1.0;
    for _ in 0..20_000 {
        let mut largest: f64 = 0.0;
        for i in 1..here.len() {
            let margin = here[i] + slopes.column(i).dot(&step);
            let reach = slopes.column(i).dot(&pushes.column(i));
            let weight = if reach > 0.0 { (weights[i] - margin / reach).clamp(0.0, MAX_WEIGHT) } else { 0.0 };
            step.axpy(weight - weights[i], &pushes.column(i), 1.0);
            largest = largest.max((weight - weights[i]).abs() * reach);
            weights[i] = weight;
        }
        if largest < 1e-12 {
            break;
        }
    }
    (step, weights)
}

/// The BFGS update of an inverse curvature, where the step shows the curvature to be positive.
fn update_curvature(inverse: &mut DMatrix<f64>, moved: &DVector<f64>, change: &DVector<f64>) {
    let along = moved.dot(change);
    let pushed = inverse.tr_mul(change);
    if along > 1e-3 * moved.norm() * change.norm() {
        inverse.ger((1.0 + change.dot(&pushed) / along) / along, moved, moved, 1.0);
        inverse.ger(-1.0 / along, moved, &pushed, 1.0);
        inverse.ger(-1.0 / along, &pushed, moved, 1.0);
    }
}

fn shortfall(values: &Values) -> f64 {
    values.iter().skip(1).map(|margin| (-margin).max(0.0)).sum()
}

/// Maximises the likelihood within the criteria, from the free fit with its inverse curvature and its values.
fn maximise(problem: &Problem, mut inverse: DMatrix<f64>, mut here: Values) -> Result<Solution> {
    let mut point = DVector::zeros(problem.moving.len());
    let mut slopes = problem.slopes(&point, &here)?;
    let mut penalty = 0.0f64;
    for round in 0..MAX_STEPS {
        progress::report(round as f64 / MAX_STEPS as f64)?;
        let (mut step, weights) = best_step(&inverse, &slopes, &here);
        let is_near = step.amax() < 1e-3 && shortfall(&here) < 0.5 * CLEARANCE;
        if is_near && step.amax() < 1e-5 {
            return Ok(Solution { point, values: here, converged: true });
        }
        penalty = (0.5 * penalty).max(2.0 * weights.amax());
        let merit = |values: &Values| values[0] - penalty * shortfall(values);
        let there = loop {
            match problem.valid_values(&(&point + &step))? {
                Some(there) if merit(&there) > merit(&here) => break there,
                _ if step.amax() > 1e-10 => step *= 0.4,
                _ => return Ok(Solution { point, values: here, converged: is_near }),
            }
        };
        point += &step;
        let next = problem.slopes(&point, &there)?;
        update_curvature(&mut inverse, &step, &(&slopes - &next).transpose().tr_mul(&weights));
        here = there;
        slopes = next;
    }
    Ok(Solution { point, values: here, converged: false })
}

/// The fit `free` to these returns, moved as little as it takes to pass. One that passes already is left as it is.
pub fn hold(free: Model, returns: &[f64], criteria: &[Criterion], initial_state: &InitialState) -> Result<Model> {
    let spec = free.spec();
    let if_moving = |(place, (name, _)): (usize, &(Name, f64))| {
        Some(Moving { place, std_error: spec.covariance(name, name)?.sqrt() })
    };
    let moving = spec.params.iter().enumerate().filter_map(if_moving).collect();
    let problem = Problem { free: &free, returns, criteria, initial_state, moving };
    let size = problem.moving.len();
    let moving = &problem.moving;
    let at_free_fit = problem.values(&DVector::zeros(size))?;
    if shortfall(&at_free_fit) == 0.0 {
        return Ok(free);
    }
    ensure!(
        size > 0,
        NoSolution,
        "the fit fails the criteria, and has no parameter with a standard error that could move"
    );
    let correlation = |i: usize, j: usize| {
        let [first, second] = [i, j].map(|k| &spec.params[moving[k].place].0);
        spec.covariance(first, second).unwrap_or(0.0) / (moving[i].std_error * moving[j].std_error)
    };
    let Solution { point, values: held, converged } =
        maximise(&problem, DMatrix::from_fn(size, size, correlation), at_free_fit.clone())?;
    let missed = criteria.iter().zip(held.iter().skip(1)).filter(|(_, margin)| **margin < -0.9 * CLEARANCE);
    let missed: Vec<String> = missed.map(|(criterion, _)| criterion.to_string()).take(5).collect();
    ensure!(
        missed.is_empty(),
        NoSolution,
        "no parameters of {} were found that pass every criterion; the nearest miss {}",
        free.name(),
        list(missed, "and")
    );
    let mut result = problem.model_at(&point)?.0.spec().clone();
    let status = format!(
        "{}, held to the criteria at a cost of {:.3} in log-likelihood",
        if converged { "converged" } else { "not converged" },
        at_free_fit[0] - held[0]
    );
    let kept = |name: &str| spec.reported(name).cloned().unwrap_or_default();
    let report: [(&str, Cell); 5] = [
        ("loglik", held[0].into()),
        ("n", kept("n")),
        ("k", kept("k")),
        ("converged", usize::from(converged).into()),
        ("status", status.into()),
    ];
    result.report.splice(..0, report.map(|(name, value)| (name.into(), value)));
    Model::new(result)
}
