//! Maximum likelihood: from the best optimum to estimates, their covariance and an honest status.

use esgkit_numerics::check::show;
use esgkit_numerics::optimise::{
    Evaluation, Likelihood, Optimum, SURVEY_EVALUATIONS, Start, maximise, maximise_within,
};
use esgkit_numerics::stats::correlation::product;
use esgkit_numerics::{Result, newton};
use esgkit_table::{Key, Options, suggest};
use nalgebra::{DMatrix, DVector};

pub const FIX: Key = Key::new("fix.<parameter>", "");
pub const ERRORS: Key = Key::choice("errors", &["hessian", "sandwich"]);

/// Log-likelihoods closer than this belong to one optimum.
pub const SAME_LOGLIK: f64 = 1e-6;

/// The parameters that the user holds at given values.
#[derive(Clone, Default)]
pub struct Fixed(Vec<(String, f64)>);

impl Fixed {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self(options.prefixed(&FIX)?.into_iter().map(|(name, value)| (name.into(), value)).collect()))
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(given, _)| given == name).map(|&(_, value)| value)
    }

    /// The value at which each of a model's parameters is fixed, if it is.
    pub fn values(&self, names: &[&str]) -> Result<Vec<Option<f64>>> {
        if let Some((unknown, _)) = self.0.iter().find(|(name, _)| !names.contains(&name.as_str())) {
            fail!(Argument, "there is no parameter {unknown} to fix; {}", suggest(unknown, names.iter().copied()));
        }
        Ok(names.iter().map(|name| self.get(name)).collect())
    }
}

/// How standard errors are found.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum StandardErrors {
    #[default]
    Hessian,
    Sandwich,
}

impl StandardErrors {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(if options.choice(&ERRORS)? == "sandwich" { Self::Sandwich } else { Self::Hessian })
    }
}

/// A likelihood with its named, bounded parameters.
pub struct Problem<'a> {
    pub likelihood: &'a dyn Likelihood,
    pub names: Vec<&'static str>,
    /// Equal bounds fix a parameter.
    pub bounds: Vec<(f64, f64)>,
    /// The maximum number of threads that share a survey.
    pub threads: usize,
}

/// The outcome of a fit.
#[derive(Clone)]
pub struct Estimate {
    pub names: Vec<&'static str>,
    pub values: Vec<f64>,
    pub loglik: f64,
    /// The number of parameters that were not fixed.
    pub estimated: usize,
    /// The covariance is zero for parameters that are fixed or on a bound, and `None` where the optimum is flat.
    pub covariance: Option<DMatrix<f64>>,
    pub on_bound: Vec<&'static str>,
    pub converged: bool,
}

