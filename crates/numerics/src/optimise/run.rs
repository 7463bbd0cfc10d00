//! One run of the optimiser: projected BFGS from one start.

use super::{Evaluation, Optimum, SURVEY_EVALUATIONS, Start};
use crate::newton::{DAMPINGS, MAX_SYSTEMS, Solver, System};
use nalgebra::{DMatrix, DVector};

/// A run has converged when a Newton step is expected to gain less log-likelihood than this.
const TOLERANCE: f64 = 1e-9;
/// What rounding in the likelihood may leave unclaimed at a converged point.
const NOISE_TOLERANCE: f64 = 1e-5;
/// A run joins a higher one that lies where it is heading: within this much log-likelihood by its own curvature.
const JOINING_GAP: f64 = 0.02;
/// A run that gains less than this in so many evaluations has stalled. It stops if it is far below another.
const MIN_GAIN: f64 = 0.02;
const EVALUATIONS_TO_GAIN: usize = 30;

pub struct Run<'a> {
    bounds: &'a [(f64, f64)],
    point: Vec<f64>,
    here: Evaluation,
    /// An approximation to minus the Hessian.
    curvature: DMatrix<f64>,
    /// Whether each parameter may move in the next step.
    is_free: Vec<bool>,
    /// The place among [`DAMPINGS`] of the next attempt at a direction, while the run needs one.
    damping: Option<usize>,
    direction: DVector<f64>,
    step: f64,
    /// The point that is to be evaluated next.
    pub trial: Vec<f64>,
    /// The gain that the quadratic model expects of a whole step.
    expected_gain: f64,
    pub is_running: bool,
    is_unfinished: bool,
    evaluations: usize,
    max_evaluations: usize,
    /// Its value when it was last checked for a stall.
    checked_value: f64,
    /// The place of the run that it has joined, and whose optimum it shares.
    pub leader: Option<usize>,
}

/// The memory that the runs of one optimiser take turns to use.
pub struct Scratch {
    solver: Solver,
    moved: DVector<f64>,
    predicted: DVector<f64>,
}

impl Scratch {
    pub fn new(parameters: usize) -> Self {
        Self { solver: Solver::default(), moved: DVector::zeros(parameters), predicted: DVector::zeros(parameters) }
    }
}

impl<'a> Run<'a> {
    /// A run that needs a direction, unless the likelihood has no value at its point.
    pub fn new(start: &'a Start, point: Vec<f64>, mut here: Evaluation, max_evaluations: usize) -> Self {
        let size = point.len();
        let mut run = Self {
            bounds: &start.bounds,
            trial: point.clone(),
            point,
            is_running: here.is_usable(),
            checked_value: here.value,
            leader: None,
            curvature: here.outer.take().unwrap_or_else(|| DMatrix::identity(size, size)),
            here,
            is_free: vec![true; size],
            damping: None,
            direction: DVector::zeros(size),
            step: 1.0,
            expected_gain: f64::INFINITY,
            is_unfinished: false,
            evaluations: 0,
            max_evaluations,
        };
        if run.is_running {
            run.ask_for_direction();
        }
        run
    }

    /// Whether a move of this sign would take a parameter out of its bounds.
    fn is_blocked(&self, index: usize, slope: f64) -> bool {
        let (low, high) = self.bounds[index];
        ((self.point[index] <= low) & (slope <= 0.0)) | ((self.point[index] >= high) & (slope >= 0.0))
    }

    fn ask_for_direction(&mut self) {
        for index in 0..self.point.len() {
            self.is_free[index] = !self.is_blocked(index, self.here.gradient[index]);
        }
        self.damping = Some(0);
    }

