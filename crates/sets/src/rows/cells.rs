//! The rows of a table in memory: a range, or a sheet of a workbook.

use super::{Rows, unusual_value};
use esgkit_numerics::Result;
use esgkit_table::numerals::DecimalMark;
use esgkit_table::{Cell, Table};
use std::borrow::Cow;

pub struct Cells<'a> {
    table: Cow<'a, Table>,
    mark: Option<DecimalMark>,
    /// The number of the current row, from 1.
    line: usize,
}

impl<'a> Cells<'a> {
    pub fn new(table: Cow<'a, Table>, mark: Option<DecimalMark>) -> Self {
        Self { table, mark, line: 0 }
    }

    fn row(&self) -> &[Cell] {
        self.table.row(self.line - 1)
    }
}

impl Rows for Cells<'_> {
    fn advance(&mut self) -> Result<bool> {
        while self.line < self.table.rows() {
            self.line += 1;
            if !self.row().iter().all(Cell::is_blank) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn line(&self) -> u64 {
        self.line as u64
    }

    fn width(&self) -> usize {
        self.table.columns()
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        match self.row().get(column).filter(|cell| !cell.is_blank()) {
            Some(cell) => cell.text().map_or_else(|| cell.to_string().into(), |text| text.trim().into()),
            None => "".into(),
        }
    }

    fn value(&self, column: usize) -> Option<f64> {
        match self.row().get(column) {
            Some(Cell::Number(value)) => value.is_finite().then_some(*value),
            _ => unusual_value(&self.text(column), self.mark),
        }
    }

    fn share_read(&self) -> f64 {
        self.line as f64 / self.table.rows() as f64
    }
}
