//! Tables with a row for each date and a column for each term: histories of yield curves or implied volatilities.

use super::Curve;
use super::terms::term_of;
use crate::data::{Frame, Series};
use crate::error::Result;

/// The columns in order of term, in decimals and with NaN for gaps.
pub struct ByTerm(pub Vec<(f64, Vec<f64>)>);

impl ByTerm {
    /// `None` if no column is named by a term.
    pub fn read(data: &Frame) -> Result<Option<Self>> {
        let mut columns = Vec::new();
        // A slice notes nothing, so that one note can stand for all its columns.
        let (notes, data) = (&data.notes, data.slice(0..data.rows()));
        for column in data.columns() {
            let Some(term) = term_of(&column.name) else { continue };
            let series = Series { first_row: 0, values: data.with_gaps(column)?.to_vec() };
            columns.push((term, data.decimal_rates(column, series)?.values));
        }
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        ensure!(columns.is_sorted_by(|a, b| a.0 < b.0), Data, "two columns have the same term; leave one out");
        if columns.is_empty() {
            return Ok(None);
        }
        notes.add(format!("read {} rows of {} terms", data.rows(), columns.len()));
        Ok(Some(Self(columns)))
    }

    /// The terms and values that a row has.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(move |(term, values)| (*term, values[row])).filter(|(_, value)| !value.is_nan())
    }
}

/// The curves of a table, each with its row. A table of `term` and `rate` is one curve, and a blank row is none.
pub fn curves(data: &Frame) -> Result<Vec<(usize, Curve)>> {
    if let Some(table) = ByTerm::read(data)? {
        let curve = |row| Ok((row, Curve::new(table.row(row)).map_err(|error| error.within(data.place(row)))?));
        let curves: Vec<_> =
            (0..data.rows()).filter(|&row| table.row(row).next().is_some()).map(curve).collect::<Result<_>>()?;
        ensure!(!curves.is_empty(), Data, "the table holds no rates");
        return Ok(curves);
    }
    let data = if data.columns().len() == 2 { data.or_named(&["term", "rate"]) } else { data.clone() };
    let Some((terms, rates)) = data.find(&["term", "years"]).zip(data.find(&["rate", "yield"])) else {
        fail!(
            Data,
            "a curve needs the columns term and rate, or a column for each term, named like 3m, 10y or 120_month"
        )
    };
    let rates = data.decimal_rates(rates, data.complete(rates)?)?.values;
    Ok(vec![(0, Curve::new(data.complete(terms)?.values.into_iter().zip(rates))?)])
}

/// The last curve of a table.
pub fn curve(data: &Frame) -> Result<Curve> {
    curves(data)?.pop().map(|(_, curve)| curve).ok_or_else(|| error!(Data, "the table holds no rates"))
}
