//! The report of a fit, as entries of its model.

use super::{Spec, named};
use crate::estimate::Estimate;
use esgkit_table::{Cell, list};

/// The entries that any fit may report.
pub(super) const COMMON_REPORTS: [&str; 9] =
    ["loglik", "n", "k", "converged", "status", "warning", "se", "cov", "start"];

impl Spec {
    pub fn reported(&self, name: &str) -> Option<&Cell> {
        self.report.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// An entry of the report, if it is there and is a number.
    pub fn reported_number(&self, name: &str) -> Option<f64> {
        self.reported(name).and_then(Cell::number)
    }

    pub fn add_report(&mut self, name: impl Into<String>, value: impl Into<Cell>) {
        self.report.push((name.into(), value.into()));
    }

    /// The covariance of two estimates. It is absent where it is zero.
    pub fn covariance(&self, first: &str, second: &str) -> Option<f64> {
        let entry = |a, b| self.reported_number(&format!("cov.{a}.{b}"));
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
            self.params.extend(named(estimate.names.iter().copied().zip(estimate.values.iter().copied())));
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
