//! At-the-money volatilities by term.

/// The quoted volatility at a term within the quoted ones, linear in total variance.
pub fn between(levels: &[(f64, f64)], term: f64) -> Option<f64> {
    let next = levels.partition_point(|level| level.0 < term);
    let (to, high) = *levels.get(next)?;
    let (from, low) = if to == term { return Some(high) } else { levels[next.checked_sub(1)?] };
    let share = (term - from) / (to - from);
    Some((((1.0 - share) * low * low * from + share * high * high * to) / term).sqrt())
}
