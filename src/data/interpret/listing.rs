//! A table whose rows are things and not dates, such as policies or a matrix of swaptions, with its text kept.

use super::grid::Grid;
use super::lines::Lines;
use super::records::{Field, Records};
use super::stack::HEADER_ROWS;
use super::trail::Trail;
use super::{header, labelled, numbers, panel, regions, units};
use crate::data::class::Class;
use crate::data::names::tidy_name;
use crate::data::tidy::without_unit;
use crate::data::{Cell, Frame, Notes, Options, Table, keys, quoted};
use crate::error::Result;
use std::collections::HashSet;

/// The header and the body of a table, without its titles, blank rows and footers. Rows and columns count from 0.
pub struct Listing<'a> {
    records: Records<'a>,
    /// The same fields as numbers.
    frame: Frame,
}

/// The first row that has one of the `known` names, or else the first that is about as wide as any.
fn header_row(grid: &Grid, known: &[&str]) -> usize {
    let rows = || 0..grid.rows.min(4 * HEADER_ROWS);
    let widest = rows().map(|row| grid.filled(row)).max().unwrap_or(0);
    // A corner may read "Expiry \ Tenor", or be blank.
    let is_known = |text: &str| tidy_name(text).split('_').next().is_some_and(|word| known.contains(&word));
    let width = |row: usize| grid.filled(row) + usize::from(grid.classes(row)[0] == Class::Blank);
    let named = rows().filter(|&row| 2 * grid.filled(row) > widest && grid.words(row).any(is_known));
    let wide = || rows().find(|&row| width(row) >= widest);
    named.min_by_key(|&row| std::cmp::Reverse(grid.filled(row))).or_else(wide).unwrap_or(0)
}

impl<'a> Listing<'a> {
    /// As [`Listing::from_table`], for a table that has no options of its own.
    pub fn read(table: &'a Table, known: &[&str], notes: &Notes) -> Result<Self> {
        Self::from_table(table, known, &Options::default(), notes.clone())
    }

    /// `known` has names, each of one word, that mark the header, such as `benefit` or `expiry`.
    ///
    /// It heeds the options `cells`, `header_rows`, `where.<column>`, `decimal`, `missing` and those on units.
    pub fn from_table(table: &'a Table, known: &[&str], options: &Options, notes: Notes) -> Result<Self> {
        let (grid, trail) = (Grid::new(table, options, false)?, Trail::new(notes));
        let stated = regions::stated_header(&grid, options)?;
        ensure!(stated != Some(0..0), Argument, "this table needs a header, so option header_rows cannot be none");
        let found = || if grid.has_header() { 0 } else { header_row(&grid, known) };
        let header = stated.as_ref().map_or_else(found, |rows| rows.end - 1);
        let lines = Lines::new(&grid, header + 1);
        let mut block = labelled::under(&lines, header, false, &trail)?;
        // A lone row is the whole header, since text above a column of text cannot be told from a title.
        block.stack.stated = stated.or(Some(header..header + 1));
        let mut records = header::records(&grid, &lines, &block, options, &trail)?;
        let mut names = HashSet::new();
        if let Some(name) = records.fields.iter().map(Field::name).find(|name| !name.is_empty() && !names.insert(*name))
        {
            fail!(Data, "two columns are named {}; name them apart in the header", quoted(name));
        }
        panel::filter(&mut records, options, &trail)?;
        let mut columns = numbers::columns(&records, false, options)?;
        units::settle(&mut columns, &records, &trail);
        let mut frame = Frame::undated(columns, records.source_rows.clone(), trail.notes).read_as(options);
        frame.mark_missing(options);
        Ok(Self { records, frame })
    }

    /// Each column's name in lower case with underscores, or empty. A heading of `1Y` gives `1y`, and of 0.5, `0.5`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.records.fields.iter().map(Field::name)
    }

    /// The column of this name, but for underscores, a unit and a remark in brackets.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.records.position(name).or_else(|| self.frame.columns.iter().position(|column| column.answers_to(name)))
    }

    /// The column of the first of these names that the table has.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.position(name))
    }

    pub fn require(&self, names: &[&str]) -> Result<usize> {
        self.find(names).map_or_else(|| self.records.require(names[0]), Ok)
    }

    pub fn name(&self, column: usize) -> &str {
        self.records.fields[column].name()
    }

    pub fn columns(&self) -> usize {
        self.records.fields.len()
    }

    /// A cell as text in lower case.
    pub fn word(&self, row: usize, column: usize) -> String {
        self.records.fields[column].text(row).to_lowercase()
    }

    /// A rate or a share, as a decimal where the table states its unit.
    pub fn rate(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let unit = self.unit(column)?.unwrap_or(1.0);
        Ok(self.number(row, column)?.map(|value| value * unit))
    }

    pub fn rows(&self) -> usize {
        self.records.rows()
    }

    /// A row for a message, by its number in the user's file or range: `row 7`.
    pub fn place(&self, row: usize) -> String {
        self.records.place(row)
    }

    pub fn cell(&self, row: usize, column: usize) -> &'a Cell {
        self.records.fields[column].cells[row]
    }

    /// A cell's number under the table's decimal mark, with a per cent sign applied. A gap is `None`, and text an error.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let (own, source_row) = (&self.frame.columns[column], self.records.source_rows[row]);
        let value = own.values[row];
        ensure!(!value.is_infinite(), Data, "{} of {} {}", self.place(row), own.title(), own.fault(source_row));
        Ok((!value.is_nan()).then_some(value))
    }

    /// What to multiply a column of rates or volatilities by to get decimals, if the table or the user says.
    pub fn unit(&self, column: usize) -> Result<Option<f64>> {
        self.frame.stated_unit(&self.frame.columns[column])
    }

    /// The table as a result: its text as it stands, and its numbers in decimals where a unit is stated for them.
    pub fn tidy(&self) -> Result<Table> {
        let chosen = |text| self.position(&tidy_name(text)).map_or_else(|| self.records.require(text), Ok);
        let only = self.frame.options.text(&keys::COLUMN).map(chosen).transpose()?;
        let (mut header, mut scales) = (Vec::new(), Vec::new());
        for (index, name) in self.names().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index)) {
            let column = &self.frame.columns[index];
            let scale = if column.has_numbers() && !units::is_measure(column) { self.unit(index)? } else { None };
            header.push(if scale.is_some() { without_unit(name) } else { name.into() });
            scales.push((index, scale.unwrap_or(1.0)));
        }
        let mut table = Table::with_header(header);
        table.reserve(self.rows())?;
        for row in 0..self.rows() {
            let cell = |&(column, scale): &(usize, f64)| match self.records.fields[column].classes[row] {
                Class::Word | Class::Date => Ok(self.cell(row, column).to_string().trim().into()),
                _ => Ok(self.number(row, column)?.map(|value| value * scale).into()),
            };
            table.push(scales.iter().map(cell).collect::<Result<Vec<Cell>>>()?);
        }
        Ok(table)
    }
}
