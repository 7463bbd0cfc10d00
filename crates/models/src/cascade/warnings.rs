//! Warnings for parameters that describe their history well, and are unusual in a projection.

use super::parameters::Cascade;
use super::presets;
use super::series::CASH_RETURN;
use super::state::{Slot, State};
use esgkit_core::model::process::Setup;

/// The standard normal that one scenario in 100,000 passes.
const RARE_NORMAL: f64 = 4.265;
/// The log of a growth of 1,000 times. The scenarios rarer still, which any large set has, then take over the mean.
const DOMINANT_GROWTH: f64 = 6.9;
/// A short rate that multiplies cash by seven in a year, and the one that a remedy aims below.
const EXPLOSIVE_RATE: f64 = 2.0;
const SAFE_RATE: f64 = 0.75;

/// Gives the warnings that apply. That of [`explosive_cash`] does only if a series that was asked for holds cash.
pub fn warn(cascade: &Cascade, explosive_cash: Option<String>, setup: &Setup) {
    if let Some(inflation) = cascade.inflation.filter(|inflation| presets::is_historical_mean(inflation.mu)) {
        setup.notes.warn(format!(
            "inflation tends to {:.1}% a year, South Africa's past average, which section 10 of Şahin and Levitan's paper cautions against projecting; give the model your own mean, such as mu_q=0.045",
            100.0 * inflation.mu
        ));
    }
    if let Some(warning) = explosive_cash.filter(|_| shows_cash(cascade, setup.series)) {
        setup.notes.warn(warning);
    }
}

fn shows_cash(cascade: &Cascade, series: &[String]) -> bool {
    let mixes = cascade
        .mixes
        .iter()
        .filter(|mix| mix.holdings.iter().any(|&(asset, weight)| asset == CASH_RETURN && weight > 0.0));
    let holders: Vec<&str> = mixes.map(|mix| mix.name.as_str()).chain(["cash"]).collect();
    let holds_cash = |name: &String| {
        let stem = name.strip_suffix("_total_return").or(name.strip_suffix("_real_return"));
        name == "all" || stem.is_some_and(|stem| holders.contains(&stem))
    };
    series.is_empty() || series.iter().any(holds_cash)
}

/// The warning for a projection in which cash has no usable mean.
///
/// Cash grows by the exponential of a lognormal rate, so rare scenarios take over its mean once that rate is volatile.
pub fn explosive_cash(cascade: &Cascade, start: &State, steps: usize) -> Option<String> {
    let spread = cascade.log_spread?;
    let borrowed = cascade.spread_on_long_normal;
    let usual = cascade.long_rate?.usual(cascade.inflation.map_or(0.0, |inflation| inflation.mu));
    let long_rate = usual.abs().max(start[Slot::LongRate as usize].abs());
    let deviation = libm::hypot(spread.sigma, borrowed);
    // The log spread's mean, and its variance for shocks of size 1.
    let mut mean = start[Slot::LogSpread as usize];
    let mut variance = 0.0;
    let mut explosive_growth = 0.0;
    let mut safe_deviation = f64::INFINITY;
    for _ in 0..steps.div_ceil(cascade.steps_per_year) {
        mean = spread.mu + spread.a * (mean - spread.mu);
        variance = spread.a * spread.a * variance + 1.0;
        let reach = RARE_NORMAL * f64::sqrt(variance);
        let rare_rate = long_rate * libm::exp(reach * deviation - mean);
        explosive_growth += if rare_rate > EXPLOSIVE_RATE { rare_rate } else { 0.0 };
        safe_deviation = safe_deviation.min((libm::log(SAFE_RATE / long_rate) + mean) / reach);
    }
    let safe_sigma = (100.0 * (safe_deviation * safe_deviation.abs() - borrowed * borrowed).sqrt()).floor() / 100.0;
    let remedy =
        if safe_sigma > 0.0 { format!(", or give the model sigma_b={safe_sigma} or less") } else { String::new() };
    (explosive_growth > DOMINANT_GROWTH).then(|| {
        format!(
            "the short rate is so volatile that rare scenarios pass {}% a year, so cash has no mean; years of rates near zero in the data do this, so fit to a period without them{remedy}",
            100.0 * EXPLOSIVE_RATE
        )
    })
}
