//! The arguments that the functions of volatility share, and the table of a surface.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Kind};
use esgkit_core::market::curves::{self, Curves};
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_numerics::Result;
use esgkit_studies::volatility::{self, Grid, Inputs};
use esgkit_table::{Cell, Table};

pub const PRICES: Argument =
    Argument::new("prices", Kind::Data, "The price history, or its returns, oldest first.", "sample:sp500");
pub const TERMS: Argument = Argument::terms("1,5,10");
pub const YEARS: Argument = Argument::new("years", Kind::Number, "The term in years.", "1");
pub const CURVES: Argument = Argument::new(
    "curves",
    Kind::Data,
    "A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a single curve, as the columns term and rate.",
    "",
)
.of(&curves::KIND).or("");
pub const QUOTES: Argument = Argument::new(
    "quotes",
    Kind::Data,
    "Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns years, moneyness and implied_vol; or a volatility surface.",
    "sample:option_quotes",
).of(&quotes::KIND);
pub const OPTIONAL_QUOTES: Argument = QUOTES.shown_as("").or("");
pub const MONEYNESS: Argument =
    Argument::new("moneyness", Kind::List, "The strikes, each divided by the forward price.", "")
        .or("0.8,0.9,1,1.1,1.2");

pub fn terms(call: &Call) -> Result<Vec<f64>> {
    let terms = call.list("terms")?;
    volatility::check_terms(&terms).map(|()| terms)
}

pub fn inputs(call: &Call) -> Result<Inputs> {
    let curves = call.optional_source("curves").map(|source| Curves::read(&source)).transpose()?;
    Inputs::from_options(call.frame("prices")?, curves, &call.options)
}

pub fn quotes(call: &Call) -> Result<Option<Quotes>> {
    call.optional_source("quotes").map(|source| Quotes::read(&source)).transpose()
}

/// Makes the table and chart of a volatility surface. `estimate` gives its cells, and each term's values of the `extra`
/// columns.
pub fn surface(
    call: &Call,
    title: &str,
    extra: &[&str],
    estimate: impl FnOnce(&Grid) -> Result<(Vec<Option<f64>>, Vec<f64>)>,
) -> Result<Table> {
    let terms = call.list("terms")?;
    let moneyness = call.list("moneyness")?;
    let grid = Grid::new(&terms, &moneyness)?;
    let header = moneyness.iter().map(|&ratio| Cell::from(ratio)).chain(extra.iter().map(|&name| name.into()));
    let mut table = call.result(row!["term"].into_iter().chain(header), terms.len())?;
    let (cells, values) = estimate(&grid)?;
    for (index, smile) in cells.chunks(moneyness.len()).enumerate() {
        let values = values[index * extra.len()..][..extra.len()].iter().map(|&value| Some(value));
        table.push(row![terms[index]].into_iter().chain(smile.iter().copied().chain(values).map(Cell::from)));
    }
    call.chart(Chart::lines(&format!("{title} by moneyness"), "volatility", 1..=moneyness.len()));
    Ok(table)
}
