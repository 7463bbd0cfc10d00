//! Deterministic volatility: formulas for implied volatility by term and moneyness, fitted to option quotes.

pub mod barrie_hibbert;
pub mod safex;

use esgkit_core::market::black::{self, Contract};
use esgkit_core::model::{Spec, calibration};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::{self, Squares};

/// Black and Scholes's price at the formula's volatility.
fn price(contract: &Contract, volatility: f64) -> Result<f64> {
    let Contract { right, strike, years, forward, discount, .. } = *contract;
    let deviation = if years == 0.0 { 0.0 } else { volatility * years.sqrt() };
    ensure!(
        deviation >= 0.0,
        NoSolution,
        "the model's volatility at this strike and term is {}, which gives no price",
        show(volatility)
    );
    Ok(discount * black::value(right, forward, strike, deviation))
}

/// Gives the model the best parameters that are reached from these starts, and the report of their fit.
fn calibrate(
    spec: &mut Spec,
    evaluate: impl Fn(&[f64]) -> Squares,
    starts: &[Vec<f64>],
    bounds: &[(f64, f64)],
    quotes: usize,
) -> Result<()> {
    calibration::require_enough(spec, quotes, bounds)?;
    let descend = |start: &Vec<f64>| least_squares::descend(|point| Some(evaluate(point)), start, bounds, 1.0);
    let optimum = least_squares::best(starts.iter().map(descend).collect::<Result<Vec<_>>>()?)
        .ok_or_else(|| error!(NoSolution, "the errors are not finite at any starting point; check the fixed values"))?;
    calibration::record(spec, &optimum, bounds, &evaluate(&optimum.point).curvature, quotes);
    Ok(())
}
