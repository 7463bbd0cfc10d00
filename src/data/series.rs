//! One series out of a frame: as returns, prices or rates, in decimals.

use super::frame::Column;
use super::{Frame, Options, keys, list};
use crate::error::Result;
use crate::numerics::check::show;
use std::ops::Range;

const PRICE_NAMES: [&str; 6] = ["adj_close", "close", "price", "share_price", "index", "level"];

/// Consecutive values, and the row of the frame where they start.
#[derive(Clone, Debug)]
pub struct Series {
    pub first_row: usize,
    pub values: Vec<f64>,
}

impl Series {
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.values.len()
    }

    /// The value in a row of the frame.
    pub fn at(&self, row: usize) -> Option<f64> {
        self.values.get(row.checked_sub(self.first_row)?).copied()
    }

    /// The log growth of positive levels. Each belongs to the row where its period ends.
    pub fn log_growth(&self) -> Series {
        let values = self.values.windows(2).map(|pair| libm::log(pair[1]) - libm::log(pair[0])).collect();
        Series { first_row: self.first_row + 1, values }
    }
}

impl Frame {
    /// The column that the option `column` names, else the first with one of the usual names, else the only one.
    pub fn chosen(&self, options: &Options, usual: &[&str]) -> Result<&Column> {
        if let Some(name) = options.text(&keys::COLUMN) {
            return self.require(&[&name.to_lowercase().replace(' ', "_")]);
        }
        match (self.find(usual), self.columns()) {
            (Some(column), _) | (None, [column]) => Ok(column),
            (None, columns) if columns.iter().all(|column| column.name.is_empty()) => {
                fail!(Data, "the data have {} columns and no header, where one series is needed", columns.len())
            }
            (None, columns) => {
                let names = list(columns.iter().take(20).map(|column| &column.name), "or");
                fail!(Data, "the data have {} columns; choose {names} with the option column", columns.len())
            }
        }
    }

    /// A column that stands alone, so that blanks at its ends are only the ends of the range.
    pub fn single(&self, column: &Column) -> Result<Series> {
        if self.ends_may_be_blank { self.span(column) } else { self.complete(column) }
    }

    /// Checks that prices or index levels taken from `column` are above zero.
    pub fn positive(&self, column: &Column, series: Series) -> Result<Series> {
        if let Some(index) = series.values.iter().position(|&value| value <= 0.0) {
            let (place, value) = (self.place(series.first_row + index), show(series.values[index]));
            fail!(Data, "{place} of {} is {value}, but a price or index level must be above 0", column.title());
        }
        Ok(series)
    }

    /// What to multiply a column of returns, rates or yields by to get decimals, if the user or its name says.
    pub fn stated_unit(&self, column: &Column, options: &Options) -> Result<Option<f64>> {
        let stated = options.optional_choice(&keys::UNITS)?.or(column.name.ends_with("_pct").then_some("percent"));
        Ok(stated.map(|units| if units == "percent" { 0.01 } else { 1.0 }))
    }

    /// Puts annual rates or yields taken from `column` in decimals. Per cent that is not declared is refused.
    pub fn decimal_rates(&self, column: &Column, mut series: Series, options: &Options) -> Result<Series> {
        if let Some(unit) = self.stated_unit(column, options)? {
            series.values.iter_mut().for_each(|value| *value *= unit);
            return Ok(series);
        }
        let known = series.values.iter().filter(|value| !value.is_nan()).count();
        let large = series.values.iter().filter(|value| value.abs() > 0.5).count();
        ensure!(
            4 * large <= known,
            Data,
            "{} looks like per cent ({large} of its {known} values pass 0.5); give decimals or the option units=percent, \
             or units=decimal if they are right",
            column.title()
        );
        Ok(series)
    }

    /// The chosen price history.
    pub fn prices(&self, options: &Options) -> Result<Series> {
        let column = self.chosen(options, &PRICE_NAMES)?;
        let input = options.optional_choice(&keys::INPUT)?;
        ensure!(input.is_none_or(|input| input == "prices"), Argument, "this function takes prices, not returns");
        self.positive(column, self.single(column)?)
    }

    fn return_column(&self, options: &Options) -> Result<(&Column, Option<&'static str>)> {
        let column = self.chosen(options, &[&["log_return"], PRICE_NAMES.as_slice()].concat())?;
        let named = PRICE_NAMES.contains(&column.name.as_str()).then_some("prices");
        Ok((column, options.optional_choice(&keys::INPUT)?.or(named)))
    }

    /// Whether [`Frame::returns`] is sure to be in decimals.
    pub fn returns_are_decimal(&self, options: &Options) -> Result<bool> {
        let (column, input) = self.return_column(options)?;
        Ok(input == Some("prices") || self.stated_unit(column, options)?.is_some())
    }

    /// The chosen series as log returns.
    pub fn returns(&self, options: &Options) -> Result<Series> {
        let (column, input) = self.return_column(options)?;
        let mut series = self.single(column)?;
        if input == Some("prices") {
            return Ok(self.positive(column, series)?.log_growth());
        }
        let values = &series.values;
        // Returns change sign, and prices do not.
        let all_positive = values.len() > 2 && values.iter().all(|&value| value > 0.0);
        let is_level = values.iter().sum::<f64>() > 0.5 * values.len() as f64 && values.iter().any(|&v| v != values[0]);
        ensure!(
            input.is_some() || !(all_positive && is_level),
            Data,
            "{} looks like prices, not returns: every value is above 0; give the option input=prices",
            column.title()
        );
        let unit = self.stated_unit(column, options)?.unwrap_or(1.0);
        for (row, value) in series.rows().zip(&mut series.values) {
            *value *= unit;
            if input == Some("simple_returns") {
                ensure!(
                    *value > -1.0,
                    Data,
                    "{} is a loss of 100% or more; for per cent give units=percent",
                    self.place(row)
                );
                *value = libm::log1p(*value);
            }
        }
        Ok(series)
    }
}