    fn system(&self) -> System<'_> {
        let damping = DAMPINGS[self.damping.unwrap_or(0)];
        System { curvature: &self.curvature, gradient: &self.here.gradient, is_free: &self.is_free, damping }
    }

    /// Takes the solution of its system. It needs another if there was none, or if that pushes on a bound.
    fn take_direction(&mut self, solution: Option<impl Iterator<Item = f64>>) {
        let Some(solution) = solution else {
            self.damping = self.damping.map(|place| place + 1).filter(|&place| place < DAMPINGS.len());
            self.is_running &= self.damping.is_some();
            return;
        };
        let mut has_met_bound = false;
        for (index, value) in solution.enumerate() {
            let meets_bound = self.is_free[index] & self.is_blocked(index, value);
            self.direction[index] = value;
            self.is_free[index] &= !meets_bound;
            has_met_bound |= meets_bound;
        }
        self.damping = has_met_bound.then_some(0);
        if !has_met_bound {
            self.expected_gain = 0.5 * self.direction.dot(&self.here.gradient);
            self.is_running &= self.expected_gain > TOLERANCE;
            self.try_step(1.0);
        }
    }

    fn try_step(&mut self, step: f64) {
        self.step = step;
        for (i, &(low, high)) in self.bounds.iter().enumerate() {
            self.trial[i] = (self.point[i] + step * self.direction[i]).clamp(low, high);
        }
    }

    /// Moves to its trial point if that is higher, and else tries a shorter step.
    pub fn take_evaluation(&mut self, there: Evaluation, scratch: &mut Scratch) {
        (0..self.point.len()).for_each(|i| scratch.moved[i] = self.trial[i] - self.point[i]);
        let linear_gain = scratch.moved.dot(&self.here.gradient);
        let gain = there.value - self.here.value;
        if there.is_usable() && gain > 0.0 && gain >= 1e-4 * linear_gain {
            let change = std::mem::replace(&mut self.here, there).gradient - &self.here.gradient;
            self.update_curvature(change, scratch);
            self.point.copy_from_slice(&self.trial);
            self.ask_for_direction();
        } else if self.step * self.expected_gain > 0.01 * TOLERANCE {
            // The top of the parabola through both values and the slope here.
            let shrink = 0.5 * linear_gain / (linear_gain - gain);
            self.try_step(self.step * if shrink.is_finite() { shrink.clamp(0.15, 0.5) } else { 0.3 });
        } else {
            self.is_running = false;
        }
        self.evaluations += 1;
        if self.evaluations == self.max_evaluations {
            self.cut_short();
        }
    }

    /// Stops a run that could go on. A brief one has not converged: its curvature may still be far too great.
    fn cut_short(&mut self) {
        if self.is_running && self.max_evaluations <= SURVEY_EVALUATIONS {
            self.is_unfinished = true;
        }
        self.is_running = false;
    }

    /// The BFGS update, with Powell's damping to keep the matrix positive definite.
    fn update_curvature(&mut self, mut change: DVector<f64>, Scratch { moved, predicted, .. }: &mut Scratch) {
        predicted.gemv(1.0, &self.curvature, moved, 0.0);
        let modelled = moved.dot(predicted);
        let seen = moved.dot(&change);
        if modelled <= 0.0 {
            return;
        }
        if seen < 0.2 * modelled {
            let weight = 0.8 * modelled / (modelled - seen);
            change.axpy(1.0 - weight, predicted, weight);
        }
        let by_change = 1.0 / moved.dot(&change);
        let by_predicted = 1.0 / modelled;
        let pairs = || change.as_slice().iter().zip(predicted.as_slice());
        for (column, (added, removed)) in self.curvature.as_mut_slice().chunks_exact_mut(change.len()).zip(pairs()) {
            let added = added * by_change;
            let removed = removed * by_predicted;
            for (entry, (change, predicted)) in column.iter_mut().zip(pairs()) {
                *entry = *entry + added * change - removed * predicted;
            }
        }
    }

    /// Whether the other is higher, and lies where this one is heading.
    fn is_following(&self, other: &Self, Scratch { moved, predicted, .. }: &mut Scratch) -> bool {
        let lead = other.here.value - self.here.value;
        if !(lead > 0.0 && lead < self.expected_gain + JOINING_GAP) || self.bounds != other.bounds {
            return false;
        }
        (0..self.point.len()).for_each(|i| moved[i] = other.point[i] - self.point[i] - self.direction[i]);
        predicted.gemv(1.0, &self.curvature, moved, 0.0);
        0.5 * moved.dot(predicted) < JOINING_GAP
    }

    /// Whether even ten times its recent pace would leave it below this value. Each call starts a new count.
    fn has_stalled_below(&mut self, highest: f64) -> bool {
        let gain = self.here.value - std::mem::replace(&mut self.checked_value, self.here.value);
        let periods_left = 1.0 + (self.max_evaluations - self.evaluations) as f64 / EVALUATIONS_TO_GAIN as f64;
        gain < MIN_GAIN && 10.0 * gain * periods_left + MIN_GAIN < highest - self.here.value
    }

    fn value(&self) -> f64 {
        if self.here.is_usable() { self.here.value } else { f64::NEG_INFINITY }
    }

    pub fn optimum(&self) -> Optimum {
        Optimum {
            point: self.point.clone(),
            value: self.value(),
            converged: !self.is_unfinished && self.expected_gain <= NOISE_TOLERANCE,
        }
    }
}

/// Gives a direction to each run that needs one, holding any parameter that it would push out of bounds.
pub fn find_directions(runs: &mut [Run], Scratch { solver, .. }: &mut Scratch) {
    let mut first = 0;
    loop {
        let mut places = [0; MAX_SYSTEMS];
        let waiting = (first..runs.len()).filter(|&place| runs[place].damping.is_some());
        let count = places.iter_mut().zip(waiting).map(|(slot, place)| *slot = place).count();
        if count == 0 {
            return;
        }
        solver.solve(&places.map(|place| runs[place].system())[..count]);
        for (system, &place) in places[..count].iter().enumerate() {
            runs[place].take_direction(solver.solution(system));
        }
        first = places[0];
    }
}

/// Stops the runs that can find nothing which another will not.
pub fn prune(runs: &mut [Run], scratch: &mut Scratch) {
    let highest = runs.iter().map(|run| run.here.value).fold(f64::NEG_INFINITY, f64::max);
    for place in 0..runs.len() {
        let run = &runs[place];
        if !run.is_running {
            continue;
        }
        let is_leader = |other: &Run| other.leader.is_none() && run.is_following(other, scratch);
        let leader = if run.expected_gain < 5.0 * JOINING_GAP { runs.iter().position(is_leader) } else { None };
        let run = &mut runs[place];
        let is_due = run.evaluations > 0 && run.evaluations.is_multiple_of(EVALUATIONS_TO_GAIN);
        let has_stalled = is_due && run.has_stalled_below(highest);
        run.leader = leader;
        run.is_running = leader.is_none() && !has_stalled;
    }
}

/// Stops the lower half of the runs, each of which is credited with some of the gain that it still expects.
pub fn stop_lower_half(runs: &mut [Run]) {
    const MAX_CREDIT: f64 = 3.0;
    let credited_value = |run: &Run| run.value() + run.expected_gain.min(MAX_CREDIT);
    let mut credited_values: Vec<f64> = runs.iter().map(credited_value).collect();
    credited_values.sort_by(|a, b| b.total_cmp(a));
    for run in runs {
        if credited_value(run) < credited_values[credited_values.len() / 2] {
            run.cut_short();
        }
    }
}
