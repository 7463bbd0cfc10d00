//! The starting points of the search.
//!
//! Some hold a parameter where it drops out, so that no model fits worse than one that it contains.

use super::layout::MAX_NU;
use super::parameters::MU;
use super::recursion::Form;
use super::search::Multistart;
use crate::equity::returns::{Sample, Scatter};
use esgkit_numerics::optimise::{Optimum, Start};

/// Starting values of `alpha` and `beta`.
const STARTS: [(f64, f64); 4] = [(0.09, 0.89), (0.15, 0.7), (0.04, 0.95), (0.3, 0.1)];
/// From this many observations the likelihood seldom has several local optima, and one start serves each contained model.
const LONG_SAMPLE: usize = 2000;
/// The scattered starts of a wide search, for each parameter beyond the first two.
pub const SCATTERED: usize = 32;
/// The returns nearest to `mu` that are tried as its value, where the likelihood has a kink at each.
const KINKS: usize = 24;

impl Multistart<'_> {
    /// The fixed starts, of the model itself and of each model that it contains.
    pub fn starts(&self) -> Vec<Start> {
        let droppable = self.droppable();
        let mut starts = Vec::new();
        for subset in 0..1u32 << droppable.len() {
            let held: Vec<_> = (0..droppable.len()).filter(|i| subset >> i & 1 == 1).map(|i| droppable[i]).collect();
            let count = match held.len() {
                0 => STARTS.len(),
                _ if self.sample.returns.len() < LONG_SAMPLE => STARTS.len(),
                held => usize::from(held == 1),
            };
            starts.extend(STARTS[..count].iter().map(|&start| self.start(start, &held)));
        }
        starts
    }

    /// A start whose long-run variance is the sample's, with the parameters in `held` fixed where they drop out.
    fn start(&self, (alpha, beta): (f64, f64), held: &[(usize, f64)]) -> Start {
        let mut start = self.start_holding(Vec::new(), held);
        let within = |name: &str, value: f64| {
            self.layout.position(name).map_or(0.0, |i| value.clamp(start.bounds[i].0, start.bounds[i].1))
        };
        let alpha = within("alpha", alpha);
        let beta = within("beta", beta);
        let guess = |name: &&str| match *name {
            "mu" => self.sample.mean,
            "omega" if self.layout.template.form != Form::Log => (1.0 - alpha - beta).max(0.01),
            "alpha" => alpha,
            "beta" => beta,
            "delta" => 1.5,
            "nu" => 1.0 / 8.0,
            _ => 0.0,
        };
        start.point = self.layout.names.iter().map(guess).collect();
        start
    }

    pub fn start_holding(&self, point: Vec<f64>, held: &[(usize, f64)]) -> Start {
        let mut start = self.problem.start(point);
        held.iter().for_each(|&(index, value)| start.bounds[index] = (value, value));
        start
    }

    /// The free parameters that a contained model lacks, each with the value at which it drops out.
    pub fn droppable(&self) -> Vec<(usize, f64)> {
        let dropped = |(index, name): (usize, &&str)| {
            let value = match *name {
                "a" | "beta" | "gamma" => 0.0,
                "delta" => 2.0,
                "nu" => 1.0 / MAX_NU,
                _ => return None,
            };
            let (low, high) = self.problem.bounds[index];
            (low < high && (low..=high).contains(&value)).then_some((index, value))
        };
        self.layout.names.iter().enumerate().filter_map(dropped).collect()
    }

    /// Gives some of these starts with `mu` held at the commonest return, and as many whose variance collapses onto it.
    pub fn on_ties(&self, starts: &[Start], sorted: &[f64]) -> Vec<Start> {
        let ties = sorted.chunk_by(|a, b| a == b).max_by_key(|ties| ties.len());
        let Some(&[value, _, _, ..]) = ties.filter(|_| self.layout.fixed_at("mu").is_none()) else { return Vec::new() };
        let collapsed = |(&name, &value): (&&str, &f64)| match name {
            _ if self.layout.template.form == Form::Log => value,
            "a" | "omega" | "beta" => 0.0,
            "alpha" => 1.0 + 10.0 * value,
            "gamma" if self.layout.gamma_is_fall_response => 1.0 + 10.0 * value,
            "nu" => 0.45,
            _ => value,
        };
        let both =
            |start: &Start| [start.point.clone(), self.layout.names.iter().zip(&start.point).map(collapsed).collect()];
        starts.iter().take(SCATTERED).flat_map(both).map(|point| self.start_holding(point, &[(MU, value)])).collect()
    }

    /// Starts that hold `mu` at the returns near it.
    pub fn kinks(&self, optimum: &Optimum, sorted: &[f64]) -> Vec<Start> {
        let count = match self.layout.template.form {
            Form::Log if self.layout.fixed_at("mu").is_none() && !optimum.converged => 2,
            _ if self.has_kinks(optimum) => KINKS,
            _ => 0,
        };
        let first = sorted.partition_point(|&value| value < optimum.point[MU]).saturating_sub(count / 2);
        // The lowest power has optima of its own, where the kinks are sharpest.
        let mut points = vec![optimum.point.clone()];
        if let Some(delta) =
            self.layout.position("delta").filter(|&delta| optimum.point[delta] > self.problem.bounds[delta].0)
        {
            points.push(optimum.point.clone());
            points[1][delta] = self.problem.bounds[delta].0;
        }
        let at = |&mu: &f64| points.iter().map(move |point| self.start_holding(point.clone(), &[(MU, mu)]));
        sorted[first..].iter().take(count).flat_map(at).collect()
    }

    /// A start anywhere that an optimum has been seen: with no memory or a perfect one, no news or violent news.
    pub fn scattered(&self, mut draw: Scatter, sorted: &[f64]) -> Start {
        let form = self.layout.template.form;
        let Sample { mean, deviation, .. } = self.sample;
        // A crash can be put down to the return before it, by a response of almost any size.
        let violent = if form == Form::Square && self.sample.is_ruled_by_one_return() { 300.0 } else { 8.0 };
        let mut news = || [0.0, draw.in_ratio(0.01, 0.5), draw.in_ratio(0.01, 0.5), draw.in_ratio(0.3, violent)];
        let rises = news();
        let falls = news();
        let alpha = draw.one_of(&rises);
        let falls = draw.one_of(&falls);
        let memory = [0.0, draw.between(0.0, 1.0), 1.0 - draw.in_ratio(0.002, 0.3), draw.between(0.5, 1.0), 1.0];
        let damping = draw.one_of(&[1.0, 1.0 + alpha * alpha, 1.0 + alpha.max(falls) * alpha.max(falls)]);
        let beta = if self.layout.position("beta").is_some() { draw.one_of(&memory) / damping } else { 0.0 };
        let middle = sorted[sorted.len() / 2];
        let centres = [*mean, middle, middle + 0.4 * deviation * draw.0.normal(), draw.one_of(sorted)];
        let guess = |name: &&str| match (*name, form) {
            ("mu", _) => draw.one_of(&centres),
            ("a", _) => draw.between(-0.5, 0.5),
            ("omega", Form::Log) => draw.between(-0.1, 0.1),
            ("alpha", Form::Log) => draw.between(-0.2, 1.0) * alpha.clamp(0.2, 2.0),
            ("beta", Form::Log) => beta * draw.one_of(&[1.0, 1.0, -1.0]),
            ("gamma", Form::Log) => draw.between(-0.6, 0.6) * alpha.clamp(0.2, 2.0),
            ("omega", _) => (1.0 - beta).max(0.01) * draw.in_ratio(0.02, 1.5),
            ("alpha", _) => alpha,
            ("beta", _) => beta,
            ("gamma", Form::Square) => falls,
            ("gamma", _) => draw.between(-1.4, 1.4),
            ("delta", _) => draw.in_ratio(0.15, 7.0),
            _ => draw.between(0.0, 0.48),
        };
        let point = self.layout.names.iter().map(guess).collect();
        let held: Vec<_> = self.droppable().into_iter().filter(|_| draw.between(0.0, 1.0) < 0.15).collect();
        self.start_holding(point, &held)
    }
}
