//! The used part of a table, with each cell classed.

use super::calendar;
use esgkit_numerics::{Result, limits};
use esgkit_table::class::Class;
use esgkit_table::{Cell, Options, Table, keys, quoted};
use std::ops::Range;

pub struct Grid<'a> {
    pub table: &'a Table,
    /// The table's first used row.
    top: usize,
    /// The table's first used column.
    left: usize,
    /// Whether the table's columns are the rows here.
    pub runs_across: bool,
    pub rows: usize,
    pub columns: usize,
    classes: Vec<Class>,
}

/// Rows and columns, counted from 0.
type Area = (Range<usize>, Range<usize>);

/// Reads `B5:F200`, in which any letters or numbers may be left out.
fn area(text: &str) -> Option<Area> {
    let corner = |text: &str| {
        let text = text.trim().replace('$', "").to_ascii_uppercase();
        let (letters, digits) =
            text.split_at(text.find(|character: char| !character.is_ascii_uppercase()).unwrap_or(text.len()));
        let row = if digits.is_empty() { None } else { Some(digits.parse::<usize>().ok().filter(|&row| row > 0)?) };
        let column = || letters.bytes().fold(0, |column, letter| 26 * column + usize::from(letter - b'@'));
        (letters.len() <= 3 && !text.is_empty()).then(|| (row, (!letters.is_empty()).then(column)))
    };
    let (first, last) = text.split_once(':')?;
    let (top, left) = corner(first)?;
    let (bottom, right) = corner(last)?;
    let span = |first: Option<usize>, last: Option<usize>| {
        Some(first.unwrap_or(1) - 1..last.unwrap_or(usize::MAX)).filter(|span| !span.is_empty())
    };
    span(top, bottom).zip(span(left, right))
}

/// The rows and columns of an area that hold anything.
fn used(table: &Table, (rows, columns): Area) -> Option<Area> {
    let is_used = |cell: &Cell| !cell.is_blank();
    let columns = columns.start.min(table.columns())..columns.end.min(table.columns());
    let part = |row: usize| table.row(row)[columns.clone()].iter();
    let mut rows = (rows.start..rows.end.min(table.rows())).filter(|&row| part(row).any(is_used));
    let top = rows.next()?;
    let bottom = rows.next_back().unwrap_or(top);
    let left = (top..=bottom).filter_map(|row| part(row).position(is_used)).min()?;
    let right = (top..=bottom).filter_map(|row| part(row).rposition(is_used)).max()?;
    Some((top..bottom + 1, columns.start + left..columns.start + right + 1))
}

/// A column's letters, from its number.
pub fn letters(column: usize) -> String {
    let last = |before: usize| char::from(b'A' + (before % 26) as u8);
    column.checked_sub(1).map_or(String::new(), |before| format!("{}{}", letters(before / 26), last(before)))
}

impl<'a> Grid<'a> {
    /// The part of a table in use. Unless `runs_across` is given, one row, or a few under a row of dates, are
    /// transposed.
    pub fn new(table: &'a Table, options: &Options, runs_across: Option<bool>) -> Result<Self> {
        let (rows, columns) = match options.text(&keys::CELLS) {
            None => used(table, (0..usize::MAX, 0..usize::MAX)).ok_or_else(|| error!(Data, "the data are empty"))?,
            Some(text) => {
                let area = area(text).ok_or_else(|| {
                    error!(Argument, "option cells must be like B5:F200, B:F or 5:200, not {}", quoted(text))
                })?;
                used(table, area).ok_or_else(|| error!(Data, "the cells {} are empty", quoted(text)))?
            }
        };
        let top_row = &table.row(rows.start)[columns.clone()];
        limits::ROWS.check(rows.len().max(columns.len()) - 1)?;
        limits::headroom(64 * rows.len().max(columns.len()))?;
        let is_wide = columns.len() > rows.len() && !table.has_header();
        let runs_across =
            runs_across.unwrap_or_else(|| is_wide && (rows.len() == 1 || calendar::is_row_of_dates(top_row)));
        let top = rows.start;
        let left = columns.start;
        let (rows, columns) = if runs_across { (columns.len(), rows.len()) } else { (rows.len(), columns.len()) };
        let mut classes =
            limits::reserved(limits::TABLE_CELLS.check_product(&[rows, limits::COLUMNS.check(columns)?])?)?;
        let grid = Self { table, top, left, runs_across, rows, columns, classes: Vec::new() };
        let mut gap_marks = options.words(&keys::MISSING).unwrap_or_default();
        gap_marks.sort();
        classes.extend((0..rows * columns).map(|at| Class::of(grid.cell(at / columns, at % columns), &gap_marks)));
        Ok(Self { classes, ..grid })
    }

    pub fn cell(&self, row: usize, column: usize) -> &'a Cell {
        let (down, along) = if self.runs_across { (column, row) } else { (row, column) };
        &self.table.row(self.top + down)[self.left + along]
    }

    /// A cell as a heading, which is empty for a blank and for `#N/A`.
    pub fn text(&self, row: usize, column: usize) -> String {
        match self.cell(row, column) {
            Cell::Missing => String::new(),
            cell => cell.to_string().trim().to_owned(),
        }
    }

    pub fn classes(&self, row: usize) -> &[Class] {
        &self.classes[row * self.columns..][..self.columns]
    }

    pub fn class(&self, row: usize, column: usize) -> Class {
        self.classes(row)[column]
    }

    pub fn is_filled(&self, row: usize, column: usize) -> bool {
        self.class(row, column) != Class::Blank
    }

    pub fn has_number(&self, row: usize) -> bool {
        self.classes(row).contains(&Class::Number)
    }

    /// Whether a row has a number, or a mark for a missing one.
    pub fn has_number_or_gap(&self, row: usize) -> bool {
        self.has_number(row) || self.classes(row).contains(&Class::Gap)
    }

    /// Whether two rows have the same cells, as a header and its repeat after a page break do.
    pub fn are_same_rows(&self, first: usize, second: usize) -> bool {
        (0..self.columns).all(|column| self.cell(first, column) == self.cell(second, column))
    }

    pub fn count(&self, row: usize, class: Class) -> usize {
        self.classes(row).iter().filter(|&&found| found == class).count()
    }

    /// The count of a row's cells that are not blank.
    pub fn filled(&self, row: usize) -> usize {
        self.columns - self.count(row, Class::Blank)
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
        self.table.has_header() && self.top == 0
    }

    /// The user's number for a row.
    pub fn source_row(&self, row: usize) -> usize {
        if self.runs_across { row + 1 + self.left } else { self.table.omitted.number(row + self.top) }
    }

    pub fn source_column(&self, column: usize) -> usize {
        column + 1 + if self.runs_across { self.top } else { self.left }
    }

    pub fn row_word(&self) -> &'static str {
        if self.runs_across { "column" } else { "row" }
    }

    pub fn place(&self, row: usize) -> String {
        format!("{} {}", self.row_word(), self.source_row(row))
    }
}
