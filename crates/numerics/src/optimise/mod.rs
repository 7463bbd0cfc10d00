//! Maximises a log-likelihood within bounds, from several starts at once.
//!
//! Each start has a run of projected BFGS. The runs advance in step, so that a likelihood can evaluate [`BATCH`] points
//! in the lanes of one vector, and eight starts cost little more than one. The first curvature is the outer product
//! of the scores, which makes a run indifferent to the units of the data.

mod run;

use super::{parallel, progress};
use crate::Result;
use nalgebra::{DMatrix, DVector};
use run::{Run, Scratch};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The maximum number of points that one call evaluates.
pub const BATCH: usize = 8;
/// A thread takes this many runs at a time: enough to fill their batches, and few enough to stay in the cache.
const RUNS_PER_JOB: usize = 64;
const MAX_EVALUATIONS: usize = 600;
/// The maximum number of evaluations in each run of a survey, which tries many starts.
pub const SURVEY_EVALUATIONS: usize = 50;
/// The lower half of a survey's runs stop after this round, if there are enough of them. On hard series, stopping them
/// by the twelfth round loses the highest maximum about once in a hundred fits.
const HALVING_ROUND: usize = 24;
const MIN_RUNS_TO_HALVE: usize = 32;

/// A log-likelihood and its derivatives at one point. The value is not finite where the point is infeasible.
#[derive(Clone)]
pub struct Evaluation {
    pub value: f64,
    pub gradient: DVector<f64>,
    /// The sum over observations of each score times its transpose, when asked for.
    pub outer: Option<DMatrix<f64>>,
}

impl Evaluation {
    fn is_usable(&self) -> bool {
        self.value.is_finite() && self.gradient.iter().all(|slope| slope.is_finite())
    }
}

pub trait Likelihood: Sync {
    /// Evaluates up to [`BATCH`] points.
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation>;

    /// Whether it has no cliffs or corners, so that a run which trails another, or stalls far below it, may be stopped.
    fn is_smooth(&self) -> bool {
        false
    }

    /// Evaluates any number of points.
    fn evaluate_all(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        let mut evaluations = Vec::with_capacity(points.len());
        points.chunks(BATCH).for_each(|batch| evaluations.append(&mut self.evaluate(batch, with_outer)));
        evaluations
    }
}

impl Likelihood for &dyn Likelihood {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        (**self).evaluate(points, with_outer)
    }

    fn is_smooth(&self) -> bool {
        (**self).is_smooth()
    }
}

/// A starting point with its own bounds. Equal bounds fix a parameter.
#[derive(Clone)]
pub struct Start {
    pub point: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
}

/// The nearest point within the bounds.
pub fn clamped(point: &[f64], bounds: &[(f64, f64)]) -> Vec<f64> {
    point.iter().zip(bounds).map(|(value, &(low, high))| value.clamp(low, high)).collect()
}

/// Where a run ended.
#[derive(Clone)]
pub struct Optimum {
    pub point: Vec<f64>,
    pub value: f64,
    pub converged: bool,
}

/// Runs the optimiser from each start, and gives where each run ended.
pub fn maximise(likelihood: &dyn Likelihood, starts: &[Start]) -> Result<Vec<Optimum>> {
    Optimiser::new(likelihood, starts).finish()
}

/// Runs the optimiser from many starts, which threads share. Each run stops after so many evaluations.
pub fn maximise_within(
    likelihood: &dyn Likelihood,
    starts: &[Start],
    max_evaluations: usize,
    threads: usize,
) -> Result<Vec<Optimum>> {
    let jobs: Vec<&[Start]> = starts.chunks(RUNS_PER_JOB).collect();
    Ok(parallel::map(threads, jobs.len(), |job| Optimiser::limited(likelihood, jobs[job], max_evaluations).finish())?
        .concat())
}

/// Runs that are under way.
///
/// As a likelihood, it evaluates another optimiser's points, and advances its own last runs in the lanes left over.
pub struct Optimiser<'a> {
    likelihood: &'a dyn Likelihood,
    max_evaluations: usize,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    runs: Vec<Run<'a>>,
    scratch: Scratch,
}

