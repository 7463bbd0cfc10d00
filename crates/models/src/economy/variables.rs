//! What a correlation may name: a shock, or a series that moves with one sum of its part's shocks.
//!
//! Shares may so be set against `zero.10` alone. Whatever else moves the curve is then independent of them, so the
//! matrix means the same, and stays valid, however the rates are calibrated.

use super::currency::{BASE, Currency};
use super::part::{Part, owner};
use esgkit_core::model::credit::find_rating;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_numerics::stats::correlation::lower_factor;
use nalgebra::DMatrix;

/// A Brownian motion with variance 1.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub part: usize,
    /// Its weight on each of the economy's motions that it has.
    pub weights: Vec<(usize, f64)>,
    pub is_shock: bool,
}

impl Variable {
    pub fn correlation(&self, other: &Variable, correlations: &DMatrix<f64>) -> f64 {
        let pairs = self.weights.iter().flat_map(|own| other.weights.iter().map(move |theirs| (own, theirs)));
        pairs.map(|(&(i, own), &(j, theirs))| own * theirs * correlations[(i, j)]).sum()
    }

    /// Its correlation with one of the economy's motions.
    pub fn with_motion(&self, motion: usize, correlations: &DMatrix<f64>) -> f64 {
        self.weights.iter().map(|&(own, weight)| weight * correlations[(own, motion)]).sum()
    }
}

/// The part of a series that can be correlated, and how much each of that part's motions moves it today.
pub fn loadings(series: &str, parts: &[Part], currencies: &[Currency]) -> Result<Option<(usize, Vec<f64>)>> {
    let (prefix, key) = SeriesKey::within_currency(series);
    let of_base = match key {
        _ if !prefix.is_empty() => None,
        SeriesKey::Curve(Quote::Zero, _) => currencies[BASE].rates,
        SeriesKey::Curve(Quote::RealZero, _) | SeriesKey::Cpi => currencies[BASE].price_index,
        _ => None,
    };
    let Some(part) = of_base.or_else(|| owner(parts, series)) else { return Ok(None) };
    let loadings = match (parts[part].offers(), key) {
        (Offer::Rates(rates), SeriesKey::Curve(Quote::Zero, term)) => rates.yield_loadings(term),
        (Offer::PriceIndex(_), SeriesKey::Curve(Quote::RealZero, _)) => vec![1.0],
        (Offer::PriceIndex(_), SeriesKey::Cpi) => vec![0.0, 1.0],
        (Offer::Credit(credit), SeriesKey::Spread { rating, .. }) => {
            find_rating(credit.ratings(), rating)?;
            vec![1.0]
        }
        (Offer::Returns, SeriesKey::LogReturn(Some(fund))) if fund == parts[part].name => vec![1.0],
        _ => return Ok(None),
    };
    Ok(Some((part, loadings)))
}

/// Those of some variables that are no sum of the ones before them.
pub fn independent(variables: Vec<Variable>, correlations: &DMatrix<f64>) -> Vec<Variable> {
    let mut kept: Vec<Variable> = Vec::new();
    for variable in variables {
        kept.push(variable);
        let last = kept.len() - 1;
        if lower_factor(&among(&kept, correlations))[(last, last)] < 1e-5 {
            kept.pop();
        }
    }
    kept
}

/// The matrix of the correlations among some variables.
pub fn among(variables: &[Variable], correlations: &DMatrix<f64>) -> DMatrix<f64> {
    let of = |i: usize, j: usize| if i == j { 1.0 } else { variables[i].correlation(&variables[j], correlations) };
    DMatrix::from_fn(variables.len(), variables.len(), |i, j| of(i.max(j), i.min(j)))
}

/// A correlation that is to hold between a variable of one part and a variable of another.
pub struct GivenCorrelation {
    pub first: Variable,
    pub second: Variable,
    pub value: f64,
}

/// The weight of each pair in the least dependence between two parts that gives them all their correlations.
///
/// A pair that follows from those before it has no weight, and so may not get its value.
pub fn least_dependence(wanted: &[GivenCorrelation], correlations: &DMatrix<f64>) -> Vec<f64> {
    let factor = lower_factor(&DMatrix::from_fn(wanted.len(), wanted.len(), |i, j| {
        let one = &wanted[i];
        let other = &wanted[j];
        one.first.correlation(&other.first, correlations) * one.second.correlation(&other.second, correlations)
    }));
    let free: Vec<usize> = (0..wanted.len()).filter(|&pair| factor[(pair, pair)] > 1e-5).collect();
    let mut weights = vec![0.0; wanted.len()];
    for &i in &free {
        weights[i] = (wanted[i].value - (0..i).map(|j| factor[(i, j)] * weights[j]).sum::<f64>()) / factor[(i, i)];
    }
    for &i in free.iter().rev() {
        let later: f64 = (i + 1..wanted.len()).map(|j| factor[(j, i)] * weights[j]).sum();
        weights[i] = (weights[i] - later) / factor[(i, i)];
    }
    weights
}