impl<'a> Problem<'a> {
    /// Narrows the bounds of each fixed parameter to its value.
    pub fn new(
        likelihood: &'a dyn Likelihood,
        names: &[&'static str],
        bounds: &[(f64, f64)],
        fixed: &[Option<f64>],
    ) -> Self {
        let bounds =
            bounds.iter().zip(fixed).map(|(&bounds, fixed)| fixed.map_or(bounds, |value| (value, value))).collect();
        Self { likelihood, names: names.to_vec(), bounds, threads: 1 }
    }

    pub fn start(&self, point: Vec<f64>) -> Start {
        Start { point, bounds: self.bounds.clone() }
    }

    /// Gives the optima that are reached from these starts, highest first. There is at least one.
    pub fn optima(&self, starts: &[Start]) -> Result<Vec<Optimum>> {
        self.ranked(maximise(self.likelihood, starts)?)
    }

    /// Sorts the ends of optimiser runs, highest first, and fails unless one has a finite likelihood.
    pub fn ranked(&self, mut optima: Vec<Optimum>) -> Result<Vec<Optimum>> {
        sort_finite(&mut optima);
        let fixed = self.names.iter().zip(&self.bounds).filter(|(_, (low, high))| low == high);
        let fixed: String = fixed.map(|(name, (value, _))| format!(" {name}={}", show(*value))).collect();
        let suspect = if fixed.is_empty() { "the data".into() } else { format!("the fixed values{fixed}") };
        ensure!(!optima.is_empty(), NoSolution, "the likelihood is not finite at any starting point; check {suspect}");
        Ok(optima)
    }

    /// Gives the distinct optima that are reached from many starts, or from where earlier runs ended, highest first.
    ///
    /// Every run is brief at first, and only the highest go on. Each stage frees what its start held, and takes a
    /// fresh curvature, which also exposes a run that stalled on a slope.
    pub fn survey(&self, starts: &[Start], mut optima: Vec<Optimum>) -> Result<Vec<Optimum>> {
        let (max_earlier, max_freed) = if self.likelihood.is_smooth() { (48, 256) } else { (usize::MAX, usize::MAX) };
        sort_distinct(&mut optima);
        let set_aside = optima.split_off(optima.len().min(max_earlier));
        optima.extend(maximise_within(self.likelihood, starts, SURVEY_EVALUATIONS, self.threads)?);
        for (max_runs, rounds) in [(max_freed, SURVEY_EVALUATIONS), (32, 100), (16, 200), (8, 400), (4, 400)] {
            sort_distinct(&mut optima);
            let is_open = |&(place, ref optimum): &(usize, &mut Optimum)| {
                rounds == SURVEY_EVALUATIONS || place < 2 || !optimum.converged
            };
            let open: Vec<_> = optima.iter_mut().enumerate().filter(is_open).take(max_runs).collect();
            let starts: Vec<Start> = open.iter().map(|(_, optimum)| self.start(self.snapped(&optimum.point))).collect();
            for ((_, optimum), next) in
                open.into_iter().zip(maximise_within(self.likelihood, &starts, rounds, self.threads)?)
            {
                let gain = next.value - optimum.value;
                if gain > SAME_LOGLIK || (gain > -SAME_LOGLIK && !optimum.converged) || !self.contains(&optimum.point) {
                    *optimum = next;
                }
            }
        }
        optima.extend(set_aside);
        sort_distinct(&mut optima);
        Ok(optima)
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        point.iter().zip(&self.bounds).all(|(value, &(low, high))| (low..=high).contains(value))
    }

    /// Moves a point on to any bound that it nearly touches. The optimiser can jam just short of one, where every step
    /// is cut off.
    fn snapped(&self, point: &[f64]) -> Vec<f64> {
        let snap = |(&value, &(low, high)): (&f64, &(f64, f64))| {
            let is_near = |bound: &f64| bound.is_finite() && (value - bound).abs() < 1e-8 * bound.abs().max(0.1);
            [low, high].into_iter().find(is_near).unwrap_or(value)
        };
        point.iter().zip(&self.bounds).map(snap).collect()
    }

    fn evaluate(&self, point: &[f64], with_outer: bool) -> Evaluation {
        self.likelihood.evaluate(&[point], with_outer).remove(0)
    }

    fn interior(&self, point: &[f64]) -> Vec<usize> {
        (0..point.len()).filter(|&i| self.bounds[i].0 < point[i] && point[i] < self.bounds[i].1).collect()
    }

    /// Minus the Hessian, by central differences of the analytic gradient.
    fn information(&self, point: &[f64], here: &Evaluation, interior: &[usize]) -> DMatrix<f64> {
        let mut neighbours = Vec::new();
        for &i in interior {
            // A small share of the parameter's standard error, whatever its units.
            let precision = here.outer.as_ref().map_or(0.0, |outer| outer[(i, i)]);
            let step = (1e-4 / precision.sqrt()).min(1e-3 * (1.0 + point[i].abs()));
            for side in [step, -step] {
                let mut neighbour = point.to_vec();
                neighbour[i] = (point[i] + side).clamp(self.bounds[i].0, self.bounds[i].1);
                neighbours.push(neighbour);
            }
        }
        let around = self.likelihood.evaluate_all(&neighbours.iter().map(Vec::as_slice).collect::<Vec<_>>(), false);
        let mut information = DMatrix::zeros(point.len(), point.len());
        for (k, &i) in interior.iter().enumerate() {
            // Beside a constraint that is not a bound, one side may be infeasible.
            let side =
                |j: usize| if around[j].value.is_finite() { (neighbours[j][i], &around[j]) } else { (point[i], here) };
            let (high, above) = side(2 * k);
            let (low, below) = side(2 * k + 1);
            information.set_column(i, &((&below.gradient - &above.gradient) / (high - low)));
        }
        (&information + information.transpose()) * 0.5
    }

    /// Polishes an optimum with one Newton step, and measures its curvature.
    pub fn estimate(&self, optimum: &Optimum, errors: StandardErrors) -> Result<Estimate> {
        let mut point = optimum.point.clone();
        let is_sandwich = errors == StandardErrors::Sandwich;
        let mut here = self.evaluate(&point, true);
        let interior = self.interior(&point);
        let information = self.information(&point, &here, &interior);
        let step =
            newton::direction(&information, &here.gradient, &interior).unwrap_or_else(|| DVector::zeros(point.len()));
        // Where the curvature fails, each parameter's own scores still show whether the likelihood is rising.
        let is_rising = |&i: &usize| {
            here.outer.as_ref().is_some_and(|outer| here.gradient[i] * here.gradient[i] > 0.01 * outer[(i, i)])
        };
        let is_on_slope = self.likelihood.is_smooth() && interior.iter().any(is_rising);
        let predicted_gain = 0.5 * step.dot(&here.gradient);
        let polished: Vec<f64> = point.iter().zip(&step).map(|(x, step)| x + step).collect();
        if predicted_gain < 1e-4 && self.interior(&polished) == interior {
            let there = self.evaluate(&polished, is_sandwich);
            if there.value >= here.value - 1e-13 * here.value.abs() {
                point = polished;
                here = there;
            }
        }
        let sandwich = here.outer.as_ref().filter(|_| is_sandwich);
        let covariance = invert(&information, &interior)
            .map(|inverse| {
                sandwich.map_or_else(|| inverse.clone(), |outer| product(&product(&inverse, outer), &inverse))
            })
            .filter(|covariance| covariance.iter().all(|entry| entry.is_finite()));
        let is_free = |i: &usize| self.bounds[*i].0 < self.bounds[*i].1;
        Ok(Estimate {
            names: self.names.clone(),
            loglik: here.value,
            estimated: (0..point.len()).filter(is_free).count(),
            on_bound: (0..point.len())
                .filter(is_free)
                .filter(|i| !interior.contains(i))
                .map(|i| self.names[i])
                .collect(),
            converged: optimum.converged && if covariance.is_some() { predicted_gain < 1e-3 } else { !is_on_slope },
            covariance,
            values: point,
        })
    }
}

/// Puts the highest optimum first, and drops those whose likelihood is not finite.
fn sort_finite(optima: &mut Vec<Optimum>) {
    optima.retain(|optimum| optimum.value.is_finite());
    optima.sort_by(|a, b| b.value.total_cmp(&a.value));
}

/// Puts the highest optimum first, and keeps one of each log-likelihood.
fn sort_distinct(optima: &mut Vec<Optimum>) {
    sort_finite(optima);
    optima.dedup_by(|lower, kept| {
        let is_same = kept.value - lower.value < SAME_LOGLIK;
        if is_same && lower.converged && !kept.converged {
            std::mem::swap(lower, kept);
        }
        is_same
    });
}

/// The inverse of a positive definite block, with zeros around it.
fn invert(matrix: &DMatrix<f64>, block: &[usize]) -> Option<DMatrix<f64>> {
    let factor = matrix.select_rows(block).select_columns(block).cholesky()?;
    // A pivot lost in the noise of the differences means that the parameter is not identified.
    let is_sound = |(k, &i): (usize, &usize)| factor.l_dirty()[(k, k)] > 1e-5 * matrix[(i, i)].sqrt();
    let inverse = block.iter().enumerate().all(is_sound).then(|| factor.inverse())?;
    let position = |i: usize| block.iter().position(|&member| member == i);
    Some(DMatrix::from_fn(matrix.nrows(), matrix.nrows(), |i, j| {
        position(i).zip(position(j)).map_or(0.0, |at| inverse[at])
    }))
}

/// A likelihood seen through a change of parameters, which gives the inner ones and their Jacobian.
pub struct Mapped<L, M>(pub L, pub M);

impl<L: Likelihood, M: Fn(&[f64]) -> (Vec<f64>, DMatrix<f64>) + Sync> Likelihood for Mapped<L, M> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let (inner, jacobians): (Vec<_>, Vec<_>) = points.iter().map(|point| (self.1)(point)).unzip();
        let evaluations = self.0.evaluate(&inner.iter().map(Vec::as_slice).collect::<Vec<_>>(), with_outer);
        let chain = |(inner, jacobian): (Evaluation, DMatrix<f64>)| Evaluation {
            value: inner.value,
            gradient: jacobian.tr_mul(&inner.gradient),
            outer: inner.outer.map(|outer| jacobian.tr_mul(&product(&outer, &jacobian))),
        };
        evaluations.into_iter().zip(jacobians).map(chain).collect()
    }

    fn is_smooth(&self) -> bool {
        self.0.is_smooth()
    }
}
