//! The search for the highest peak: a few fixed starts, and many more where the series shows signs of being hard.
//!
//! Some starts hold a parameter where it drops out, so that no model fits worse than one that it contains.

use super::layout::{Layout, MOST_NU};
use super::likelihood::GarchLikelihood;
use super::recursion::Form;
use crate::equity::returns::{ExtraStarts, SHORT_SAMPLE, Sample, Scatter};
use esgkit_core::estimate::{Estimate, Mapped, Problem, SAME_HEIGHT, StandardErrors};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::optimise::{Likelihood, Peak, Start, climb};
use esgkit_numerics::stats::correlation::product;
use esgkit_numerics::stats::sample;

/// Starting values of `alpha` and `beta`.
const STARTS: [(f64, f64); 4] = [(0.09, 0.89), (0.15, 0.7), (0.04, 0.95), (0.3, 0.1)];
/// From this many observations the likelihood seldom has several peaks, and one start serves each contained model.
const LONG_SAMPLE: usize = 2000;
/// The scattered starts of a wide search, for each parameter beyond the first two.
const SCATTERED: usize = 32;
/// The returns nearest to `mu` that are tried as its value, where the likelihood has a corner at each.
const CORNERS: usize = 24;

pub fn estimate(
    layout: &Layout,
    sample: &Sample,
    extra: ExtraStarts,
    errors: StandardErrors,
    isa: Isa,
    threads: usize,
) -> Result<Estimate> {
    let has_edge = layout.blank.form == Form::Square
        && layout.place("gamma").is_some()
        && layout.fixed_at("alpha").or(layout.fixed_at("gamma")).is_none();
    let bounded = Layout { moves_falls: has_edge, ..layout.clone() };
    let likelihood = |layout| {
        let layout: &Layout = layout;
        let has_a = layout.place("a").is_some();
        Mapped(GarchLikelihood { sample, blank: layout.blank, has_a, isa }, move |point: &[f64]| layout.expand(point))
    };
    let likelihoods = [likelihood(layout), likelihood(&bounded)];
    let (usual, mut wide) =
        (Search::new(layout, sample, &likelihoods[0]), Search::new(&bounded, sample, &likelihoods[1]));
    wide.problem.threads = threads;

    let peaks = usual.problem.peaks(&usual.starts())?;
    let best = usual.freed(peaks[0].clone())?;
    let found = layout.model(&best.point);
    let is_valid = !has_edge || found.alpha + found.gamma >= 0.0;
    if is_valid && !extra.are_wanted() && !usual.is_hard(&best, &peaks) {
        return usual.estimate(&best, errors);
    }
    let moved = |peak: &Peak| {
        let mut peak = peak.clone();
        if let Some((alpha, gamma)) = layout.place("alpha").zip(layout.place("gamma")).filter(|_| has_edge) {
            peak.point[gamma] += peak.point[alpha];
        }
        peak
    };
    // A climb in egarch's likelihood that does not converge has run into the edge of the invertible points.
    let is_usable = is_valid && (best.converged || layout.blank.form != Form::Log);
    match wide.highest(peaks.iter().chain([&best]).map(moved).collect(), extra)? {
        Some(peak)
            if !is_usable || peak.value > best.value + if best.converged { SAME_HEIGHT } else { -SAME_HEIGHT } =>
        {
            wide.estimate(&peak, errors)
        }
        _ => usual.estimate(&best, errors),
    }
}

struct Search<'a> {
    layout: &'a Layout,
    sample: &'a Sample,
    problem: Problem<'a>,
}

impl<'a> Search<'a> {
    fn new(layout: &'a Layout, sample: &'a Sample, likelihood: &'a dyn Likelihood) -> Self {
        Self { layout, sample, problem: Problem::new(likelihood, &layout.names, &layout.bounds(), &layout.held()) }
    }

    fn starts(&self) -> Vec<Start> {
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
        let mut start = self.holding(Vec::new(), held);
        let within = |name: &str, value: f64| {
            self.layout.place(name).map_or(0.0, |i| value.clamp(start.bounds[i].0, start.bounds[i].1))
        };
        let (alpha, beta) = (within("alpha", alpha), within("beta", beta));
        let guess = |name: &&str| match *name {
            "mu" => self.sample.mean,
            "omega" if self.layout.blank.form != Form::Log => (1.0 - alpha - beta).max(0.01),
            "alpha" => alpha,
            "beta" => beta,
            "delta" => 1.5,
            "nu" => 1.0 / 8.0,
            _ => 0.0,
        };
        start.point = self.layout.names.iter().map(guess).collect();
        start
    }

