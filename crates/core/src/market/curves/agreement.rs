//! Whether rates say the same as the discount factors beside them. Where they do not, one of the two is stale.

use crate::market::{Curve, schedule};

/// What day counts may move a rate by, as a share of it.
const DAY_COUNT: f64 = 0.02;
/// The rounding of a rate in per cent to two decimals, and of a discount factor to four.
const ROUNDING: f64 = 5e-5;
/// No par rate is quoted for longer.
const LONGEST_PAR: f64 = 200.0;

/// Whether some usual convention, from continuous compounding to par rates, gives about this rate at this term.
pub fn is_a_rate_of(curve: &Curve, term: f64, rate: f64) -> bool {
    let zero = curve.growth(term) / term;
    let par = |coupons_per_year: f64| {
        let coupons = schedule(term.min(LONGEST_PAR), coupons_per_year, 0.0);
        (1.0 - curve.discount(term)) / coupons.iter().map(|&(date, period)| period * curve.discount(date)).sum::<f64>()
    };
    let readings = [zero, libm::expm1(zero), par(1.0), par(4.0)];
    let slack = DAY_COUNT * zero.abs() + ROUNDING * (1.0 + 1.0 / (term * curve.discount(term)));
    readings.iter().any(|reading| rate >= reading - slack) && readings.iter().any(|reading| rate <= reading + slack)
}
