//! The general univariate dynamic linear model of West and Harrison (theorems 3.4 to 3.6):
//!
//! ```text
//! Y(t) = F(t)' theta(t) + noise of variance V(t)        theta(t) = G(t) theta(t - 1) + noise of variance W(t)
//!
//! a = G m      R = G C G' + W       f = F' a         Q = 1 + F' R F        e = Y - f
//! A = R F / Q  m = a + A e          C = R - A A' Q   n = kappa n + 1       d = kappa d + e^2 / Q
//! ```
//!
//! `C`, `R`, `W` and `Q` are multiples of `V`, whose estimate is `S = d / n`. `C` is held as a triangular square root
//! and changed only by rotations: the subtraction above would lose every digit under a small discount.

use super::triangle::{Triangle, dot};
use esgkit_numerics::stats::student::Student;
use std::ops::Range;

/// The trace of `R` is capped here. Two small discounts multiply it at every step, past any double.
pub const CEILING: f64 = 1e100;
/// `d` is kept above this floor. It decays without end once forecasts are that vague.
pub const FLOOR: f64 = 1e-200;

pub type Matrix = Vec<Vec<f64>>;

/// How the state moves to each observation from the one before. The last of a list serves for all later times.
#[derive(Clone)]
pub struct System {
    /// `G` by time, row by row.
    pub transitions: Vec<Matrix>,
    /// The states of each component, with its discount.
    pub components: Vec<(Range<usize>, f64)>,
    /// Each time has some vectors, whose outer products sum to the known part of `W`.
    pub noises: Vec<Matrix>,
    pub kappa: f64,
}

/// What is known at one time.
#[derive(Clone)]
pub struct State {
    pub mean: Vec<f64>,
    /// The outer products of this root's rows sum to `C`.
    pub root: Triangle,
    /// `S`, or `V` if that is known.
    pub variance: f64,
    /// The degrees of freedom `n` are infinite if the variance is known.
    pub dof: f64,
    /// Whether [`CEILING`] was ever applied.
    pub was_capped: bool,
}

fn at(matrices: &[Matrix], time: usize) -> &Matrix {
    &matrices[time.min(matrices.len() - 1)]
}

pub fn identity(size: usize) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect()
}

impl System {
    /// Coefficients that wander, each with a discount of its own.
    pub fn random_walks(discounts: &[f64], kappa: f64) -> Self {
        let components = discounts.iter().enumerate().map(|(i, &discount)| (i..i + 1, discount)).collect();
        Self { transitions: vec![identity(discounts.len())], components, noises: vec![Vec::new()], kappa }
    }

    pub fn size(&self) -> usize {
        self.transitions[0].len()
    }

    pub fn apply(&self, time: usize, vector: &[f64]) -> Vec<f64> {
        at(&self.transitions, time).iter().map(|row| dot(row, vector)).collect()
    }

    /// A root of `W` at `time`. The discounts' part is that of the step to `first` from this state: each diagonal block
    /// of `G C G'` times `1 / discount - 1`.
    fn noise_after(&self, state: &State, first: usize, time: usize) -> Triangle {
        let mut root = Triangle::of(self.size(), at(&self.noises, time).iter().cloned());
        for moved in state.root.rows().map(|row| self.apply(first, row)) {
            for (states, discount) in self.components.iter().filter(|(_, discount)| *discount < 1.0) {
                let factor = ((1.0 - discount) / discount).sqrt();
                root.add((0..moved.len()).map(|i| if states.contains(&i) { factor * moved[i] } else { 0.0 }).collect());
            }
        }
        root
    }

    fn carry(&self, state: &mut State, time: usize, noise: &Triangle) {
        let mut root = noise.clone();
        state.root.rows().for_each(|row| root.add(self.apply(time, row)));
        state.mean = self.apply(time, &state.mean);
        state.root = root;
    }

    /// Turns the posterior before `time` into the prior at it.
    pub fn evolve(&self, state: &mut State, time: usize) {
        self.carry(state, time, &self.noise_after(state, time, time));
        state.dof *= self.kappa;
        let trace: f64 = state.root.rows().map(|row| dot(row, row)).sum();
        if trace > CEILING {
            // A common factor leaves the gain, and so every mean, as it would have been.
            state.root.scale((CEILING / trace).sqrt());
            state.was_capped = true;
        }
    }

    /// The priors at `first` and each later time. The discounts' `W` and the degrees of freedom stay those of the first.
    pub fn ahead<'a>(&'a self, origin: &'a State, first: usize) -> impl Iterator<Item = State> + 'a {
        let mut noise = self.noise_after(origin, first, first);
        let mut state = origin.clone();
        (first..).map(move |time| {
            if time == first {
                self.evolve(&mut state, time);
            } else {
                if time < self.noises.len() {
                    noise = self.noise_after(origin, first, time);
                }
                self.carry(&mut state, time, &noise);
            }
            state.clone()
        })
    }
}

impl State {
    /// The forecast of an observation with this `F` and this multiple of the variance, from its prior.
    pub fn forecast(&self, design: &[f64], multiple: f64) -> Student {
        let spread: f64 = self.root.rows().map(|row| dot(row, design)).map(|loading| loading * loading).sum();
        Student { mean: dot(&self.mean, design), scale: (self.variance * (multiple + spread)).sqrt(), dof: self.dof }
    }

    /// Turns the prior into the posterior, given an observation and its `F`.
    pub fn update(&mut self, design: &[f64], observed: f64) {
        let (root_q, gain) = self.root.condition(design);
        let error = (observed - dot(&self.mean, design)) / root_q;
        self.mean.iter_mut().zip(gain).for_each(|(mean, gain)| *mean += gain * error);
        if self.dof.is_finite() {
            self.variance = (self.dof * self.variance + error * error).max(FLOOR) / (self.dof + 1.0);
            self.dof += 1.0;
        }
    }

    /// The scale of each state's t distribution.
    pub fn std_errors(&self) -> Vec<f64> {
        let of = |i: usize| (self.variance * self.root.rows().map(|row| row[i] * row[i]).sum::<f64>()).sqrt();
        (0..self.mean.len()).map(of).collect()
    }
}
