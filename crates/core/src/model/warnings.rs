//! The warnings that travel with a model, as entries of its report.
//!
//! `warning.1`, `warning.2` and so on are its fit's. `warning.<parameter>` is made afresh from the parameter's plausible
//! range whenever the model is read, so it goes when the value is mended. Plain `warning` says that the units are suspect.

use super::{Parameter, Spec};
use esgkit_table::Cell;

const PREFIX: &str = "warning.";
/// The entry that says why a fit's returns may not be decimals.
const OF_UNITS: &str = "warning";
/// The status of a model that has a fitted state, but no longer the parameters of that fit.
const EDITED: &str = "edited since its fit";

pub fn is_listed(entry: &str) -> bool {
    entry.starts_with(PREFIX)
}

fn is_of_fit(entry: &str) -> bool {
    entry.strip_prefix(PREFIX).is_some_and(|rest| rest.parse::<usize>().is_ok())
}

impl Spec {
    /// Why the returns of its fit may not have been decimals, if they may not. They then cannot be compounded.
    pub(super) fn units_warning(&self) -> Option<&Cell> {
        self.reported(OF_UNITS)
    }

    /// Records why the returns of a fit may not have been decimals.
    pub fn warn_of_units(&mut self, reason: &str) {
        self.add_report(OF_UNITS, reason);
    }

    /// Adds a warning that every later use of the model repeats.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = Cell::from(warning.into());
        if self.report.iter().all(|(_, known)| *known != warning) {
            let name = (1..).map(|number| format!("{PREFIX}{number}")).find(|name| self.reported(name).is_none());
            self.report.extend(name.map(|name| (name, warning)));
        }
    }

    /// Drops the report of the fit, which no longer describes the model. What still may is kept: its warnings, its
    /// failure, and where its state came from.
    pub fn void_report(&mut self) {
        let has_failed = self.has_failed();
        let is_kept = |name: &str| matches!(name, OF_UNITS | "start") || is_of_fit(name);
        self.report.retain(|(name, _)| is_kept(name) || has_failed && matches!(name.as_str(), "converged" | "status"));
        self.mark_state_as_fitted();
    }

    /// Gives a status to a model that has a state, since a state without one is taken to be the user's own.
    pub(super) fn mark_state_as_fitted(&mut self) {
        if !self.state.is_empty() && !self.starts_from_state() && self.reported("status").is_none() {
            self.report.insert(0, ("status".into(), EDITED.into()));
        }
    }

    /// Whether it comes from a fit that found no estimates.
    pub fn has_failed(&self) -> bool {
        self.reported_number("converged") == Some(0.0)
    }

    /// Brings the warnings into line with the parameters.
    pub(super) fn refresh_warnings(&mut self) {
        self.parts.iter_mut().for_each(|(_, part)| part.refresh_warnings());
        self.report.retain(|(name, _)| !is_listed(name) || is_of_fit(name));
        if self.units_warning().is_some() {
            return;
        }
        let was_fitted = self.reported("n").is_some();
        let can_be_judged = |parameter: &Parameter| self.has_frequency || parameter.annualiser(1.0).is_none();
        for parameter in (self.family.parameters)(&self.settings).into_iter().filter(can_be_judged) {
            // One warning stands for all the points of a curve.
            let mut values = self.params.iter().filter(|(name, _)| parameter.covers(name));
            let warning = values.find_map(|(name, value)| {
                Some((
                    format!("{PREFIX}{name}"),
                    parameter.range_warning(name, *value, self.periods_per_year, was_fitted)?.into(),
                ))
            });
            self.report.extend(warning);
        }
    }

    /// Every warning of the model and its parts.
    pub fn warnings(&self) -> Vec<String> {
        let own = self.report.iter().filter(|(name, _)| name == OF_UNITS || is_listed(name));
        let of_parts = self
            .parts
            .iter()
            .flat_map(|(name, part)| part.warnings().into_iter().map(move |warning| format!("part {name}: {warning}")));
        own.map(|(_, warning)| warning.to_string()).chain(of_parts).collect()
    }
}