    fn holding(&self, point: Vec<f64>, held: &[(usize, f64)]) -> Start {
        let mut start = self.problem.start(point);
        held.iter().for_each(|&(index, value)| start.bounds[index] = (value, value));
        start
    }

    /// The free parameters that a contained model lacks, each with the value at which it drops out.
    fn droppable(&self) -> Vec<(usize, f64)> {
        let dropped = |(index, name): (usize, &&str)| {
            let value = match *name {
                "a" | "beta" | "gamma" => 0.0,
                "delta" => 2.0,
                "nu" => 1.0 / MOST_NU,
                _ => return None,
            };
            let (low, high) = self.problem.bounds[index];
            (low < high && (low..=high).contains(&value)).then_some((index, value))
        };
        self.layout.names.iter().enumerate().filter_map(dropped).collect()
    }

    /// A contained model's peak is climbed once more, with nothing held.
    fn freed(&self, peak: Peak) -> Result<Peak> {
        if peak.converged && self.droppable().iter().all(|&(index, value)| peak.point[index] != value) {
            return Ok(peak);
        }
        Ok(self.problem.peaks(&[self.problem.start(peak.point)])?.swap_remove(0))
    }

    /// Whether the series is short, is ruled by one return, is stale or shows little clustering, or the first starts disagree.
    fn is_hard(&self, best: &Peak, peaks: &[Peak]) -> bool {
        let returns = &self.sample.returns;
        let has_weak_memory = self
            .layout
            .place("beta")
            .is_some_and(|beta| peaks.iter().any(|peak| peak.point[beta] == 0.0 && peak.value > best.value - 5.0));
        returns.len() < SHORT_SAMPLE
            || self.sample.is_ruled_by_one_return()
            || 100 * returns.windows(2).filter(|pair| pair[0] == pair[1]).count() > returns.len()
            || has_weak_memory
            || !best.converged
            || self.has_corners(best)
            || peaks.iter().filter(|peak| peak.value > best.value - 1e-3).count() < 3
    }

    /// A power near 1 or below it gives the likelihood a corner wherever `mu` equals a return, and each may be a peak.
    fn has_corners(&self, peak: &Peak) -> bool {
        self.layout.fixed_at("mu").is_none() && self.layout.model(&peak.point).delta < 1.05
    }

    /// The wide search, which also goes on from the peaks already found.
    fn highest(&self, found: Vec<Peak>, extra: ExtraStarts) -> Result<Option<Peak>> {
        let sorted = sample::sorted(&self.sample.returns);
        let effort = if self.sample.is_ruled_by_one_return() { 2 } else { 1 };
        let draws = extra.draws(effort * SCATTERED * (self.layout.names.len() - 2));
        let mut starts: Vec<Start> = draws.map(|draw| self.scattered(draw, &sorted)).collect();
        starts.extend(self.on_ties(&starts, &sorted));
        let mut peaks = self.problem.survey(&starts, found)?;
        let mut height = f64::NEG_INFINITY;
        while self.layout.blank.form != Form::Square && peaks.first().is_some_and(|peak| peak.value > height + 1e-3) {
            height = peaks[0].value;
            peaks.truncate(32);
            let corners: Vec<Start> = peaks.iter().take(4).flat_map(|peak| self.corners(peak, &sorted)).collect();
            peaks = self.problem.survey(&corners, peaks)?;
            if self.layout.blank.form == Form::Log {
                break;
            }
        }
        if let Some(highest) = peaks.first_mut() {
            *highest = self.settled_on_corner(highest)?;
        }
        Ok(peaks.into_iter().find(|peak| peak.converged || self.layout.blank.form != Form::Log))
    }

    /// A climb that frees `mu` stalls just beside a corner. The corner itself is the peak, if it is as high.
    fn settled_on_corner(&self, peak: &Peak) -> Result<Peak> {
        let can_be_corner = self.layout.blank.form != Form::Square && self.layout.fixed_at("mu").is_none();
        let distance = |value: &f64| (value - peak.point[0]).abs();
        let nearest = self.sample.returns.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_stalled = |mu: &f64| !peak.converged || distance(mu) < 1e-9 * self.sample.deviation;
        let Some(mu) = nearest.filter(|mu| can_be_corner && is_stalled(mu)) else { return Ok(peak.clone()) };
        let ends = climb(self.problem.likelihood, &[self.holding(peak.point.clone(), &[(0, mu)])])?;
        let is_peak = |end: &Peak| end.converged && end.value > peak.value - 1e-3;
        Ok(ends.into_iter().find(is_peak).unwrap_or_else(|| peak.clone()))
    }

