//! A file as rows of fields, read one at a time so that memory does not grow with the file.

mod block;
mod cells;
mod marks;
#[cfg(feature = "parquet")]
mod parquet;
mod text;

pub use cells::Cells;
pub use text::Text;

use esgkit_numerics::{Error, Result};
use esgkit_table::numerals::{DecimalMark, Numeral, is_gap};
use esgkit_table::quoted;
use std::borrow::Cow;
use std::path::Path;

pub trait Rows {
    /// Moves to the next row that is not blank, and says whether there is one.
    fn advance(&mut self) -> Result<bool>;

    /// The number of the row's line, from 1.
    fn line(&self) -> u64;

    /// The number of fields in the row.
    fn width(&self) -> usize;

    /// A field without its padding. One beyond the row's end is empty.
    fn text(&self, column: usize) -> Cow<'_, str>;

    /// A field's value, which is NaN for a blank, or `None` if it is no finite number.
    fn value(&self, column: usize) -> Option<f64>;

    /// A field's value as a whole number that a double might round.
    fn whole(&self, column: usize) -> Option<u64> {
        let is_exact = |&value: &f64| value < 9e15 && value as u64 as f64 == value;
        self.value(column).filter(is_exact).map(|value| value as u64).or_else(|| self.text(column).parse().ok())
    }

    /// The share of the file that has been read.
    fn share_read(&self) -> f64;

    /// Adds the values of these columns to `out`, or gives the first column that holds no number.
    fn values(&self, columns: &[usize], out: &mut Vec<f64>) -> Result<(), usize> {
        columns.iter().try_for_each(|&column| self.value(column).map(|value| out.push(value)).ok_or(column))
    }

    /// The number of fields up to the last that is not blank.
    fn filled_width(&self) -> usize {
        (0..self.width()).rfind(|&column| !self.text(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The error for a field that holds no number.
    fn not_a_number(&self, column: usize) -> Error {
        let text = self.text(column);
        let remedy = if Numeral::parse(&text).is_some_and(|numeral| numeral.value(None).is_none()) {
            " until its decimal mark is known; give decimal=comma or decimal=point"
        } else if text.contains(',') {
            "; if its comma is a decimal mark, give decimal=comma"
        } else {
            ""
        };
        error!(Data, "line {}, column {} holds {}, which is no number{remedy}", self.line(), column + 1, quoted(&text))
    }
}

/// The value of text that is not a plain number. A per cent sign is refused, as the options state the units.
fn unusual_value(text: &str, mark: Option<DecimalMark>) -> Option<f64> {
    if text.is_empty() || is_gap(text) {
        return Some(f64::NAN);
    }
    Numeral::parse(text).filter(|numeral| !numeral.is_percent)?.value(mark)
}

/// The rows of a Parquet file, the first of which is its columns' names.
#[cfg(feature = "parquet")]
pub fn parquet(path: &Path, mark: Option<DecimalMark>) -> Result<Box<dyn Rows>> {
    Ok(Box::new(parquet::Parquet::open(path, mark)?))
}

#[cfg(not(feature = "parquet"))]
pub fn parquet(path: &Path, _: Option<DecimalMark>) -> Result<Box<dyn Rows>> {
    fail!(Unsupported, "this build has no Parquet; import {} with the esgkit command, and use that set", path.display())
}
