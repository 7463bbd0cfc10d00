//! Tables with a row for each date and a column for each term: histories of yield curves or implied volatilities.

use super::terms::term_of;
use esgkit_numerics::Result;
use esgkit_table::{Frame, Series};

/// The columns in order of term, in decimals and with NaN for gaps.
pub struct ByTerm(pub Vec<(f64, Vec<f64>)>);

impl ByTerm {
    /// From each term and its column, in any order.
    pub fn new(data: &Frame, mut columns: Vec<(f64, Vec<f64>)>) -> Result<Self> {
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        ensure!(columns.is_sorted_by(|a, b| a.0 < b.0), Data, "two columns have the same term; leave one out");
        data.notes.add(format!("read {} rows of {} terms", data.rows(), columns.len()));
        Ok(Self(columns))
    }

    /// The argument `implied` as a history of volatilities, or `None` if no column is named by a term.
    pub fn read(data: &Frame) -> Result<Option<Self>> {
        let mut columns = Vec::new();
        let mut read = Vec::new();
        // A slice notes nothing, so that one note can stand for all its columns.
        let quiet = data.slice(0..data.rows());
        for column in quiet.columns() {
            let Some(term) = term_of(&column.name) else { continue };
            let series = Series { first_row: 0, values: quiet.with_gaps(column)?.to_vec() };
            columns.push((term, quiet.decimal_rates(column, series)?.values));
            read.push(column);
        }
        if columns.is_empty() {
            return Ok(None);
        }
        data.ask_about_unread(&read, "the implied volatilities", "implied.ignore");
        Self::new(data, columns).map(Some)
    }

    /// The terms and values that a row has.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(move |(term, values)| (*term, values[row])).filter(|(_, value)| !value.is_nan())
    }
}
