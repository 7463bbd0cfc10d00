//! Maximises a log-likelihood within bounds, from several starts at once.
//!
//! Each start runs a projected BFGS search. They advance in step, so that a likelihood can evaluate [`BATCH`] points
//! in the lanes of one vector, and eight starts cost little more than one. The first curvature is the outer product
//! of the scores, which makes the search indifferent to the units of the data.

use super::newton::Solver;
use super::{parallel, progress};
use crate::Result;
use nalgebra::{DMatrix, DVector};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most points that one call evaluates.
pub const BATCH: usize = 8;
/// The searches that a thread takes at a time: enough to fill their batches, and few enough to stay in the cache.
const SEARCHES_PER_JOB: usize = 64;
const MAX_EVALUATIONS: usize = 600;
/// A search has converged when a Newton step promises less log-likelihood than this.
const TOLERANCE: f64 = 1e-9;
/// What rounding in the likelihood may leave unclaimed at a converged point.
const NOISE_TOLERANCE: f64 = 1e-5;

/// A search joins a higher one that lies where it is heading: within this much log-likelihood by its own curvature.
const NEAR: f64 = 0.02;
/// A search that gains less than this in so many evaluations is creeping. It stops if it is far below another.
const CREEP: (f64, usize) = (0.02, 30);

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

    /// Whether it has no cliffs or corners, so that a search which trails another, or creeps far below it, may be stopped.
    fn is_smooth(&self) -> bool {
        false
    }

    /// Evaluates any number of points.
    fn evaluate_all(&self, points: &[&[f64]], with_outer: bool) -> Vec<Evaluation> {
        points.chunks(BATCH).flat_map(|batch| self.evaluate(batch, with_outer)).collect()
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

/// Where a search ended.
#[derive(Clone)]
pub struct Peak {
    pub point: Vec<f64>,
    pub value: f64,
    pub converged: bool,
}

struct Search<'a> {
    bounds: &'a [(f64, f64)],
    point: Vec<f64>,
    here: Evaluation,
    /// Approximates minus the Hessian.
    curvature: DMatrix<f64>,
    direction: DVector<f64>,
    step: f64,
    trial: Vec<f64>,
    /// The gain that the quadratic model expects of a whole step.
    promise: f64,
    running: bool,
    evaluations_left: usize,
    /// Its value when it was last checked for creeping.
    milestone: f64,
    /// The place of the search that it has joined, and whose peak it shares.
    leader: Option<usize>,
}

/// What the searches of one climb take turns to use.
struct Scratch {
    solver: Solver,
    free: Vec<usize>,
    moved: DVector<f64>,
    predicted: DVector<f64>,
}

impl<'a> Search<'a> {
    fn new(start: &'a Start, point: Vec<f64>, mut here: Evaluation, rounds: usize, scratch: &mut Scratch) -> Self {
        let size = point.len();
        let curvature = here.outer.take().unwrap_or_else(|| DMatrix::identity(size, size));
        let mut search = Self {
            bounds: &start.bounds,
            trial: point.clone(),
            point,
            running: here.is_usable(),
            milestone: here.value,
            leader: None,
            here,
            curvature,
            direction: DVector::zeros(size),
            step: 1.0,
            promise: f64::INFINITY,
            evaluations_left: rounds,
        };
        if search.running {
            search.aim(scratch);
        }
        search
    }

    /// Chooses the next direction, holding each parameter that it would push out of bounds.
    fn aim(&mut self, Scratch { solver, free, .. }: &mut Scratch) {
        let blocked = |i: usize, slope: f64| {
            let (low, high) = self.bounds[i];
            (self.point[i] <= low && slope <= 0.0) || (self.point[i] >= high && slope >= 0.0)
        };
        free.clear();
        free.extend((0..self.point.len()).filter(|&i| !blocked(i, self.here.gradient[i])));
        loop {
            let Some(solution) = solver.solve(&self.curvature, &self.here.gradient, free) else {
                self.running = false;
                return;
            };
            self.direction.fill(0.0);
            free.iter().zip(solution).for_each(|(&i, &value)| self.direction[i] = value);
            free.retain(|&i| !blocked(i, self.direction[i]));
            if free.len() == solution.len() {
                break;
            }
        }
        self.promise = 0.5 * self.direction.dot(&self.here.gradient);
        self.running = self.promise > TOLERANCE;
        self.try_step(1.0);
    }

    fn try_step(&mut self, step: f64) {
        self.step = step;
        for (i, &(low, high)) in self.bounds.iter().enumerate() {
            self.trial[i] = (self.point[i] + step * self.direction[i]).clamp(low, high);
        }
    }

