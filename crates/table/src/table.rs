//! Tables of cells: the arguments and results of every catalogue function.

use esgkit_numerics::{Result, check, limits};
use std::fmt;

/// Builds a row of cells from numbers and texts.
#[macro_export]
macro_rules! row {
    ($($value:expr),* $(,)?) => {
        [$($crate::Cell::from($value)),*]
    };
}

/// One cell of a table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A blank.
    #[default]
    Empty,
    /// A value that does not exist: `#N/A` in a sheet.
    Missing,
    /// A number. In a result it is always finite.
    Number(f64),
    /// Text.
    Text(Box<str>),
}

impl Cell {
    /// The number that the cell holds, or that its text plainly spells.
    pub fn number(&self) -> Option<f64> {
        match self {
            Cell::Number(value) => Some(*value),
            Cell::Text(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

    /// The cell's text, if it holds text.
    pub fn text(&self) -> Option<&str> {
        if let Cell::Text(text) = self { Some(text) } else { None }
    }

    /// Whether the cell is empty or holds only spaces.
    pub fn is_blank(&self) -> bool {
        *self == Cell::Empty || self.text().is_some_and(|text| text.trim().is_empty())
    }
}

/// Numbers are written so that they read back to the same bits.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Empty => Ok(()),
            Cell::Missing => f.write_str("#N/A"),
            Cell::Number(value) => f.write_str(&check::show(*value)),
            Cell::Text(text) => f.write_str(text),
        }
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Cell::Number(value)
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Cell::Number(value as f64)
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Cell::Missing, Cell::Number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Cell::Text(text.into())
    }
}

/// A rectangle of cells, row by row. A single value is a table of one cell.
#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: usize,
    cells: Vec<Cell>,
    has_header: bool,
    /// Whether its rows are the lines of a text file, where a blank one is spacing and not a missing value.
    pub has_lines: bool,
    /// Whether it is a sheet of a workbook whose day numbers count from 1904.
    pub counts_from_1904: bool,
    /// Whether it is a sheet whose number formats are not known, so that 0.05 may show as 5%.
    pub hides_formats: bool,
    /// The rows that it lacks, if it is one page of a long file.
    pub omitted: Omitted,
}

/// A run of a file's rows that a table goes without.
#[derive(Clone, Copy, Debug, Default)]
pub struct Omitted {
    /// The rows before it.
    pub after: usize,
    pub count: usize,
}

impl Omitted {
    /// The file's number, from 1, for a row of the table, from 0.
    pub fn number(self, row: usize) -> usize {
        row + 1 + if row < self.after { 0 } else { self.count }
    }

    /// The inverse of [`Omitted::number`].
    pub fn row(self, number: usize) -> usize {
        number - 1 - if number <= self.after { 0 } else { self.count }
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (self.columns, self.has_header) == (other.columns, other.has_header) && self.cells == other.cells
    }
}

impl Table {
    /// A table of these cells, in rows of `columns`. A short last row is filled with blanks.
    pub fn new(columns: usize, mut cells: Vec<Cell>) -> Self {
        let columns = if cells.is_empty() { 0 } else { columns.max(1) };
        cells.resize(cells.len().next_multiple_of(columns.max(1)), Cell::Empty);
        Self { columns, cells, ..Self::default() }
    }

    /// A table of blanks.
    pub fn blank(rows: usize, columns: usize) -> Result<Self> {
        Ok(Self::new(columns, limits::filled(Cell::Empty, limits::TABLE_CELLS.check_product(&[rows, columns])?)?))
    }

    /// A result with these column names, to which rows are then pushed.
    pub fn with_header<T: Into<Cell>>(names: impl IntoIterator<Item = T>) -> Self {
        let cells: Vec<Cell> = names.into_iter().map(Into::into).collect();
        Self { columns: cells.len(), cells, has_header: true, ..Self::default() }
    }

    /// A small result with these column names and rows.
    pub fn listing<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [Cell; N]>) -> Self {
        let mut table = Self::with_header(header);
        rows.into_iter().for_each(|row| table.push(row));
        table
    }

    pub fn named_values<N: Into<Cell>, V: Into<Cell>>(values: impl IntoIterator<Item = (N, V)>) -> Self {
        Self::listing(["name", "value"], values.into_iter().map(|(name, value)| [name.into(), value.into()]))
    }

    /// Makes room for more rows, so that pushing them cannot fail.
    pub fn reserve(&mut self, rows: usize) -> Result<()> {
        let mut cells =
            limits::reserved(limits::TABLE_CELLS.check_product(&[rows.saturating_add(self.rows()), self.columns])?)?;
        cells.append(&mut self.cells);
        self.cells = cells;
        Ok(())
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let before = self.cells.len();
        self.cells.extend(row);
        assert_eq!(self.cells.len() - before, self.columns, "a row must be as wide as its table");
    }

    /// The number of rows, with the header if there is one.
    pub fn rows(&self) -> usize {
        self.cells.len().checked_div(self.columns).unwrap_or(0)
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Whether this is a result whose first row names its columns.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// One row, counted from 0.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize) -> &[Cell] {
        &self.cells[row * self.columns..][..self.columns]
    }

    /// All cells, row by row.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The index in [`Table::cells`] of a cell that was borrowed from this table.
    pub fn position_of(&self, cell: &Cell) -> Option<usize> {
        let offset = std::ptr::from_ref(cell).addr().checked_sub(self.cells.as_ptr().addr())?;
        Some(offset / size_of::<Cell>()).filter(|&index| index < self.cells.len())
    }

    pub fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.cells
    }

    pub fn iter_rows(&self) -> impl DoubleEndedIterator<Item = &[Cell]> + ExactSizeIterator {
        self.cells.chunks(self.columns.max(1))
    }

    /// The text of a table that is a single text cell.
    pub fn as_text(&self) -> Option<&str> {
        if let [cell] = self.cells.as_slice() { cell.text() } else { None }
    }
}

impl<T: Into<Cell>> From<T> for Table {
    fn from(value: T) -> Self {
        Self::new(1, vec![value.into()])
    }
}