    /// Some of the same starts with `mu` held at the commonest return, and as many whose variance collapses onto it.
    fn on_ties(&self, starts: &[Start], sorted: &[f64]) -> Vec<Start> {
        let ties = sorted.chunk_by(|a, b| a == b).max_by_key(|ties| ties.len());
        let Some(&[value, _, _, ..]) = ties.filter(|_| self.layout.fixed_at("mu").is_none()) else { return Vec::new() };
        let collapsed = |(&name, &value): (&&str, &f64)| match name {
            _ if self.layout.blank.form == Form::Log => value,
            "a" | "omega" | "beta" => 0.0,
            "alpha" => 1.0 + 10.0 * value,
            "gamma" if self.layout.moves_falls => 1.0 + 10.0 * value,
            "nu" => 0.45,
            _ => value,
        };
        let both =
            |start: &Start| [start.point.clone(), self.layout.names.iter().zip(&start.point).map(collapsed).collect()];
        starts.iter().take(SCATTERED).flat_map(both).map(|point| self.holding(point, &[(0, value)])).collect()
    }

    /// Starts that hold `mu` at the returns near it.
    fn corners(&self, peak: &Peak, sorted: &[f64]) -> Vec<Start> {
        let count = match self.layout.blank.form {
            Form::Log if self.layout.fixed_at("mu").is_none() && !peak.converged => 2,
            _ if self.has_corners(peak) => CORNERS,
            _ => 0,
        };
        let first = sorted.partition_point(|&value| value < peak.point[0]).saturating_sub(count / 2);
        // The lowest power has peaks of its own, where the corners are sharpest.
        let mut points = vec![peak.point.clone()];
        if let Some(delta) =
            self.layout.place("delta").filter(|&delta| peak.point[delta] > self.problem.bounds[delta].0)
        {
            points.push(peak.point.clone());
            points[1][delta] = self.problem.bounds[delta].0;
        }
        let at = |&mu: &f64| points.iter().map(move |point| self.holding(point.clone(), &[(0, mu)]));
        sorted[first..].iter().take(count).flat_map(at).collect()
    }

    /// A start anywhere that a peak has been seen: with no memory or a perfect one, no news or violent news.
    fn scattered(&self, mut draw: Scatter, sorted: &[f64]) -> Start {
        let (form, Sample { mean, deviation, .. }) = (self.layout.blank.form, self.sample);
        // A crash can be put down to the return before it, by a response of almost any size.
        let violent = if form == Form::Square && self.sample.is_ruled_by_one_return() { 300.0 } else { 8.0 };
        let mut news = || [0.0, draw.in_ratio(0.01, 0.5), draw.in_ratio(0.01, 0.5), draw.in_ratio(0.3, violent)];
        let (rises, falls) = (news(), news());
        let (alpha, falls) = (draw.one_of(&rises), draw.one_of(&falls));
        let memory = [0.0, draw.between(0.0, 1.0), 1.0 - draw.in_ratio(0.002, 0.3), draw.between(0.5, 1.0), 1.0];
        let damping = draw.one_of(&[1.0, 1.0 + alpha * alpha, 1.0 + alpha.max(falls) * alpha.max(falls)]);
        let beta = if self.layout.place("beta").is_some() { draw.one_of(&memory) / damping } else { 0.0 };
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
        self.holding(point, &held)
    }

    fn estimate(&self, peak: &Peak, errors: StandardErrors) -> Result<Estimate> {
        let Layout { places, fixed, blank, .. } = self.layout;
        let peak = &self.settled_on_corner(peak)?;
        let mut problem =
            Problem { names: self.problem.names.clone(), bounds: self.problem.bounds.clone(), ..self.problem };
        // At a corner the curvature says nothing, so `mu` is reported as on a bound.
        if blank.form != Form::Square && fixed[0].is_none() && self.sample.returns.contains(&peak.point[0]) {
            problem.bounds[0].0 = peak.point[0];
        }
        let mut estimate = problem.estimate(peak, errors)?;
        let (values, jacobian) = self.layout.expand(&estimate.values);
        let jacobian = jacobian.select_rows(places);
        estimate.values = places.iter().zip(fixed).map(|(&place, fixed)| fixed.unwrap_or(values[place])).collect();
        estimate.covariance =
            estimate.covariance.map(|inner| product(&product(&jacobian, &inner), &jacobian.transpose()));
        Ok(estimate)
    }
}