    fn hear(&mut self, there: Evaluation, scratch: &mut Scratch) {
        (0..self.point.len()).for_each(|i| scratch.moved[i] = self.trial[i] - self.point[i]);
        let expected = scratch.moved.dot(&self.here.gradient);
        let gain = there.value - self.here.value;
        if there.is_usable() && gain > 0.0 && gain >= 1e-4 * expected {
            let change = std::mem::replace(&mut self.here, there).gradient - &self.here.gradient;
            self.update_curvature(change, scratch);
            self.point.copy_from_slice(&self.trial);
            self.aim(scratch);
        } else if self.step * self.promise > 0.01 * TOLERANCE {
            // The peak of the parabola through both values and the slope here.
            let shrink = 0.5 * expected / (expected - gain);
            self.try_step(self.step * if shrink.is_finite() { shrink.clamp(0.15, 0.5) } else { 0.3 });
        } else {
            self.running = false;
        }
        self.evaluations_left -= 1;
        self.running &= self.evaluations_left > 0;
    }

    /// The BFGS update, with Powell's damping to keep the matrix positive definite.
    fn update_curvature(&mut self, mut change: DVector<f64>, Scratch { moved, predicted, .. }: &mut Scratch) {
        predicted.gemv(1.0, &self.curvature, moved, 0.0);
        let (modelled, seen) = (moved.dot(predicted), moved.dot(&change));
        if modelled <= 0.0 {
            return;
        }
        if seen < 0.2 * modelled {
            let weight = 0.8 * modelled / (modelled - seen);
            change.axpy(1.0 - weight, predicted, weight);
        }
        self.curvature.ger(1.0 / moved.dot(&change), &change, &change, 1.0);
        self.curvature.ger(-1.0 / modelled, predicted, predicted, 1.0);
    }

    /// Whether the other is higher, and lies where this one is heading.
    fn is_following(&self, other: &Self, Scratch { moved, predicted, .. }: &mut Scratch) -> bool {
        let lead = other.here.value - self.here.value;
        if !(lead > 0.0 && lead < self.promise + NEAR) || self.bounds != other.bounds {
            return false;
        }
        (0..self.point.len()).for_each(|i| moved[i] = other.point[i] - self.point[i] - self.direction[i]);
        predicted.gemv(1.0, &self.curvature, moved, 0.0);
        0.5 * moved.dot(predicted) < NEAR
    }

    /// Whether even a much better pace would leave it below this value. Each call starts a new count.
    fn is_creeping_below(&mut self, highest: f64) -> bool {
        let gain = self.here.value - std::mem::replace(&mut self.milestone, self.here.value);
        gain < CREEP.0
            && 10.0 * gain * (1.0 + self.evaluations_left as f64 / CREEP.1 as f64) + CREEP.0 < highest - self.here.value
    }

    fn peak(&self) -> Peak {
        let value = if self.here.is_usable() { self.here.value } else { f64::NEG_INFINITY };
        Peak { point: self.point.clone(), value, converged: self.promise <= NOISE_TOLERANCE }
    }
}

/// Climbs from each start, and returns where each search ended.
pub fn climb(likelihood: &dyn Likelihood, starts: &[Start]) -> Result<Vec<Peak>> {
    Climb::new(likelihood, starts).finish()
}

/// The same for many starts, which threads share. Each search stops after so many evaluations.
pub fn climb_for(likelihood: &dyn Likelihood, starts: &[Start], rounds: usize, threads: usize) -> Result<Vec<Peak>> {
    let jobs: Vec<&[Start]> = starts.chunks(SEARCHES_PER_JOB).collect();
    Ok(parallel::map(threads, jobs.len(), |job| Climb::limited(likelihood, jobs[job], rounds).finish())?.concat())
}

/// Searches under way.
///
/// As a likelihood, it evaluates another climb's points and advances its own last searches in the lanes left over.
pub struct Climb<'a> {
    likelihood: &'a dyn Likelihood,
    rounds: usize,
    state: Mutex<(Vec<Search<'a>>, Scratch)>,
}

