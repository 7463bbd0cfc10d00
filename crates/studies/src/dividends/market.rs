//! An invented market for examples, in which yields do predict returns.

use esgkit_numerics::random::Stream;
use esgkit_table::Table;

/// Fifty years of months. Dividends grow steadily, and the price moves as their log yield reverts to its mean.
pub fn simulated_market() -> Table {
    let mut stream = Stream::new(1993, 0);
    let mut table = Table::with_header(["month", "price", "dividend_yield_pct", "cpi"]);
    let mut dividends = 35.0;
    let mut cpi = 100.0;
    let mut excess_yield = 0.0;
    let mut inflation = 0.003;
    let rounded = |value: f64| (100.0 * value).round() / 100.0;
    for month in 0..=600 {
        let dividend_yield = 3.5 * libm::exp(excess_yield);
        let date = format!("{}-{:02}", 1970 + (month + 11) / 12, (month + 11) % 12 + 1);
        table.push(row![date, rounded(100.0 * dividends / dividend_yield), rounded(dividend_yield), rounded(cpi)]);
        inflation = 0.003 + 0.9 * (inflation - 0.003) + 0.001 * stream.normal();
        cpi *= libm::exp(inflation);
        dividends *= libm::exp(inflation + 0.001 + 0.012 * stream.normal());
        excess_yield = 0.985 * excess_yield + 0.042 * stream.normal();
    }
    table
}
