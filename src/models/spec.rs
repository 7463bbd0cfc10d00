//! A model as plain data: its family, settings, parameters, state and the report of its fit.

use super::Family;
use crate::data::{Cell, Key, Options, list};
use crate::error::Result;
use crate::numerics::check::show;
use crate::stats::estimate::Estimate;

/// The figures that any fit may report.
pub(super) const COMMON_REPORTS: [&str; 8] = ["loglik", "n", "k", "converged", "status", "warning", "se", "cov"];

/// The choice made for each of a family's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings(pub(super) Vec<(&'static str, &'static str)>);

impl Settings {
    pub fn defaults(family: &Family) -> Self {
        Self(family.settings.iter().map(|key| (key.name, key.default)).collect())
    }

    pub fn from_options(family: &Family, options: &Options) -> Result<Self> {
        family.settings.iter().map(|key| Ok((key.name, options.choice(key)?))).collect::<Result<_>>().map(Self)
    }

    pub fn get(&self, key: &Key) -> &'static str {
        self.0.iter().find(|(name, _)| *name == key.name).map_or(key.default, |(_, choice)| choice)
    }

    /// Whether each choice is the same as the other's, or is `none`.
    pub fn differs_only_by_omission(&self, other: &Settings) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| own == theirs || own.1 == "none")
    }

    pub fn set(&mut self, name: &str, choice: &'static str) {
        self.0.iter_mut().filter(|(known, _)| *known == name).for_each(|setting| setting.1 = choice);
    }
}

#[derive(Clone)]
pub struct Spec {
    pub family: &'static Family,
    pub settings: Settings,
    /// In the family's order.
    pub params: Vec<(&'static str, f64)>,
    pub periods_per_year: f64,
    /// Where the process stood at the end of the data.
    pub state: Vec<(&'static str, f64)>,
    pub report: Vec<(String, Cell)>,
}

impl Spec {
    /// A model whose parameters a fit is about to supply.
    pub fn new(family: &'static Family, settings: Settings, periods_per_year: f64) -> Self {
        Self { family, settings, params: Vec::new(), periods_per_year, state: Vec::new(), report: Vec::new() }
    }

    /// A parameter that only some variants have.
    pub fn optional(&self, name: &str) -> Option<f64> {
        self.params.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    /// A parameter, which is finite.
    pub fn param(&self, name: &str) -> Result<f64> {
        self.optional(name).ok_or_else(|| error!(Model, "model {} has no parameter {name}", self.family.name))
    }

    /// A parameter that must pass a test, which `must` puts in words: "be above 0".
    pub fn checked(&self, name: &str, must: &str, test: impl Fn(f64) -> bool) -> Result<f64> {
        let value = self.param(name)?;
        ensure!(test(value), Model, "parameter {name} must {must}, not {}", show(value));
        Ok(value)
    }

    pub fn non_negative(&self, name: &str) -> Result<f64> {
        self.checked(name, "be 0 or more", |value| value >= 0.0)
    }

    pub fn probability(&self, name: &str) -> Result<f64> {
        self.checked(name, "lie from 0 to 1", |value| (0.0..=1.0).contains(&value))
    }

    /// An autoregressive coefficient of a stationary process.
    pub fn stationary(&self, name: &str) -> Result<f64> {
        self.checked(name, "lie between -1 and 1", |value| value.abs() < 1.0)
    }

    pub fn state(&self, name: &str) -> Option<f64> {
        self.state.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    pub fn reported(&self, name: &str) -> Option<&Cell> {
        self.report.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    pub fn add_report(&mut self, name: impl Into<String>, value: impl Into<Cell>) {
        self.report.push((name.into(), value.into()));
    }

    /// The covariance of two estimates. It is absent where it is zero.
    pub fn covariance(&self, first: &str, second: &str) -> Option<f64> {
        let entry = |a, b| self.reported(&format!("cov.{a}.{b}")).and_then(Cell::number);
        entry(first, second).or_else(|| entry(second, first))
    }

    /// Takes the parameters and the report from independent estimates, made on `observations` in all.
    pub fn record(&mut self, estimates: &[Estimate], observations: usize) {
        self.add_report("loglik", estimates.iter().map(|estimate| estimate.loglik).sum::<f64>());
        self.add_report("n", observations);
        self.add_report("k", estimates.iter().map(|estimate| estimate.estimated).sum::<usize>());
        let converged = estimates.iter().all(|estimate| estimate.converged);
        let mut status = String::from(if converged { "converged" } else { "not converged" });
        let on_bound: Vec<&str> = estimates.iter().flat_map(|estimate| estimate.on_bound.iter().copied()).collect();
        if !on_bound.is_empty() {
            status += &format!(", with {} on a bound", list(on_bound, "and"));
        }
        if estimates.iter().any(|estimate| estimate.covariance.is_none()) {
            status += ", at a point too flat for standard errors";
        }
        self.add_report("converged", usize::from(converged));
        self.add_report("status", status);
        for estimate in estimates {
            self.params.extend(estimate.names.iter().copied().zip(estimate.values.iter().copied()));
            let Some(covariance) = &estimate.covariance else { continue };
            let uncertain: Vec<_> =
                estimate.names.iter().enumerate().filter(|&(i, _)| covariance[(i, i)] > 0.0).collect();
            for (position, &(i, name)) in uncertain.iter().enumerate() {
                self.add_report(format!("se.{name}"), covariance[(i, i)].sqrt());
                for &(j, other) in &uncertain[position..] {
                    self.add_report(format!("cov.{name}.{other}"), covariance[(i, j)]);
                }
            }
        }
    }
}
