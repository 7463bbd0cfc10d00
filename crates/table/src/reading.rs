//! One series out of a frame, as prices or as log returns.

use super::ambiguity::are_too_large;
use super::choosing::return_sources;
use super::column::LARGEST_LOG_PRICE;
use super::names::{LOG_PRICE_NAMES, PRICE_NAMES};
use super::{Column, Frame, Series, keys};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;

impl Frame {
    /// What the user says that the chosen column holds, by the option `input` or by choosing named
    /// simple returns. Log prices count as prices, since [`Frame::positive`] undoes the logarithm.
    pub fn stated_input(&self) -> Result<Option<&'static str>> {
        let only = if let [column] = &self.columns[..] { Some(column) } else { None };
        let named = self.named_column().or(only).and_then(Column::input);
        let named = named.filter(|input| ["simple_returns", "log_prices"].contains(input));
        let input = self.options.optional_choice(&keys::INPUT)?.or(named);
        Ok(if input == Some("log_prices") { Some("prices") } else { input })
    }

    /// What a column holds: what the option `input` says, if it speaks of this column, or else what its name says.
    pub(crate) fn input_of(&self, column: &Column) -> Result<Option<&'static str>> {
        let is_subject =
            self.options.has(&keys::INPUT) && self.column_of_input().is_some_and(|it| it.name == column.name);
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

    /// The numbers of a column that is read alone. In a range, blanks at its ends are not gaps.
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
            let place = self.place(series.first_row + index);
            let value = show(series.values[index]);
            fail!(Data, "{place} of {} is {value}, but a price or index level must be above 0", column.title());
        }
        self.warn_of_price_jumps(column, &series);
        self.splice_question.iter().for_each(|question| self.notes.ask(question));
        Ok(series)
    }

    /// The chosen price history.
    pub fn prices(&self) -> Result<Series> {
        let column = self.chosen(&[PRICE_NAMES, LOG_PRICE_NAMES].concat())?;
        let input = self.stated_input()?;
        ensure!(input.is_none_or(|input| input == "prices"), Argument, "this function takes prices, not returns");
        match input {
            Some(_) => self.warn_of_yield_as_price(column),
            None => self.confirm_prices(column),
        }
        self.positive(column, self.single(column)?)
    }

    /// The column that returns come from, and what it holds if the user or its name says.
    pub(crate) fn return_column(&self) -> Result<(&Column, Option<&'static str>)> {
        let column = self.chosen(&return_sources())?;
        let named = if column.is_level() { Some("prices") } else { column.input() };
        Ok((column, self.stated_input()?.or(named)))
    }

    /// Whether [`Frame::returns`] is sure to be in decimals. Only a C array's may not be, as a table's are asked about.
    pub fn returns_are_decimal(&self) -> Result<bool> {
        let (column, input) = self.return_column()?;
        Ok(self.array_frequency.is_none() || input == Some("prices") || self.stated_unit(column)?.is_some())
    }

    /// The chosen series as log returns.
    pub fn returns(&self) -> Result<Series> {
        let (column, input) = self.return_column()?;
        let series = self.single(column)?;
        self.ask_about_total_returns(column);
        if input == Some("prices") {
            self.warn_of_yield_as_price(column);
            return Ok(self.positive(column, series)?.log_growth());
        }
        ensure!(
            !column.is_sampled,
            Data,
            "say what {} holds, so that it can be resampled: give input=prices, input=simple_returns or input=log_returns",
            column.title()
        );
        self.log_returns(column, series, 1)
    }

    /// Returns that were taken from `column`, as log returns in decimals. Each covers `span` rows.
    pub fn log_returns(&self, column: &Column, mut series: Series, span: usize) -> Result<Series> {
        self.splice_question.iter().for_each(|question| self.notes.ask(question));
        let input = self.stated_input()?.or(column.input());
        let is_array = self.array_frequency.is_some();
        match input {
            None if is_array => self.refuse_prices_as_returns(&series.values)?,
            None => self.ask_for_input(column),
            Some(_) => {}
        }
        let unit = self.stated_unit(column)?;
        // Values that are all above 0 may yet turn out to be prices, which have no units.
        let may_be_prices = input.is_none() && !series.values.iter().any(|&value| value <= 0.0);
        let per_year = self.peek_periods_per_year().map(|periods| periods / span as f64);
        if unit.is_none() && !is_array && !may_be_prices && are_too_large(&series.values, per_year) {
            self.notes.ask(format!(
                "the returns in {} are very large for decimals; give {1}=percent, or {1}=decimal if they are right",
                column.title(),
                self.units_option(column)
            ));
            return Ok(series);
        }
        series.values.iter_mut().for_each(|value| *value *= unit.unwrap_or(1.0));
        if input == Some("simple_returns") { self.as_log_returns(series) } else { Ok(series) }
    }

    /// Simple returns in decimals, as log returns.
    pub(crate) fn as_log_returns(&self, mut series: Series) -> Result<Series> {
        if let Some(index) = series.values.iter().position(|&value| value <= -1.0) {
            let place = self.place(series.first_row + index);
            fail!(Data, "{place} is a loss of 100% or more; for per cent give units=percent");
        }
        series.values.iter_mut().for_each(|value| *value = libm::log1p(*value));
        Ok(series)
    }
}
