//! What the models that are calibrated to option quotes share.

use esgkit_core::market::quotes;
use esgkit_core::model::Spec;
use esgkit_numerics::Result;

/// Checks a value of the option `long_run_volatility`.
pub fn long_run_volatility(given: f64) -> Result<f64> {
    quotes::volatility("option long_run_volatility", given)
}

/// Narrows the bounds of each fixed parameter to its value.
pub fn narrowed(bounds: &[(f64, f64)], fixed: &[Option<f64>]) -> Vec<(f64, f64)> {
    bounds.iter().zip(fixed).map(|(&free, fixed)| fixed.map_or(free, |value| (value, value))).collect()
}

/// The years by which a model has been rolled forward from the date of its quotes.
pub fn years_since_quoted(spec: &Spec) -> Result<f64> {
    let years = spec.state("years").unwrap_or(0.0);
    ensure!((0.0..=1000.0).contains(&years), Model, "state.years must lie from 0 to 1000");
    Ok(years)
}