impl<'a> Climb<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, starts: &'a [Start]) -> Self {
        Self::limited(likelihood, starts, MAX_EVALUATIONS)
    }

    fn limited(likelihood: &'a dyn Likelihood, starts: &'a [Start], rounds: usize) -> Self {
        let zeros = DVector::zeros(starts.first().map_or(0, |start| start.point.len()));
        let scratch = Scratch { solver: Solver::default(), free: Vec::new(), moved: zeros.clone(), predicted: zeros };
        Self { likelihood, rounds, state: Mutex::new((Vec::new(), scratch)) }.with(starts)
    }

    fn state(&self) -> MutexGuard<'_, (Vec<Search<'a>>, Scratch)> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds searches from these starts.
    pub fn with(self, starts: &'a [Start]) -> Self {
        let points: Vec<Vec<f64>> = starts.iter().map(|start| clamped(&start.point, &start.bounds)).collect();
        let first = self.likelihood.evaluate_all(&points.iter().map(Vec::as_slice).collect::<Vec<_>>(), true);
        for ((start, point), here) in starts.iter().zip(points).zip(first) {
            let (searches, scratch) = &mut *self.state();
            searches.push(Search::new(start, point, here, self.rounds, scratch));
        }
        self
    }

    /// Evaluates these points, and with them takes a step in at most so many searches.
    fn advance(&self, points: &[&[f64]], most: usize) -> Vec<Evaluation> {
        let (searches, scratch) = &mut *self.state();
        let trials = searches.iter().rev().filter(|search| search.running).take(most).map(|it| it.trial.as_slice());
        let mut evaluations =
            self.likelihood.evaluate_all(&Vec::from_iter(points.iter().copied().chain(trials)), false);
        let running = searches.iter_mut().rev().filter(|search| search.running);
        running.zip(evaluations.drain(points.len()..)).for_each(|(search, there)| search.hear(there, scratch));
        if self.likelihood.is_smooth() {
            self.prune(searches, scratch);
        }
        evaluations
    }

    /// Stops the searches that can find nothing which another will not.
    fn prune(&self, searches: &mut [Search], scratch: &mut Scratch) {
        let highest = searches.iter().map(|search| search.here.value).fold(f64::NEG_INFINITY, f64::max);
        for place in 0..searches.len() {
            let search = &searches[place];
            if !search.running {
                continue;
            }
            let is_leader = |other: &Search| other.leader.is_none() && search.is_following(other, scratch);
            let leader = if search.promise < 5.0 * NEAR { searches.iter().position(is_leader) } else { None };
            let search = &mut searches[place];
            let taken = self.rounds - search.evaluations_left;
            let is_creeping = taken > 0 && taken.is_multiple_of(CREEP.1) && search.is_creeping_below(highest);
            (search.leader, search.running) = (leader, leader.is_none() && !is_creeping);
        }
    }

    /// Where each search ends.
    pub fn finish(self) -> Result<Vec<Peak>> {
        for round in (0..).take_while(|_| self.state().0.iter().any(|search| search.running)) {
            progress::report(round as f64 / self.rounds as f64)?;
            self.advance(&[], usize::MAX);
        }
        let searches = &self.state().0;
        let foremost =
            |place: usize| std::iter::successors(Some(place), |&it| searches[it].leader).last().unwrap_or(place);
        Ok((0..searches.len()).map(|place| searches[foremost(place)].peak()).collect())
    }
}

impl Likelihood for &Climb<'_> {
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
        let peaks = climb(&Rosenbrock, &[start((-9.0, 9.0)), start((-9.0, 0.5)), start((2.0, 2.0))]).unwrap();
        for (peak, [x, y]) in peaks.iter().zip([[1.0, 1.0], [0.5, 0.25], [2.0, 4.0]]) {
            assert!(peak.converged && (peak.point[0] - x).abs() < 1e-4 && (peak.point[1] - y).abs() < 1e-4);
        }
    }

    /// Two hills, the higher at -1, which counts its evaluations.
    struct Hills(bool, std::sync::atomic::AtomicUsize);

    impl Likelihood for Hills {
        fn evaluate(&self, points: &[&[f64]], _: bool) -> Vec<Evaluation> {
            self.1.fetch_add(points.len(), std::sync::atomic::Ordering::Relaxed);
            let evaluate = |x: f64| Evaluation {
                value: -(x * x - 1.0) * (x * x - 1.0) + 0.01 * (x * x * x / 3.0 - x),
                gradient: DVector::from_element(1, (0.01 - 4.0 * x) * (x * x - 1.0)),
                outer: Some(DMatrix::from_element(1, 1, 12.0)),
            };
            points.iter().map(|point| evaluate(point[0])).collect()
        }

        fn is_smooth(&self) -> bool {
            self.0
        }
    }

    #[test]
    fn searches_that_join_save_work_and_keep_each_peak() {
        let starts = [-1.4, -1.2, -0.7, 0.6, 0.8, 1.3].map(|x| Start { point: vec![x], bounds: vec![(-9.0, 9.0)] });
        let [apart, joined] = [false, true].map(|is_smooth| {
            let hills = Hills(is_smooth, 0.into());
            for (peak, start) in climb(&hills, &starts).unwrap().iter().zip(&starts) {
                assert!(peak.converged && (peak.point[0] - start.point[0].signum()).abs() < 1e-4);
            }
            hills.1.into_inner()
        });
        assert!(joined < apart, "{joined} {apart}");
    }

    #[test]
    fn climbs_that_share_their_lanes_end_where_they_would_alone() {
        let starts: Vec<Start> = (0..12)
            .map(|i| Start { point: vec![0.3 * f64::from(i) - 2.0, 1.5], bounds: vec![(-9.0, 9.0); 2] })
            .collect();
        let host = Climb::new(&Rosenbrock, &starts[5..11]);
        let guests = climb(&&host, &starts[..5]).unwrap();
        let shared = guests.into_iter().chain(host.with(&starts[11..]).finish().unwrap());
        assert!(shared.map(|peak| peak.point).eq(climb(&Rosenbrock, &starts).unwrap().into_iter().map(|it| it.point)));
    }
}
