//! Opens, highs, lows and closes, checked against one another.

use super::levels::{CLOSE_NAMES, Levels};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Column, Frame, Series};

/// A range may widen by at most this much, in logs.
const MAX_WIDENING: f64 = 0.02;

/// The log prices of each period. Columns that were not asked for are empty.
#[derive(Default)]
pub struct Bars {
    /// The row after the first bar's. An index made from returns has a first bar before any row.
    pub second_row: usize,
    pub periods_per_year: f64,
    pub open: Vec<f64>,
    pub high: Vec<f64>,
    pub low: Vec<f64>,
    pub close: Vec<f64>,
    /// The rows whose high equals their low. Sources fill both with the close where they have no record of them.
    pub flat_rows: Vec<usize>,
}

fn logs(series: &Series) -> Vec<f64> {
    series.values.iter().map(|&price| libm::log(price)).collect()
}

fn prices(data: &Frame, column: &Column) -> Result<Series> {
    data.positive(column, data.complete(column)?)
}

impl Bars {
    pub fn closes(data: &Frame) -> Result<Self> {
        let Levels { logs, prices, periods_per_year } = Levels::read(data)?;
        let second_row = logs.first_row + usize::from(prices.is_some());
        let start = prices.is_none().then_some(0.0);
        Ok(Self {
            second_row,
            periods_per_year,
            close: start.into_iter().chain(logs.values).collect(),
            ..Self::default()
        })
    }

    pub fn ranges(data: &Frame) -> Result<Self> {
        let high = prices(data, data.require(&["high"])?)?;
        let low = prices(data, data.require(&["low"])?)?;
        if let Some(row) = (0..data.rows()).find(|&row| high.values[row] < low.values[row]) {
            return Err(refusal(data, row, "a high below its low"));
        }
        let flat_rows: Vec<usize> = (0..data.rows()).filter(|&row| high.values[row] == low.values[row]).collect();
        if let Some((&first, &last)) = flat_rows.first().zip(flat_rows.last()) {
            data.notes.add(format!(
                "{} of {} rows have no range, the first being {} and the last {}; an estimate from ranges is missing where \
                 over 1% of its rows have none",
                flat_rows.len(),
                data.rows(),
                data.place(first),
                data.place(last)
            ));
        }
        let periods_per_year = data.periods_per_year()?;
        Ok(Self { second_row: 1, periods_per_year, high: logs(&high), low: logs(&low), flat_rows, ..Self::default() })
    }

    /// Reads the opens, highs, lows and closes.
    pub fn whole(data: &Frame) -> Result<Self> {
        let mut bars = Self::ranges(data)?;
        let opens = real_opens(data)?;
        let column = match data.find(CLOSE_NAMES) {
            None if data.names_a_column() => data.chosen(&[])?,
            found => found.map_or_else(|| data.require(&CLOSE_NAMES[..2]), Ok)?,
        };
        let closes = prices(data, column)?;
        bars.open = logs(&opens);
        bars.close = logs(&closes);
        // An auction may open or close a little outside the day's range, which then widens to hold that price.
        let mut widened = Vec::new();
        for row in 0..data.rows() {
            let highest = bars.open[row].max(bars.close[row]);
            let lowest = bars.open[row].min(bars.close[row]);
            let excess = (highest - bars.high[row]).max(bars.low[row] - lowest);
            if excess > MAX_WIDENING {
                let open = show(opens.values[row]);
                let close = show(closes.values[row]);
                let what = format!("an open of {open} and a close of {close}, not both within its range");
                return Err(refusal(data, row, &what));
            }
            widened.extend((excess > 0.0).then_some(row));
            bars.high[row] = bars.high[row].max(highest);
            bars.low[row] = bars.low[row].min(lowest);
        }
        if let Some(&first) = widened.first() {
            let count = widened.len();
            let place = data.place(first);
            data.notes.add(format!("widened {count} of the ranges to hold their open and close, first in {place}"));
        }
        let stale = opens.values[1..].iter().zip(&closes.values).filter(|(open, close)| open == close).count();
        if 5 * stale > data.rows() {
            data.notes.warn(format!(
                "{stale} of {} opens equal the last close, so they may not be real; use the estimators classical, \
                 realised, ewma or parkinson, which need no open",
                data.rows()
            ));
        }
        Ok(bars)
    }
}

fn refusal(data: &Frame, row: usize, what: &str) -> esgkit_numerics::Error {
    let [low, high] = ["low", "high"].map(|name| {
        let values = data.find(&[name]).and_then(|column| data.with_gaps(column).ok());
        values.map_or(String::new(), |values| show(values[row]))
    });
    error!(Data, "{} has {what} (low {low}, high {high}); correct the row or leave it out", data.place(row))
}

fn real_opens(data: &Frame) -> Result<Series> {
    let opens = data.complete(data.require(&["open"])?)?;
    let mut absent = (0..data.rows()).filter(|&row| opens.values[row] <= 0.0);
    let Some(first) = absent.next() else { return Ok(opens) };
    let count = 1 + absent.clone().count();
    let last = absent.next_back().unwrap_or(first);
    let later = if data.dates().is_some() { "start after it with the option from" } else { "leave those rows out" };
    fail!(
        Data,
        "{} has an open of {}, the first of {count} with no real open, and {} is the last; {later}, or use classical, \
         realised, ewma or parkinson",
        data.place(first),
        show(opens.values[first]),
        data.place(last)
    )
}
