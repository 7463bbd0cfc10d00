//! What kind of thing a cell holds.

use super::Cell;
use super::numerals::{Numeral, is_gap};
use super::spelling::Spelling;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Blank,
    /// A mark for a missing value.
    Gap,
    Number,
    /// A date in words. One that is a number is a number here.
    Date,
    Word,
}

impl Class {
    pub fn of_text(text: &str) -> Self {
        match text.trim() {
            "" => Self::Blank,
            text if is_gap(text) => Self::Gap,
            text if Numeral::parse(text).is_some() => Self::Number,
            text if Spelling::parse(text).is_some() => Self::Date,
            _ => Self::Word,
        }
    }

    /// The class of a cell, where `gap_marks` are the user's further marks for a missing value, sorted and in lower
    /// case.
    pub fn of(cell: &Cell, gap_marks: &[String]) -> Self {
        let is_mark = |text: &str| gap_marks.binary_search(&text.trim().to_lowercase()).is_ok();
        // A frame drops the numbers that are marks, but by then a per cent sign has changed the number.
        let is_percent_mark = |text: &str| {
            !gap_marks.is_empty()
                && text.trim().strip_suffix('%').is_some_and(|digits| is_mark(text) || is_mark(digits))
        };
        match cell {
            Cell::Empty => Self::Blank,
            Cell::Number(value) if !value.is_nan() => Self::Number,
            Cell::Text(text) => match Self::of_text(text) {
                Self::Word if is_mark(text) => Self::Gap,
                Self::Number if is_percent_mark(text) => Self::Gap,
                class => class,
            },
            _ => Self::Gap,
        }
    }

    pub fn is_missing(self) -> bool {
        matches!(self, Self::Blank | Self::Gap)
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }
}

/// The number in a cell, if it has only one reading.
pub fn plain_number(cell: &Cell) -> Option<f64> {
    cell.text().map_or_else(|| cell.number(), |text| Numeral::parse(text)?.value(None))
}
