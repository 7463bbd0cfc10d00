//! The terms, in years, of the yields, spreads and bonds that the models give.

use esgkit_numerics::Result;
use esgkit_table::terms::term_of;

const SHORTEST_TERM: f64 = 1e-4;
pub const LONGEST_TERM: f64 = 200.0;

pub fn is_usable(term: f64) -> bool {
    (SHORTEST_TERM..=LONGEST_TERM).contains(&term)
}

/// Reads a term such as `10` or `6m`, if it is a usable one.
pub fn parse(text: &str) -> Option<f64> {
    term_of(text).filter(|&term| is_usable(term))
}

/// Reads the term of the series `<kind>.<term>`, such as `zero.10`.
pub fn of_yield(kind: &str, term: &str) -> Result<f64> {
    parse(term).ok_or_else(|| {
        error!(
            Argument,
            "the series {kind}.{term} needs a term from {SHORTEST_TERM} to {LONGEST_TERM} years, as {kind}.10 and {kind}.6m have"
        )
    })
}

/// Sorts some terms, and keeps one of each.
pub fn sorted_distinct(mut terms: Vec<f64>) -> Vec<f64> {
    terms.sort_by(f64::total_cmp);
    terms.dedup();
    terms
}
