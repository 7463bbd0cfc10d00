//! A fit to returns that a function made itself, by resampling or simulation.

use crate::registry;
use esgkit_core::model::Model;
use esgkit_models::equity::garch::DIST;
use esgkit_numerics::Result;
use esgkit_table::{Frame, Options, keys};

/// Fits a model to log returns, on one thread. The notes stay with the model, and `dist` is ignored by a model that has
/// no choice of distribution.
pub fn refit(name: &str, dist: &str, log_returns: &[f64], periods_per_year: f64, are_decimal: bool) -> Result<Model> {
    let mut options = Options::default()
        .or_else(&keys::INPUT, "log_returns")
        .or_else(&keys::PERIODS_PER_YEAR, &periods_per_year.to_string())
        .or_else(&keys::THREADS, "1")
        .or_else(&DIST, dist);
    if are_decimal {
        options = options.or_else(&keys::UNITS, "decimal");
    }
    registry::fit(name, &Frame::from_numbers(log_returns, 1, &options)?, &options)
}
