//! The own volatility of a lognormal fund or an exchange rate over normal rates, term by term and exactly.

use super::too_low;
use crate::economy::valuation::Valuation;
use esgkit_core::market::Stepwise;
use esgkit_numerics::Result;

/// The volatility up to each term that gives the part these at-the-money volatilities.
pub fn volatilities(valuation: &Valuation, fund: &str, levels: &[(f64, f64)]) -> Result<Vec<(f64, f64)>> {
    let mut points: Vec<(f64, f64)> = Vec::new();
    for &(term, implied) in levels {
        // The total variance is a quadratic in this term's volatility.
        let total = |volatility: f64| {
            let trial = Stepwise::new(&[points.as_slice(), &[(term, volatility)]].concat());
            valuation.total_variance(fund, trial, term).unwrap_or(f64::NAN)
        };
        let none = total(0.0);
        let up = total(1.0);
        let down = total(-1.0);
        let curvature = 0.5 * (up + down) - none;
        let slope = 0.25 * (up - down);
        let at_minimum = (-slope / curvature).max(0.0);
        let wanted = implied * implied * term;
        let minimum = total(at_minimum);
        if wanted < minimum {
            return Err(too_low(fund, term, implied, (minimum / term).sqrt()));
        }
        points.push((term, ((slope * slope + curvature * (wanted - none)).max(0.0).sqrt() - slope) / curvature));
    }
    Ok(points)
}
