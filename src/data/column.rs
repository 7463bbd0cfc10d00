//! One column of a frame, and what its name says about it.

use super::quoted;
use std::ops::Range;
use std::sync::Arc;

/// In order of preference.
pub const PRICE_NAMES: &[&str] = &[
    "adj_close",
    "adjusted_close",
    "close",
    "price",
    "share_price",
    "index",
    "level",
    "close_last",
    "closing_price",
    "close_price",
    "last_price",
    "px_last",
    "last",
    "prices",
    "total_return_index",
];
pub const RETURN_NAMES: &[&str] = &["log_returns", "simple_return", "simple_returns", "return", "returns"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Unknown,
    /// The header says per cent.
    Percent,
    /// The cells had per cent signs, and the values are now decimals.
    Converted,
}

/// One column. Gaps are NaN and unreadable cells are infinite, and neither is an error until the column is used.
#[derive(Clone)]
pub struct Column {
    /// In lower case with underscores, or empty if the data have no header.
    pub name: String,
    /// The name without a unit or a remark in brackets.
    pub(super) stem: String,
    pub(super) values: Vec<f64>,
    pub(super) unit: Unit,
    /// What is wrong with the first few unreadable cells, by source row.
    pub(super) faults: Arc<[(usize, String)]>,
    /// Why the column as a whole cannot be used.
    pub(super) flaw: Option<String>,
    /// Whether resampling took its last value in each period, which is wrong for returns.
    pub(super) is_sampled: bool,
}

/// A heading as a name: `Change %` is `change_pct`.
pub fn tidy_name(heading: &str) -> String {
    let heading: String = heading.chars().take(200).collect();
    if heading.trim().parse::<f64>().is_ok() {
        return heading.trim().to_lowercase();
    }
    let heading = heading.to_lowercase().replace('%', " pct ").replace("per cent", "pct");
    let words = heading.split(|sign: char| !sign.is_alphanumeric() && sign != '.').map(|word| word.trim_matches('.'));
    let words = words.filter(|word| !word.is_empty()).map(|word| if word == "percent" { "pct" } else { word });
    words.collect::<Vec<_>>().join("_")
}

impl Column {
    pub(super) fn new(heading: &str, values: Vec<f64>) -> Self {
        let (name, stem, faults) = (String::new(), String::new(), Arc::default());
        let mut column = Self { name, stem, values, unit: Unit::Unknown, faults, flaw: None, is_sampled: false };
        column.rename(heading);
        column
    }

    /// Gives the column another name. It keeps its unit.
    pub(super) fn rename(&mut self, heading: &str) {
        self.name = tidy_name(heading);
        self.stem = tidy_name(heading.split(['(', '[']).next().unwrap_or_default()).trim_end_matches("_pct").into();
        // A heading such as "95%" or "5% quantile" is a level, not a unit.
        let words: Vec<&str> = self.name.split('_').collect();
        let is_unit = |at: usize| words[at] == "pct" && (at == 0 || words[at - 1].parse::<f64>().is_err());
        if self.unit == Unit::Unknown
            && ((0..words.len()).any(is_unit) || heading.ends_with("_pct") || heading.contains("(%"))
        {
            self.unit = Unit::Percent;
        }
    }

    pub(super) fn with_values(&self, values: Vec<f64>) -> Self {
        let (name, stem, faults, flaw) = (self.name.clone(), self.stem.clone(), self.faults.clone(), self.flaw.clone());
        Self { name, stem, values, faults, flaw, ..*self }
    }

    /// Whether this is its name, but for underscores and a unit.
    pub(super) fn answers_to(&self, name: &str) -> bool {
        let same = |own: &str| own.bytes().filter(|&byte| byte != b'_').eq(name.bytes().filter(|&byte| byte != b'_'));
        !self.name.is_empty() && (same(&self.name) || same(&self.stem))
    }

    /// What its name says that it holds, as a value of the option `input`.
    pub(super) fn input(&self) -> Option<&'static str> {
        let has = |parts: &[&str]| parts.iter().any(|part| self.name.replace('_', "").contains(part));
        if has(&["logret", "lnret", "logtotalret"]) {
            Some("log_returns")
        } else if has(&["simpleret", "changepct", "pctchange"]) {
            Some("simple_returns")
        } else {
            let mut names = PRICE_NAMES.iter().chain(&["open", "high", "low"]);
            (self.unit == Unit::Unknown && names.any(|name| self.answers_to(name))).then_some("prices")
        }
    }

    /// Whether it is a column of numbers rather than of labels.
    pub(super) fn has_numbers(&self) -> bool {
        let count = |test: fn(f64) -> bool| self.values.iter().filter(|&&value| test(value)).count();
        count(f64::is_finite) > count(f64::is_infinite) || self.flaw.is_some()
    }

    /// Whether it only numbers the rows.
    pub(super) fn counts_rows(&self) -> bool {
        let is_named_so = ["", "index", "step", "observation", "scenario"].contains(&self.name.as_str());
        is_named_so && self.values.len() > 2 && self.values.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0)
    }

    /// The rows from its first value to its last.
    pub(super) fn filled_rows(&self) -> Option<Range<usize>> {
        let is_filled = |value: &f64| !value.is_nan();
        Some(self.values.iter().position(is_filled)?..self.values.iter().rposition(is_filled)? + 1)
    }

    /// The end of a sentence about an unreadable cell.
    pub(super) fn fault(&self, source_row: usize) -> &str {
        let other = if self.faults.is_empty() { "is infinite" } else { "is not a number" };
        self.faults.iter().find(|(row, _)| *row == source_row).map_or(other, |(_, fault)| fault)
    }

    /// The column for a message.
    pub fn title(&self) -> String {
        if self.name.is_empty() { "the data".into() } else { format!("column {}", quoted(&self.name)) }
    }
}
