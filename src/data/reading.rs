//! One series out of a frame, as prices or as log returns.

use super::choosing::return_sources;
use super::column::LARGEST_LOG_PRICE;
use super::names::{LOG_PRICE_NAMES, PRICE_NAMES};
use super::{Column, Frame, Series, keys};
use crate::error::Result;
use crate::numerics::check::show;

impl Frame {
    /// What the user says that the chosen column holds, by the option `input` or by choosing named simple returns.
    /// Log prices count as prices, since [`Frame::positive`] undoes the logarithm.
    pub fn stated_input(&self) -> Result<Option<&'static str>> {
        let only = if let [column] = &self.columns[..] { Some(column) } else { None };
        let named = self.named_column().or(only).and_then(Column::input);
        let named = named.filter(|input| ["simple_returns", "log_prices"].contains(input));
        let input = self.options.optional_choice(&keys::INPUT)?.or(named);
        Ok(if input == Some("log_prices") { Some("prices") } else { input })
    }

    /// What a column holds: what the option `input` says, if it speaks of this column, or else what its name says.
    pub(super) fn input_of(&self, column: &Column) -> Result<Option<&'static str>> {
        let is_subject = self.options.has(&keys::INPUT) && self.subject().is_some_and(|it| it.name == column.name);
        if !is_subject {
            return Ok(column.input());
        }
        self.options.text(&keys::COLUMN);
        Ok(match (self.options.optional_choice(&keys::INPUT)?, column.input()) {
            // Logarithms of prices are prices of a kind, and nobody means to take theirs again.
            (Some("prices"), named @ Some("log_prices")) => named,
            (stated, _) => stated,
        })
    }

    /// A column that stands alone, so that blanks at its ends are only the ends of the range.
    pub fn single(&self, column: &Column) -> Result<Series> {
        if self.ends_may_be_blank { self.span(column) } else { self.complete(column) }
    }

    /// Prices or index levels taken from `column`, which must be above zero. Log prices become prices.
    pub fn positive(&self, column: &Column, mut series: Series) -> Result<Series> {
        let says_logs = self.options.peek(&keys::INPUT).and_then(|text| keys::INPUT.choose(text)) == Some("log_prices");
        let is_bar = ["open", "high", "low"].iter().any(|name| column.answers_to(name));
        ensure!(!(says_logs && is_bar), Data, "{} must hold prices, not their logarithms", column.title());
        if (says_logs || column.input() == Some("log_prices")) && self.input_of(column)? == Some("log_prices") {
            ensure!(
                column.largest() < LARGEST_LOG_PRICE,
                Data,
                "{} reaches {}, which is too large for a log price; give input=prices",
                column.title(),
                show(column.largest())
            );
            self.notes.add(format!("took {} as log prices", column.title()));
            series.values.iter_mut().for_each(|value| *value = libm::exp(*value));
        }
        if let Some(index) = series.values.iter().position(|&value| value <= 0.0) {
            let (place, value) = (self.place(series.first_row + index), show(series.values[index]));
            fail!(Data, "{place} of {} is {value}, but a price or index level must be above 0", column.title());
        }
        self.doubt_slips(column, &series);
        Ok(series)
    }

    /// The chosen price history.
    pub fn prices(&self) -> Result<Series> {
        let column = self.chosen(&[PRICE_NAMES, LOG_PRICE_NAMES].concat())?;
        let input = self.stated_input()?;
        ensure!(input.is_none_or(|input| input == "prices"), Argument, "this function takes prices, not returns");
        self.doubt_yields_as_prices(column);
        self.positive(column, self.single(column)?)
    }

    /// The column that returns come from, and what it holds if the user or its name says.
    pub(super) fn return_column(&self) -> Result<(&Column, Option<&'static str>)> {
        let column = self.chosen(&return_sources())?;
        let named = if column.is_level() { Some("prices") } else { column.input() };
        Ok((column, self.stated_input()?.or(named)))
    }

    /// Whether [`Frame::returns`] is sure to be in decimals.
    pub fn returns_are_decimal(&self) -> Result<bool> {
        let (column, input) = self.return_column()?;
        Ok(input == Some("prices") || self.stated_unit(column)?.is_some())
    }

    /// The chosen series as log returns.
    pub fn returns(&self) -> Result<Series> {
        let (column, input) = self.return_column()?;
        let mut series = self.single(column)?;
        if input == Some("prices") {
            self.doubt_price_index(column);
            self.doubt_yields_as_prices(column);
            return Ok(self.positive(column, series)?.log_growth());
        }
        if input.is_none() {
            self.refuse_prices_as_returns(column, &series.values)?;
        }
        ensure!(
            !column.is_sampled && (input.is_some() || !column.name.contains("total_return")),
            Data,
            "say what {} holds, with input=simple_returns, input=log_returns or input=prices",
            column.title()
        );
        if input.is_none() {
            self.notes.add(format!("took {} as log returns; if not, give input=simple_returns", column.title()));
            self.doubt_levels_as_returns(column, &series.values);
        }
        let unit = self.stated_unit(column)?.unwrap_or(1.0);
        series.values.iter_mut().for_each(|value| *value *= unit);
        if input == Some("simple_returns") { self.as_log_returns(series) } else { Ok(series) }
    }

    /// Simple returns in decimals, as log returns.
    pub(super) fn as_log_returns(&self, mut series: Series) -> Result<Series> {
        if let Some(index) = series.values.iter().position(|&value| value <= -1.0) {
            let place = self.place(series.first_row + index);
            fail!(Data, "{place} is a loss of 100% or more; for per cent give units=percent");
        }
        series.values.iter_mut().for_each(|value| *value = libm::log1p(*value));
        Ok(series)
    }
}
