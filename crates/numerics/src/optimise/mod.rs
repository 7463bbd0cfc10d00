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

/// The most points that one call evaluates.
pub const BATCH: usize = 8;
/// The runs that a thread takes at a time: enough to fill their batches, and few enough to stay in the cache.
const RUNS_PER_JOB: usize = 64;
const MAX_EVALUATIONS: usize = 600;
/// The most evaluations in each run of a survey, which tries many starts.
pub const BRIEF: usize = 50;
/// The lower half of a survey's runs stop after this round, if there are enough of them. On hard series, stopping them
/// by the twelfth round loses the highest maximum about once in a hundred fits.
const HALVING_ROUND: usize = 24;
const MIN_HALVED: usize = 32;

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
    rounds: usize,
    threads: usize,
) -> Result<Vec<Optimum>> {
    let jobs: Vec<&[Start]> = starts.chunks(RUNS_PER_JOB).collect();
    Ok(parallel::map(threads, jobs.len(), |job| Optimiser::limited(likelihood, jobs[job], rounds).finish())?.concat())
}

/// Runs that are under way.
///
/// As a likelihood, it evaluates another optimiser's points, and advances its own last runs in the lanes left over.
pub struct Optimiser<'a> {
    likelihood: &'a dyn Likelihood,
    rounds: usize,
    state: Mutex<(Vec<Run<'a>>, Scratch)>,
}

impl<'a> Optimiser<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, starts: &'a [Start]) -> Self {
        Self::limited(likelihood, starts, MAX_EVALUATIONS)
    }

    fn limited(likelihood: &'a dyn Likelihood, starts: &'a [Start], rounds: usize) -> Self {
        let scratch = Scratch::new(starts.first().map_or(0, |start| start.point.len()));
        Self { likelihood, rounds, state: Mutex::new((Vec::with_capacity(starts.len()), scratch)) }.with(starts)
    }

    fn state(&self) -> MutexGuard<'_, (Vec<Run<'a>>, Scratch)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds runs from these starts.
    pub fn with(mut self, starts: &'a [Start]) -> Self {
        let points: Vec<Vec<f64>> = starts.iter().map(|start| clamped(&start.point, &start.bounds)).collect();
        let first = self.likelihood.evaluate_all(&points.iter().map(Vec::as_slice).collect::<Vec<_>>(), true);
        let (runs, scratch) = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        for ((start, point), here) in starts.iter().zip(points).zip(first) {
            runs.push(Run::new(start, point, here, self.rounds));
        }
        run::find_directions(runs, scratch);
        self
    }

    /// Evaluates these points, and with them takes a step in at most so many runs.
    fn advance(&self, points: &[&[f64]], most: usize) -> Vec<Evaluation> {
        let (runs, scratch) = &mut *self.state();
        let mut all = Vec::with_capacity(points.len() + runs.len());
        all.extend_from_slice(points);
        all.extend(runs.iter().rev().filter(|run| run.is_running).take(most).map(|run| run.trial.as_slice()));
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

    /// Where each run ends.
    pub fn finish(self) -> Result<Vec<Optimum>> {
        for round in (0..).take_while(|_| self.state().0.iter().any(|run| run.is_running)) {
            progress::report(round as f64 / self.rounds as f64)?;
            self.advance(&[], usize::MAX);
            let runs = &mut self.state().0;
            let is_survey = self.rounds <= BRIEF && runs.len() >= MIN_HALVED;
            if is_survey && round == HALVING_ROUND && self.likelihood.is_smooth() {
                run::stop_lower_half(runs);
            }
        }
        let runs = &self.state().0;
        let foremost = |place: usize| std::iter::successors(Some(place), |&it| runs[it].leader).last().unwrap_or(place);
        Ok((0..runs.len()).map(|place| runs[foremost(place)].optimum()).collect())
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
                let (gap, valley) = (1.0 - point[0], point[1] - point[0] * point[0]);
                let gradient = DVector::from_vec(vec![2.0 * gap + 400.0 * point[0] * valley, -200.0 * valley]);
                Evaluation { value: -gap * gap - 100.0 * valley * valley, gradient, outer: None }
            };
            points.iter().map(evaluate).collect()
        }
    }

    #[test]
    fn finds_the_free_bounded_and_fixed_optima() {
        let start = |x_bounds| Start { point: vec![-1.2, 1.0], bounds: vec![x_bounds, (-9.0, 9.0)] };
        let peaks = maximise(&Rosenbrock, &[start((-9.0, 9.0)), start((-9.0, 0.5)), start((2.0, 2.0))]).unwrap();
        for (peak, [x, y]) in peaks.iter().zip([[1.0, 1.0], [0.5, 0.25], [2.0, 4.0]]) {
            assert!(peak.converged && (peak.point[0] - x).abs() < 1e-4 && (peak.point[1] - y).abs() < 1e-4);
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
            for (peak, start) in maximise(&bimodal, &starts).unwrap().iter().zip(&starts) {
                assert!(peak.converged && (peak.point[0] - start.point[0].signum()).abs() < 1e-4);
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
            shared.map(|peak| peak.point).eq(maximise(&Rosenbrock, &starts).unwrap().into_iter().map(|it| it.point))
        );
    }
}
