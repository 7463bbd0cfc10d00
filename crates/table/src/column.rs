//! One column of a frame, and what its name says about it.

use super::Tracked;
use super::names::{LOG_PRICE_NAMES, PRICE_NAMES, compact_name, has_word, is_among, is_dividend, is_term, tidy_name};
use super::quoted;
use super::unit::Unit;
use std::ops::Range;
use std::sync::Arc;

/// No price has a logarithm beyond this, so a larger "log price" is that of timber.
pub const LARGEST_LOG_PRICE: f64 = 40.0;

/// Columns that a title's "per cent" does not speak of.
const MEASURES: &str = "term years expiry tenor maturity days age id strike spot moneyness discount volume cpi index price \
                        fund guarantee";

/// One column. Gaps are NaN and unreadable cells are infinite, and neither is an error until the column is used.
#[derive(Clone, Default)]
pub struct Column {
    /// In lower case with underscores, or empty if the data have no header.
    pub name: String,
    /// The name without a unit or a remark in brackets.
    pub stem: String,
    /// Other names by which a user may ask for it: its heading with its punctuation, a description or a code.
    pub aliases: Arc<[String]>,
    /// The names that its own was joined from, such as `close` and `aaa`.
    pub parts: Arc<[String]>,
    /// Its place in the user's table, from 1, or 0 if it has none.
    pub source_column: usize,
    pub values: Vec<f64>,
    /// Whether its cells are dates.
    pub holds_days: bool,
    pub unit: Unit,
    /// Whether values too large for decimals bear out that unit, though they may be in rows or columns not in use.
    pub unit_is_proven: bool,
    /// What an earlier name said that it holds, as a value of the option `input`.
    pub earlier_input: Option<&'static str>,
    /// What is wrong with the first few unreadable cells, by source row.
    pub faults: Arc<[(usize, String)]>,
    /// Why the column as a whole cannot be used.
    pub flaw: Option<String>,
    /// What the user must settle before the column is used, as the end of a sentence.
    pub question: Option<String>,
    /// Whether this name or an earlier one says that each row covers a whole year, as `cpi_yoy` does.
    pub is_year_on_year: bool,
    /// Whether resampling took its last value in each period, which is wrong for returns.
    pub is_sampled: bool,
    /// The option that named or made it, which has no effect unless the column is used.
    pub option: Tracked<()>,
}

impl Column {
    pub fn new(heading: &str, values: Vec<f64>) -> Self {
        let mut column = Self { values, ..Self::default() };
        column.rename(heading);
        column
    }

    /// Gives the column another name. It keeps its unit, and returns stay returns.
    pub fn rename(&mut self, heading: &str) {
        self.earlier_input = self.input().filter(|&input| input != "prices");
        self.name = tidy_name(heading);
        self.stem = tidy_name(heading.split(['(', '[']).next().unwrap_or_default()).trim_end_matches("_pct").into();
        self.is_year_on_year |=
            has_word(&self.name, &["yoy", "12m", "ttm", "annual", "yearly"]) || self.name.contains("year_on_year");
        self.aliases = [compact_name(heading)].into();
        if self.unit == Unit::Unknown {
            self.unit = Unit::stated_in(heading);
        }
    }

    /// The same column, with other values.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self {
            name: self.name.clone(),
            stem: self.stem.clone(),
            aliases: self.aliases.clone(),
            parts: self.parts.clone(),
            values,
            faults: self.faults.clone(),
            flaw: self.flaw.clone(),
            question: self.question.clone(),
            option: self.option.clone(),
            ..*self
        }
    }

    /// Its values without the gaps and the unreadable cells.
    pub fn known(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|value| value.is_finite())
    }

    /// The largest absolute value.
    pub fn largest(&self) -> f64 {
        self.known().fold(0.0, |largest, value| largest.max(value.abs()))
    }

    /// Whether this is its name, but for underscores and a unit.
    pub fn answers_to(&self, name: &str) -> bool {
        let same = |own: &str| own.bytes().filter(|&byte| byte != b'_').eq(name.bytes().filter(|&byte| byte != b'_'));
        !self.name.is_empty() && (same(&self.name) || same(&self.stem))
    }

    /// What its name says that it holds, as a value of the option `input`.
    pub fn input(&self) -> Option<&'static str> {
        let has = |parts: &[&str]| parts.iter().any(|part| self.name.replace('_', "").contains(part));
        let mut prices = PRICE_NAMES.iter().chain(&["open", "high", "low"]);
        if has(&["logret", "lnret", "logtotalret"]) {
            Some("log_returns")
        } else if has(&["simpleret", "changepct", "pctchange"]) {
            Some("simple_returns")
        } else if self.is_named_as_logs() && self.largest() < LARGEST_LOG_PRICE {
            Some("log_prices")
        } else if self.earlier_input == Some("log_prices") {
            self.earlier_input
        } else {
            (self.unit == Unit::Unknown && prices.any(|name| self.answers_to(name)))
                .then_some("prices")
                .or(self.earlier_input)
        }
    }

    /// `log_price` is a logarithm of prices, and so is `log_sp500` if it is too large for returns.
    fn is_named_as_logs(&self) -> bool {
        LOG_PRICE_NAMES.iter().any(|name| self.answers_to(name))
            || has_word(&self.name, &["log", "ln"]) && self.values.len() > 2 && self.known().all(|value| value > 1.0)
    }

    /// Whether its name says that it holds prices, or their logarithms.
    pub fn is_level(&self) -> bool {
        matches!(self.input(), Some("prices" | "log_prices"))
    }

    /// Whether its name says which kind of returns it holds.
    pub fn is_named_as_returns(&self) -> bool {
        matches!(self.input(), Some("log_returns" | "simple_returns"))
    }

    /// Whether it is a column of numbers rather than of labels.
    pub fn has_numbers(&self) -> bool {
        let count = |test: fn(f64) -> bool| self.values.iter().filter(|&&value| test(value)).count();
        count(f64::is_finite) > count(f64::is_infinite) || self.flaw.is_some()
    }

    /// Whether it only numbers the rows.
    pub(crate) fn counts_rows(&self) -> bool {
        let is_named_so = ["", "index", "step", "observation", "scenario"].contains(&self.name.as_str());
        is_named_so && self.values.len() > 2 && self.values.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0)
    }

    /// Whether a column's name says that it is money, a time or a count, and so no ratio.
    pub fn is_measure(&self) -> bool {
        let name = &self.name;
        let is_ratio = self.unit != Unit::Unknown || is_term(name) || has_word(name, &["rate", "yield", "return"]);
        !is_ratio && (self.is_level() || is_among(&self.stem, MEASURES) || is_dividend(name))
    }

    /// The rows from its first value to its last.
    pub fn filled_rows(&self) -> Option<Range<usize>> {
        let is_filled = |value: &f64| !value.is_nan();
        Some(self.values.iter().position(is_filled)?..self.values.iter().rposition(is_filled)? + 1)
    }

    /// The end of a sentence about an unreadable cell.
    pub fn fault(&self, source_row: usize) -> &str {
        let other = if self.faults.is_empty() { "is infinite" } else { "is not a number" };
        self.faults.iter().find(|(row, _)| *row == source_row).map_or(other, |(_, fault)| fault)
    }

    /// The column for a message.
    pub fn title(&self) -> String {
        if self.name.is_empty() { "the data".into() } else { format!("column {}", quoted(&self.name)) }
    }
}
