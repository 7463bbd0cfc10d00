//! The dates of a fixed leg.

use esgkit_numerics::Result;
use esgkit_numerics::check::show;

/// Checks a number of coupons in a year. Peso swaps have the most, as they pay every 28 days.
pub fn coupons_per_year(name: &str, count: f64) -> Result<f64> {
    let is_usable = count.fract() == 0.0 && (1.0..=13.0).contains(&count);
    ensure!(is_usable, Argument, "{name} must be a whole number from 1 to 13, not {}", show(count));
    Ok(count)
}

/// The date and the accrual period of each coupon to `term`, counted back from it. The first period takes up what is
/// left over, and ends no sooner than `earliest`.
pub fn schedule(term: f64, coupons_per_year: f64, earliest: f64) -> Vec<(f64, f64)> {
    let earlier = ((term - earliest.max(1e-6)) * coupons_per_year + 1e-9).floor().max(0.0) as usize;
    let date = |left: usize| term - left as f64 / coupons_per_year;
    (0..=earlier)
        .rev()
        .map(|left| (date(left), if left == earlier { date(left) } else { 1.0 / coupons_per_year }))
        .collect()
}
