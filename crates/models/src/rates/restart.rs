//! The curve on which rates start again from a point of a scenario.
//!
//! It is exact at every month for 60 years, at every later year, and wherever the first curve had a point. Gaussian
//! factors start again from 0 on it, since the model's bond prices depend on nothing else.

use super::gaussian::{Gaussian, dot};
use super::nominal::{CURVE_REACH, EXTRAPOLATE_FROM};
use super::simulate::FACTOR_SLOTS;
use crate::terms::LONGEST_TERM;
use esgkit_core::market::Curve;
use esgkit_core::model::Spec;
use esgkit_numerics::Result;

const MONTHLY_YEARS: u32 = 60;

/// The terms of the curve that follows this one after so many years, with any further ones that a model needs.
pub fn terms_after(first: &Curve, years: f64, further: &[f64]) -> Vec<f64> {
    let months = (1..=12 * MONTHLY_YEARS).map(|month| f64::from(month) / 12.0);
    let later_years = (MONTHLY_YEARS + 1..=LONGEST_TERM as u32).map(f64::from);
    let is_on_grid = |term: f64| {
        let per_year = if term < f64::from(MONTHLY_YEARS) { 12.0 } else { 1.0 };
        (term - (term * per_year).round() / per_year).abs() < 1e-6
    };
    let own = first.points().map(|(term, _)| term - years).chain(further.iter().copied());
    let own = own.filter(|&term| term > 0.0 && term < LONGEST_TERM && !is_on_grid(term));
    let mut terms: Vec<f64> = months.chain(later_years).chain(own).collect();
    terms.sort_by(f64::total_cmp);
    terms.dedup_by(|later, earlier| *later - *earlier < 1e-9);
    terms
}

/// Gives a model the curve that follows its first after so many years. It can be trusted only as far as the first could.
pub fn move_curve(spec: &mut Spec, first: &Curve, curve: &Curve, years: f64) {
    let reach = match spec.optional(EXTRAPOLATE_FROM.name) {
        Some(from) if first.ends_at(from) => f64::INFINITY,
        _ => spec.optional(CURVE_REACH.name).unwrap_or(first.reach()),
    };
    spec.params.retain(|(name, _)| ![EXTRAPOLATE_FROM.name, CURVE_REACH.name].contains(&name.as_ref()));
    if reach.is_finite() {
        spec.set(CURVE_REACH.name, (reach - years).max(0.0));
    }
    spec.set_by_term("curve.", curve.points());
}

impl Gaussian {
    /// The curve after so many years, where the process of these rates has this state.
    pub fn curve_after(&self, years: f64, state: &[f64]) -> Result<Curve> {
        let moments = self.moments(0.0, years);
        let factors = FACTOR_SLOTS.map(|slot| state[slot]);
        Curve::new(terms_after(&self.curve, years, &[]).into_iter().map(|term| {
            let loadings = self.loadings(term);
            (term, (dot(loadings, factors) - self.log_bond(years, &moments, term, loadings)) / term)
        }))
    }
}
