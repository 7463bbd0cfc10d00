//! The curve on which Gaussian rates start again from a point of a scenario.
//!
//! Given that curve the factors start again from 0, since the model's bond prices depend on nothing else. The curve
//! is exact at every month for 60 years, at every later year, and wherever the first curve had a point.

use super::gaussian::{Gaussian, dot};
use super::simulate::{FACTOR_SLOTS, LONGEST_TERM};
use esgkit_core::market::Curve;
use esgkit_numerics::Result;

const MONTHLY_YEARS: u32 = 60;

impl Gaussian {
    /// The curve after so many years, where the process of these rates has this state.
    pub fn curve_after(&self, years: f64, state: &[f64]) -> Result<Curve> {
        let months = (1..=12 * MONTHLY_YEARS).map(|month| f64::from(month) / 12.0);
        let later_years = (MONTHLY_YEARS + 1..=LONGEST_TERM as u32).map(f64::from);
        let is_on_grid = |term: f64| {
            let per_year = if term < f64::from(MONTHLY_YEARS) { 12.0 } else { 1.0 };
            (term - (term * per_year).round() / per_year).abs() < 1e-6
        };
        let own = self.curve.points().map(|(term, _)| term - years);
        let own = own.filter(|&term| term > 0.0 && term < LONGEST_TERM && !is_on_grid(term));
        let mut terms: Vec<f64> = months.chain(later_years).chain(own).collect();
        terms.sort_by(f64::total_cmp);

        let moments = self.moments(0.0, years);
        let factors = FACTOR_SLOTS.map(|slot| state[slot]);
        Curve::new(terms.into_iter().map(|term| {
            let loadings = self.loadings(term);
            (term, (dot(loadings, factors) - self.log_bond(years, &moments, term, loadings)) / term)
        }))
    }
}
