//! Zero-coupon inflation swaps, whose rates every market compounds annually.

use super::Curve;
use super::by_term::{self, DATE, History, TERM, USUAL_RATES};
use esgkit_numerics::Result;
use esgkit_table::kind::role;
use esgkit_table::{Kind, Quantity, Source};

pub static KIND: Kind = Kind {
    name: "inflation_swaps",
    roles: &[TERM, DATE, role("rate", Quantity::Quote, "swap_rate annual_rate *swap *rate *inflation *breakeven")],
    value: "rate",
    unnamed: &[&["term", "rate"]],
    may_be_history: true,
    ..Kind::PLAIN
};

/// The terms and the rates, of the last day if there are several.
pub fn read(source: &Source) -> Result<Vec<(f64, f64)>> {
    source.read(&KIND, |listing| {
        let (heading, swaps) = match History::read(listing, USUAL_RATES)? {
            Some(history) => (history.label.clone(), history.latest(listing)),
            None => {
                let terms = by_term::term_column(listing)?;
                let rows = by_term::rows_of_one(listing, &terms);
                let rates = by_term::rates(listing)?;
                (listing.column(rates.column).name.clone(), by_term::points(listing, &rows, &terms, &rates)?)
            }
        };
        let is_quoted_so = !heading.contains("continuous") && !heading.contains("forward");
        ensure!(is_quoted_so, Data, "the rates must be spot rates, compounded annually, as inflation swaps are quoted");
        Curve::new(swaps.iter().copied()).map(|_| swaps)
    })
}
