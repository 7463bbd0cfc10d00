//! The search for the maximum likelihood: a few fixed starts, and many more where the series shows signs of being hard.

use super::layout::Layout;
use super::likelihood::GarchLikelihood;
use super::parameters::MU;
use super::recursion::Form;
use super::starts::SCATTERED;
use crate::equity::returns::{ExtraStarts, SHORT_SAMPLE, Sample};
use esgkit_core::estimate::{Estimate, Mapped, Problem, SAME_LOGLIK, StandardErrors};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::optimise::{Likelihood, Optimum, Start, maximise};
use esgkit_numerics::stats::correlation::product;
use esgkit_numerics::stats::sample;

pub fn estimate(
    layout: &Layout,
    sample: &Sample,
    extra: ExtraStarts,
    errors: StandardErrors,
    isa: Isa,
    threads: usize,
) -> Result<Estimate> {
    let bounds_fall_response = layout.template.form == Form::Square
        && layout.position("gamma").is_some()
        && layout.fixed_at("alpha").or(layout.fixed_at("gamma")).is_none();
    let bounded = Layout { gamma_is_fall_response: bounds_fall_response, ..layout.clone() };
    let likelihoods = [layout, &bounded].map(|layout| {
        let has_a = layout.position("a").is_some();
        Mapped(GarchLikelihood { sample, template: layout.template, has_a, isa }, move |point: &[f64]| {
            layout.expand(point)
        })
    });
    let narrow = Multistart::new(layout, sample, &likelihoods[0]);
    let mut wide = Multistart::new(&bounded, sample, &likelihoods[1]);
    wide.problem.threads = threads;

    let optima = narrow.problem.optima(&narrow.starts())?;
    let best = narrow.released(optima[0].clone())?;
    let found = layout.model(&best.point);
    let is_valid = !bounds_fall_response || found.alpha + found.gamma >= 0.0;
    if is_valid && !extra.are_wanted() && !narrow.is_hard(&best, &optima) {
        return narrow.estimate(&best, errors);
    }
    let moved = |optimum: &Optimum| {
        let mut optimum = optimum.clone();
        if let Some((alpha, gamma)) =
            layout.position("alpha").zip(layout.position("gamma")).filter(|_| bounds_fall_response)
        {
            optimum.point[gamma] += optimum.point[alpha];
        }
        optimum
    };
    // An optimiser run in egarch's likelihood that does not converge has run into the edge of the invertible points.
    let is_usable = is_valid && (best.converged || layout.template.form != Form::Log);
    match wide.search_widely(optima.iter().chain([&best]).map(moved).collect(), extra)? {
        Some(optimum)
            if !is_usable || optimum.value > best.value + if best.converged { SAME_LOGLIK } else { -SAME_LOGLIK } =>
        {
            wide.estimate(&optimum, errors)
        }
        _ => narrow.estimate(&best, errors),
    }
}

/// A likelihood in one layout of its parameters, which is optimised from several starts. `mu` is first in every layout.
pub struct Multistart<'a> {
    pub layout: &'a Layout,
    pub sample: &'a Sample,
    pub problem: Problem<'a>,
}

impl<'a> Multistart<'a> {
    fn new(layout: &'a Layout, sample: &'a Sample, likelihood: &'a dyn Likelihood) -> Self {
        Self { layout, sample, problem: Problem::new(likelihood, &layout.names, &layout.bounds(), &layout.held()) }
    }

    /// Optimises once more from a contained model's optimum, with nothing held.
    fn released(&self, optimum: Optimum) -> Result<Optimum> {
        if optimum.converged && self.droppable().iter().all(|&(index, value)| optimum.point[index] != value) {
            return Ok(optimum);
        }
        Ok(self.problem.optima(&[self.problem.start(optimum.point)])?.swap_remove(0))
    }

    /// Whether the series is short, is ruled by one return, is stale or shows little clustering, or the first starts disagree.
    fn is_hard(&self, best: &Optimum, optima: &[Optimum]) -> bool {
        let returns = &self.sample.returns;
        let has_weak_memory = self.layout.position("beta").is_some_and(|beta| {
            optima.iter().any(|optimum| optimum.point[beta] == 0.0 && optimum.value > best.value - 5.0)
        });
        returns.len() < SHORT_SAMPLE
            || self.sample.is_ruled_by_one_return()
            || 100 * returns.windows(2).filter(|pair| pair[0] == pair[1]).count() > returns.len()
            || has_weak_memory
            || !best.converged
            || self.has_kinks(best)
            || optima.iter().filter(|optimum| optimum.value > best.value - 1e-3).count() < 3
    }