impl<'a> Optimiser<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, starts: &'a [Start]) -> Self {
        Self::limited(likelihood, starts, MAX_EVALUATIONS)
    }

    fn limited(likelihood: &'a dyn Likelihood, starts: &'a [Start], max_evaluations: usize) -> Self {
        let scratch = Scratch::new(starts.first().map_or(0, |start| start.point.len()));
        let state = Mutex::new(State { runs: Vec::with_capacity(starts.len()), scratch });
        Self { likelihood, max_evaluations, state }.with(starts)
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds runs from these starts.
    pub fn with(mut self, starts: &'a [Start]) -> Self {
        let points: Vec<Vec<f64>> = starts.iter().map(|start| clamped(&start.point, &start.bounds)).collect();
        let first = self.likelihood.evaluate_all(&points.iter().map(Vec::as_slice).collect::<Vec<_>>(), true);
        let State { runs, scratch } = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        for ((start, point), here) in starts.iter().zip(points).zip(first) {
            runs.push(Run::new(start, point, here, self.max_evaluations));
        }
        run::find_directions(runs, scratch);
        self
    }

    /// Evaluates these points, and with them takes a step in at most so many runs.
    fn advance(&self, points: &[&[f64]], max_runs: usize) -> Vec<Evaluation> {
        let State { runs, scratch } = &mut *self.state();
        let mut all = Vec::with_capacity(points.len() + runs.len());
        all.extend_from_slice(points);
        all.extend(runs.iter().rev().filter(|run| run.is_running).take(max_runs).map(|run| run.trial.as_slice()));
        let mut evaluations = self.likelihood.evaluate_all(&all, false);
        for (run, there) in runs.iter_mut().rev().filter(|run| run.is_running).zip(evaluations.drain(points.len()..)) {
            run.take_evaluation(there, scratch);
        }
        run::find_directions(runs, scratch);
        if self.likelihood.is_smooth() {
            run::prune(runs, scratch);
        }
        evaluations
    }

    /// Takes every run to its end, and gives where each ended.
    pub fn finish(self) -> Result<Vec<Optimum>> {
        for round in (0..).take_while(|_| self.state().runs.iter().any(|run| run.is_running)) {
            progress::report(round as f64 / self.max_evaluations as f64)?;
            self.advance(&[], usize::MAX);
            let runs = &mut self.state().runs;
            let is_survey = self.max_evaluations <= SURVEY_EVALUATIONS && runs.len() >= MIN_RUNS_TO_HALVE;
            if is_survey && round == HALVING_ROUND && self.likelihood.is_smooth() {
                run::stop_lower_half(runs);
            }
        }
        let runs = &self.state().runs;
        let last_leader =
            |place: usize| std::iter::successors(Some(place), |&it| runs[it].leader).last().unwrap_or(place);
        Ok((0..runs.len()).map(|place| runs[last_leader(place)].optimum()).collect())
    }
}

impl Likelihood for &Optimiser<'_> {
    fn evaluate(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        if with_outer { self.likelihood.evaluate(points, true) } else { self.advance(points, BATCH - points.len()) }
    }

    fn is_smooth(&self) -> bool {
        self.likelihood.is_smooth()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Rosenbrock;

    impl Likelihood for Rosenbrock {
        fn evaluate(&self, points: &[&[f64]], _: bool) -> Vec<Evaluation> {
            let evaluate = |point: &&[f64]| {
                let gap = 1.0 - point[0];
                let valley = point[1] - point[0] * point[0];
                let gradient = DVector::from_vec(vec![2.0 * gap + 400.0 * point[0] * valley, -200.0 * valley]);
                Evaluation { value: -gap * gap - 100.0 * valley * valley, gradient, outer: None }
            };
            points.iter().map(evaluate).collect()
        }
    }

    #[test]
    fn finds_the_free_bounded_and_fixed_optima() {
        let start = |x_bounds| Start { point: vec![-1.2, 1.0], bounds: vec![x_bounds, (-9.0, 9.0)] };
        let optima = maximise(&Rosenbrock, &[start((-9.0, 9.0)), start((-9.0, 0.5)), start((2.0, 2.0))]).unwrap();
        for (optimum, [x, y]) in optima.iter().zip([[1.0, 1.0], [0.5, 0.25], [2.0, 4.0]]) {
            assert!(optimum.converged && (optimum.point[0] - x).abs() < 1e-4 && (optimum.point[1] - y).abs() < 1e-4);
        }
    }

    /// A likelihood with two maxima, the higher at -1, which counts its evaluations.
    struct Bimodal {
        is_smooth: bool,
        evaluations: std::sync::atomic::AtomicUsize,
    }

    impl Likelihood for Bimodal {
        fn evaluate(&self, points: &[&[f64]], _: bool) -> Vec<Evaluation> {
            self.evaluations.fetch_add(points.len(), std::sync::atomic::Ordering::Relaxed);
            let evaluate = |x: f64| Evaluation {
                value: -(x * x - 1.0) * (x * x - 1.0) + 0.01 * (x * x * x / 3.0 - x),
                gradient: DVector::from_element(1, (0.01 - 4.0 * x) * (x * x - 1.0)),
                outer: Some(DMatrix::from_element(1, 1, 12.0)),
            };
            points.iter().map(|point| evaluate(point[0])).collect()
        }

        fn is_smooth(&self) -> bool {
            self.is_smooth
        }
    }

    #[test]
    fn runs_that_join_save_work_and_keep_each_maximum() {
        let starts = [-1.4, -1.2, -0.7, 0.6, 0.8, 1.3].map(|x| Start { point: vec![x], bounds: vec![(-9.0, 9.0)] });
        let [apart, joined] = [false, true].map(|is_smooth| {
            let bimodal = Bimodal { is_smooth, evaluations: 0.into() };
            for (optimum, start) in maximise(&bimodal, &starts).unwrap().iter().zip(&starts) {
                assert!(optimum.converged && (optimum.point[0] - start.point[0].signum()).abs() < 1e-4);
            }
            bimodal.evaluations.into_inner()
        });
        assert!(joined < apart, "{joined} {apart}");
    }

    #[test]
    fn optimisers_that_share_their_lanes_end_where_they_would_alone() {
        let starts: Vec<Start> = (0..12)
            .map(|i| Start { point: vec![0.3 * f64::from(i) - 2.0, 1.5], bounds: vec![(-9.0, 9.0); 2] })
            .collect();
        let host = Optimiser::new(&Rosenbrock, &starts[5..11]);
        let guests = maximise(&&host, &starts[..5]).unwrap();
        let shared = guests.into_iter().chain(host.with(&starts[11..]).finish().unwrap());
        assert!(
            shared
                .map(|optimum| optimum.point)
                .eq(maximise(&Rosenbrock, &starts).unwrap().into_iter().map(|it| it.point))
        );
    }
}
