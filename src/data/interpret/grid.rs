//! The used part of a table, with each cell classed and with time running down the rows.

use super::calendar;
use crate::data::class::Class;
use crate::data::{Cell, Table};
use crate::error::Result;
use crate::numerics::limits;
use std::ops::Range;

pub struct Grid<'a> {
    table: &'a Table,
    /// The table's first used row and column.
    corner: (usize, usize),
    /// Whether the table's columns are the rows here.
    pub runs_across: bool,
    pub rows: usize,
    pub columns: usize,
    classes: Vec<Class>,
}

/// The rows and columns that hold anything.
fn used(table: &Table) -> Option<(Range<usize>, Range<usize>)> {
    let is_used = |cell: &Cell| !cell.is_blank();
    let top = table.cells().iter().position(is_used)? / table.columns();
    let bottom = table.cells().iter().rposition(is_used)? / table.columns();
    let left = (top..=bottom).filter_map(|row| table.row(row).iter().position(is_used)).min()?;
    let right = (top..=bottom).filter_map(|row| table.row(row).iter().rposition(is_used)).max()?;
    Some((top..bottom + 1, left..right + 1))
}

impl<'a> Grid<'a> {
    pub fn new(table: &'a Table, mut gap_marks: Vec<String>) -> Result<Self> {
        let (rows, columns) = used(table).ok_or_else(|| error!(Data, "the data are empty"))?;
        let top_row = &table.row(rows.start)[columns.clone()];
        limits::ROWS.check(rows.len().max(columns.len()) - 1)?;
        limits::headroom(64 * rows.len().max(columns.len()))?;
        let is_wide = columns.len() > rows.len() && !table.has_header();
        let runs_across = is_wide && (rows.len() == 1 || calendar::is_row_of_dates(top_row));
        let corner = (rows.start, columns.start);
        let (rows, columns) = if runs_across { (columns.len(), rows.len()) } else { (rows.len(), columns.len()) };
        let mut classes = limits::reserved(limits::CELLS.check_product(&[rows, limits::COLUMNS.check(columns)?])?)?;
        let grid = Self { table, corner, runs_across, rows, columns, classes: Vec::new() };
        gap_marks.sort();
        classes.extend((0..rows * columns).map(|at| Class::of(grid.cell(at / columns, at % columns), &gap_marks)));
        Ok(Self { classes, ..grid })
    }

    pub fn cell(&self, row: usize, column: usize) -> &'a Cell {
        let (down, along) = if self.runs_across { (column, row) } else { (row, column) };
        &self.table.row(self.corner.0 + down)[self.corner.1 + along]
    }

    pub fn classes(&self, row: usize) -> &[Class] {
        &self.classes[row * self.columns..][..self.columns]
    }

    pub fn count(&self, row: usize, class: Class) -> usize {
        self.classes(row).iter().filter(|&&found| found == class).count()
    }

    pub fn is_blank(&self, row: usize) -> bool {
        self.classes(row).iter().all(|&class| class == Class::Blank)
    }

    /// The cells of a row that are words.
    pub fn words(&self, row: usize) -> impl Iterator<Item = &'a str> {
        let columns = (0..self.columns).filter(move |&column| self.classes(row)[column] == Class::Word);
        columns.filter_map(move |column| self.cell(row, column).text()).map(str::trim)
    }

    /// Whether the table is a result, whose first row is known to be its header.
    pub fn has_header(&self) -> bool {
        self.table.has_header() && self.corner.0 == 0
    }

    /// The user's number for a row.
    pub fn source_row(&self, row: usize) -> usize {
        row + 1 + if self.runs_across { self.corner.1 } else { self.corner.0 }
    }

    pub fn row_word(&self) -> &'static str {
        if self.runs_across { "column" } else { "row" }
    }

    pub fn place(&self, row: usize) -> String {
        format!("{} {}", self.row_word(), self.source_row(row))
    }
}
