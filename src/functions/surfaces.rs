//! Volatility surfaces estimated from a price history.

use super::call::Call;
use super::{Argument, Chart, Function, Kind};
use crate::data::{Cell, Table};
use crate::error::Result;
use crate::volatility::{Estimator, Grid, break_even};

const CATEGORY: &str = "Long-term volatility";

pub static FUNCTIONS: &[Function] = &[Function {
    name: "bev_surface",
    category: CATEGORY,
    help: "Break-even volatility: the volatility at which delta-hedging each option through the price history made no profit. One row for each term.",
    arguments: &[
        Argument::new("prices", Kind::Data, "The price history, oldest first.", "sample:sp500"),
        Argument::new("terms", Kind::List, "The terms in years.", "1,5,10"),
        Argument::new("moneyness", Kind::List, "The strikes, each over the forward.", "").or("0.8,0.9,1,1.1,1.2"),
        Argument::options(""),
    ],
    options: break_even::options,
    has_chart: true,
    run: |call| surface(call, "Break-even volatility by moneyness", break_even::surface),
}];

fn surface(call: &Call, title: &str, estimate: Estimator) -> Result<Table> {
    let (terms, moneyness) = (call.list("terms")?, call.list("moneyness")?);
    let grid = Grid::new(&terms, &moneyness)?;
    let mut table =
        call.result(row!["term"].into_iter().chain(moneyness.iter().map(|&ratio| ratio.into())), terms.len())?;
    for (&term, smile) in
        terms.iter().zip(estimate(&call.frame("prices")?, &grid, &call.options)?.chunks(moneyness.len()))
    {
        table.push(row![term].into_iter().chain(smile.iter().map(|&volatility| Cell::from(volatility))));
    }
    call.chart(Chart::lines(title, "volatility", 1..=moneyness.len()));
    Ok(table)
}