    /// A power near 1 or below it gives the likelihood a kink wherever `mu` equals a return, and each may be an optimum.
    pub fn has_kinks(&self, optimum: &Optimum) -> bool {
        self.layout.fixed_at("mu").is_none() && self.layout.model(&optimum.point).delta < 1.05
    }

    /// Searches from many scattered starts, and goes on from the optima already found.
    fn search_widely(&self, found: Vec<Optimum>, extra: ExtraStarts) -> Result<Option<Optimum>> {
        let sorted = sample::sorted(&self.sample.returns);
        let effort = if self.sample.is_ruled_by_one_return() { 2 } else { 1 };
        let draws = extra.draws(effort * SCATTERED * (self.layout.names.len() - 2));
        let mut starts: Vec<Start> = draws.map(|draw| self.scattered(draw, &sorted)).collect();
        starts.extend(self.on_ties(&starts, &sorted));
        let mut optima = self.problem.survey(&starts, found)?;
        let mut loglik = f64::NEG_INFINITY;
        while self.layout.template.form != Form::Square
            && optima.first().is_some_and(|optimum| optimum.value > loglik + 1e-3)
        {
            loglik = optima[0].value;
            optima.truncate(32);
            let kinks: Vec<Start> = optima.iter().take(4).flat_map(|optimum| self.kinks(optimum, &sorted)).collect();
            optima = self.problem.survey(&kinks, optima)?;
            if self.layout.template.form == Form::Log {
                break;
            }
        }
        if let Some(best) = optima.first_mut() {
            *best = self.snapped_to_kink(best)?;
        }
        Ok(optima.into_iter().find(|optimum| optimum.converged || self.layout.template.form != Form::Log))
    }

    /// An optimiser run that frees `mu` stalls just beside a kink. The kink itself is the optimum, if it is as high.
    fn snapped_to_kink(&self, optimum: &Optimum) -> Result<Optimum> {
        let can_be_kink = self.layout.template.form != Form::Square && self.layout.fixed_at("mu").is_none();
        let distance = |value: &f64| (value - optimum.point[MU]).abs();
        let nearest = self.sample.returns.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_stalled = |mu: &f64| !optimum.converged || distance(mu) < 1e-9 * self.sample.deviation;
        let Some(mu) = nearest.filter(|mu| can_be_kink && is_stalled(mu)) else { return Ok(optimum.clone()) };
        let ends = maximise(self.problem.likelihood, &[self.start_holding(optimum.point.clone(), &[(MU, mu)])])?;
        let is_optimum = |end: &Optimum| end.converged && end.value > optimum.value - 1e-3;
        Ok(ends.into_iter().find(is_optimum).unwrap_or_else(|| optimum.clone()))
    }

    fn estimate(&self, optimum: &Optimum, errors: StandardErrors) -> Result<Estimate> {
        let Layout { positions, fixed, template, .. } = self.layout;
        let optimum = &self.snapped_to_kink(optimum)?;
        let mut problem =
            Problem { names: self.problem.names.clone(), bounds: self.problem.bounds.clone(), ..self.problem };
        // At a kink the curvature says nothing, so `mu` is reported as on a bound.
        if template.form != Form::Square && fixed[MU].is_none() && self.sample.returns.contains(&optimum.point[MU]) {
            problem.bounds[MU].0 = optimum.point[MU];
        }
        let mut estimate = problem.estimate(optimum, errors)?;
        let (values, jacobian) = self.layout.expand(&estimate.values);
        let jacobian = jacobian.select_rows(positions);
        estimate.values =
            positions.iter().zip(fixed).map(|(&position, fixed)| fixed.unwrap_or(values[position])).collect();
        estimate.covariance =
            estimate.covariance.map(|inner| product(&product(&jacobian, &inner), &jacobian.transpose()));
        Ok(estimate)
    }
}
