//! Values by term, between the terms at which they are given.

use super::quotes::Quote;

/// The quoted volatility at a term within the quoted ones, linear in total variance.
pub fn between(levels: &[(f64, f64)], term: f64) -> Option<f64> {
    let next = levels.partition_point(|level| level.0 < term);
    let (to, high) = *levels.get(next)?;
    let (from, low) = if to == term { return Some(high) } else { levels[next.checked_sub(1)?] };
    let share = (term - from) / (to - from);
    Some((((1.0 - share) * low * low * from + share * high * high * to) / term).sqrt())
}

/// The quoted volatility at a term and a moneyness, from quotes by rising term and moneyness. A smile is linear between
/// its strikes, and beyond.
pub fn on_surface(quotes: &[Quote], term: f64, moneyness: f64) -> Option<f64> {
    let level = |smile: &[Quote]| {
        let next = smile.partition_point(|quote| quote.moneyness < moneyness).min(smile.len() - 1).max(1);
        let low = smile[next - 1];
        let high = smile.get(next)?;
        let slope = (high.volatility - low.volatility) / (high.moneyness - low.moneyness);
        Some((low.years, (low.volatility + slope * (moneyness - low.moneyness)).max(0.0)))
    };
    between(&quotes.chunk_by(|a, b| a.years == b.years).filter_map(level).collect::<Vec<_>>(), term)
}

/// The value at a term: linear between some rising terms, and flat outside them. It is 0 if there are none.
pub fn held_flat(points: &[(f64, f64)], term: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < term);
    match (next.checked_sub(1).map(|last| points[last]), points.get(next)) {
        (Some((from, low)), Some(&(to, high))) => low + (high - low) * (term - from) / (to - from),
        (last, next) => last.or(next.copied()).map_or(0.0, |point| point.1),
    }
}
