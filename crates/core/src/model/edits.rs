//! Finds a fitted parameter that was typed over, after which the report of the fit describes another model.
//!
//! A stored fit carries a checksum of its estimates. It is a weighted sum of their logarithms, so that it survives the
//! rounding of a spreadsheet's CSV, and moves when any estimate does by more than about a part in ten thousand.

use super::format::{FORMAT, UNMARKED_BLOCK};
use super::{Spec, block};
use esgkit_numerics::Result;
use esgkit_numerics::check::significant_digits;
use esgkit_table::Cell;

const MODULUS: f64 = 100.0;

impl Spec {
    /// Each parameter that has a standard error, with that error.
    fn estimates(&self) -> impl Iterator<Item = (f64, f64)> {
        let error = |name: &str| self.reported_number(&format!("se.{name}"));
        self.params
            .iter()
            .filter(|_| !self.report.is_empty())
            .filter_map(move |(name, value)| Some((*value, error(name)?)))
    }

    /// The checksum, if the model has standard errors. It covers the same parameters whether or not those are kept.
    fn checksum(&self) -> Option<f64> {
        self.estimates().next()?;
        Some(self.sum_of_logarithms())
    }

    /// The report of the fit, with its checksum.
    pub(super) fn stored_report(&self) -> impl Iterator<Item = (String, Cell)> {
        self.report.iter().cloned().chain(self.checksum().map(|sum| ("checksum".into(), sum.into())))
    }

    fn sum_of_logarithms(&self) -> f64 {
        // The weights differ, so that two values cannot be exchanged unseen.
        let term =
            |(place, (_, value)): (usize, &(_, f64))| (1.0 + (place % 7) as f64 / 7.0) * libm::asinh(value * 1e12);
        let sum: f64 = self.params.iter().enumerate().map(term).filter(|term| term.is_finite()).sum();
        (sum.rem_euclid(MODULUS) * 1e6).round() / 1e6
    }

    /// Whether a parameter has changed since the model was stored. Formats 1 and 2 had no checksum, and there a round
    /// estimate beside a standard error in full is what shows it.
    fn was_edited(&self, checksum: Option<f64>) -> bool {
        let Some(stored) = checksum else {
            let is_typed = |(value, error)| significant_digits(value) <= 5 && significant_digits(error) >= 9;
            return self.estimates().any(is_typed);
        };
        let distance = (stored - self.sum_of_logarithms()).rem_euclid(MODULUS);
        distance.min(MODULUS - distance) > 1e-4 + 1e-5 * self.params.len() as f64
    }
}

/// What has been done to a model since it was stored, as far as its entries so far show.
#[derive(Default)]
pub(super) struct Edits {
    pub checksum: Option<f64>,
    /// Whether the stored entries have ended and been checked, so that any others are overrides.
    pub is_checked: bool,
    /// Whether a parameter was overridden or typed over.
    pub is_edited: bool,
    /// Whether a part of the state was overridden.
    pub has_own_state: bool,
}

impl Edits {
    /// Checks a model whose stored entries end here.
    pub fn end_of_stored(&mut self, spec: &mut Spec, format: usize) -> Result<()> {
        self.check(spec)?;
        if format == UNMARKED_BLOCK {
            block::check_unmarked(spec)?;
        }
        if format < FORMAT {
            spec.mark_state_as_fitted();
        }
        Ok(())
    }

    /// Compares the parameters with what was stored, once.
    pub fn check(&mut self, spec: &mut Spec) -> Result<()> {
        if !std::mem::replace(&mut self.is_checked, true) {
            restore_errors(spec)?;
            self.is_edited |= spec.was_edited(self.checksum);
        }
        Ok(())
    }
}

/// A block selected without its header has lost its standard errors, but not their squares.
fn restore_errors(spec: &mut Spec) -> Result<()> {
    if spec.report.is_empty() {
        return Ok(());
    }
    for index in 0..spec.params.len() {
        let name = spec.params[index].0.clone();
        if let (None, Some(variance)) = (spec.reported(&format!("se.{name}")), spec.covariance(&name, &name)) {
            ensure!(variance >= 0.0, Model, "cov.{name}.{name} is a variance, so it cannot be negative");
            spec.add_report(format!("se.{name}"), variance.sqrt());
        }
    }
    Ok(())
}
