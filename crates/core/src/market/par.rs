//! A curve from par swaps or bond yields, one knot at a time.

use super::{Curve, schedule};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, roots};

/// The curve, linear in rate times term between the quotes' terms, on which each quote's coupons and principal cost 1.
pub fn bootstrap(quotes: &[(f64, f64)], coupons_per_year: f64) -> Result<Curve> {
    // Checks the terms and the rates.
    Curve::new(quotes.iter().copied())?;
    let mut points: Vec<(f64, f64)> = Vec::new();
    for &(term, rate) in quotes {
        ensure!(term <= 200.0, Data, "a par rate's term may be at most 200 years, not {}", show(term));
        let known = Curve::new(points.iter().copied());
        let (from, growth) = points.last().map_or((0.0, 0.0), |&(from, rate)| (from, from * rate));
        let (paid, later): (Vec<_>, Vec<_>) =
            schedule(term, coupons_per_year, 0.0).into_iter().partition(|&(date, _)| date <= from);
        let earlier: f64 =
            known.map_or(0.0, |curve| paid.iter().map(|&(date, period)| rate * period * curve.discount(date)).sum());
        let quote = || format!("the par rate of {} at {} years", show(rate), show(term));
        ensure!(
            earlier < 1.0,
            NoSolution,
            "{} implies a negative discount factor, as its earlier coupons alone cost more than par; check it",
            quote()
        );
        let excess = |forward: f64| {
            let discount = |date: f64| libm::exp(-growth - forward * (date - from));
            earlier + later.iter().map(|&(date, period)| rate * period * discount(date)).sum::<f64>() + discount(term)
                - 1.0
        };
        let forward = roots::between("forward rate", -1.0, 2.0, excess).map_err(|error| error.within(quote()))?;
        points.push((
            term,
            check::rate(&format!("the zero rate that {} implies", quote()), (growth + forward * (term - from)) / term)?,
        ));
    }
    Curve::new(points)
}
