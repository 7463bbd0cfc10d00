//! The levels of an index, given as prices or compounded from its returns.

use esgkit_numerics::Result;
use esgkit_table::{Frame, Series};

/// What a closing price may be called. An adjusted close is not among them, as it does not match the day's range.
pub const CLOSE_NAMES: &[&str] = &[
    "close",
    "price",
    "close_last",
    "closing_price",
    "close_price",
    "last_price",
    "px_last",
    "last",
    "share_price",
    "index",
    "level",
    "prices",
];
const OTHER_NAMES: &[&str] = &[
    "adj_close",
    "adjusted_close",
    "total_return_index",
    "log_return",
    "log_returns",
    "simple_return",
    "simple_returns",
    "return",
    "returns",
];

pub struct Levels {
    /// The log of the level at the end of each row's period.
    pub logs: Series,
    /// The prices as they were given. Without them the index starts from 1, one period before the first row.
    pub prices: Option<Series>,
    pub periods_per_year: f64,
}

impl Levels {
    pub fn read(data: &Frame) -> Result<Self> {
        if !holds_returns(data)? {
            return Self::of_prices(data, data.prices()?);
        }
        let mut logs = data.returns()?;
        let periods_per_year = data.periods_per_year()?;
        let mut total = 0.0;
        for value in &mut logs.values {
            total += *value;
            *value = total;
        }
        ensure!(total.abs() < 1e100, Data, "the returns are too large to compound; check their units");
        Ok(Self { logs, prices: None, periods_per_year })
    }

    /// Takes the logs of prices that are above zero.
    pub fn of_prices(data: &Frame, prices: Series) -> Result<Self> {
        let logs = Series { values: prices.values.iter().map(|&price| libm::log(price)).collect(), ..prices };
        Ok(Self { logs, prices: Some(prices), periods_per_year: data.periods_per_year()? })
    }
}

/// Whether the user or the column's name says so, or it has too many losses for prices. The reader asks which kind they are.
fn holds_returns(data: &Frame) -> Result<bool> {
    if let Some(input) = data.stated_input()? {
        return Ok(input.ends_with("returns"));
    }
    // A slice notes nothing, and what cannot be read here is reported when it is read in earnest.
    let data = data.slice(0..data.rows());
    let Ok(column) = data.chosen(&[CLOSE_NAMES, OTHER_NAMES].concat()) else { return Ok(false) };
    let Ok(values) = data.with_gaps(column) else { return Ok(false) };
    let losses = values.iter().filter(|&&value| value < 0.0).count();
    Ok(column.is_named_as_returns()
        || losses > 0 && column.name.contains("return")
        || losses >= 3 && 5 * losses >= values.len())
}
