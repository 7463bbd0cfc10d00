//! The checks on a calibration to quotes, and its report.

use super::Spec;
use crate::estimate::Estimate;
use crate::market::quotes::Quote;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::optimise::Optimum;
use nalgebra::DMatrix;

/// A model keeps the volatilities that it was calibrated to in entries with this prefix.
pub const QUOTE: &str = "quote.";

/// Gives each quote that a model keeps, as the rest of its entry's name and its volatility.
pub fn quotes(spec: &Spec) -> impl Iterator<Item = (&str, f64)> {
    spec.report.iter().filter_map(|(name, value)| Some((name.strip_prefix(QUOTE)?, value.number()?)))
}

/// A fund keeps at most this many quotes away from the money. Beyond that, each term keeps an even share of its own.
const MAX_KEPT: usize = 500;

/// Keeps a fund's volatilities at the money as `quote.<term>`, and its others as `quote.<term>x<moneyness>`, so that the
/// market tests can judge its fit.
pub fn keep_option_quotes(spec: &mut Spec, levels: &[(f64, f64)], quotes: &[Quote]) {
    for &(term, volatility) in levels {
        spec.add_report(format!("{QUOTE}{}", show(term)), volatility);
    }
    let is_alike = |a: &Quote, b: &Quote| (a.years, a.moneyness) == (b.years, b.moneyness);
    let distinct: Vec<&[Quote]> = quotes.chunk_by(is_alike).filter(|alike| alike[0].moneyness != 1.0).collect();
    let every = distinct.len().div_ceil(MAX_KEPT).max(1);
    for alike in distinct.into_iter().skip(every / 2).step_by(every) {
        let volatility = alike.iter().map(|quote| quote.volatility).sum::<f64>() / alike.len() as f64;
        spec.add_report(format!("{QUOTE}{}x{}", show(alike[0].years), show(alike[0].moneyness)), volatility);
    }
}

/// Gives the option quotes that a fund keeps, by rising term and moneyness.
pub fn option_quotes(spec: &Spec) -> Vec<Quote> {
    let read = |(name, volatility): (&str, f64)| {
        let (years, moneyness) = name.split_once('x').unwrap_or((name, "1"));
        Some(Quote { years: years.parse().ok()?, moneyness: moneyness.parse().ok()?, volatility, scale: 1.0 })
    };
    let mut all: Vec<Quote> = quotes(spec).filter_map(read).collect();
    all.sort_by(Quote::order);
    all
}

/// Refuses a calibration with more free parameters than quotes.
pub fn require_enough(spec: &Spec, quotes: usize, bounds: &[(f64, f64)]) -> Result<()> {
    let name = spec.family.name;
    let free = bounds.iter().filter(|(low, high)| low < high).count();
    ensure!(
        quotes >= free,
        Data,
        "too few quotes: {name} has {free} parameters to fit and {quotes} quotes to fit them to; add quotes or fix some"
    );
    Ok(())
}

/// Takes the parameters and the report from a least-squares fit, given its Jacobian's transpose times itself.
pub fn record(spec: &mut Spec, optimum: &Optimum, bounds: &[(f64, f64)], curvature: &DMatrix<f64>, quotes: usize) {
    record_as(spec.family.required(&spec.settings), spec, optimum, bounds, curvature, quotes);
}

/// Does what [`record`] does, for a fit of the parameters with these names alone.
pub fn record_as(
    names: Vec<&'static str>,
    spec: &mut Spec,
    optimum: &Optimum,
    bounds: &[(f64, f64)],
    curvature: &DMatrix<f64>,
    quotes: usize,
) {
    let sse = -optimum.value;
    let free = (0..names.len()).filter(|&i| bounds[i].0 < bounds[i].1);
    let (interior, on_bound): (Vec<usize>, Vec<usize>) =
        free.partition(|&i| bounds[i].0 < optimum.point[i] && optimum.point[i] < bounds[i].1);
    let estimated = interior.len() + on_bound.len();
    let variance = if quotes > estimated { sse / (quotes - estimated) as f64 } else { 0.0 };
    let is_inside = |i: usize, j: usize| interior.contains(&i) && interior.contains(&j);
    let padded = curvature.map_with_location(|i, j, entry| if is_inside(i, j) { entry } else { f64::from(i == j) });
    let covariance = padded
        .cholesky()
        .map(|factor| factor.inverse().map_with_location(|i, j, entry| entry * variance * f64::from(is_inside(i, j))));
    let estimate = Estimate {
        on_bound: on_bound.iter().map(|&i| names[i]).collect(),
        names,
        values: optimum.point.clone(),
        loglik: 0.0,
        estimated,
        covariance: covariance.filter(|covariance| covariance.iter().all(|entry| entry.is_finite())),
        converged: optimum.converged,
    };
    spec.add_report("sse", sse);
    spec.add_report("rmse", (sse / quotes as f64).sqrt());
    spec.record(&[estimate], quotes);
    spec.report.retain(|(name, _)| name != "loglik");
}
