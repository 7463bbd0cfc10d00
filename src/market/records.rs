//! Temporary.
use crate::data::{Cell, Table, plain_number, quoted};
use crate::error::Result;
pub struct Records<'a> {
    pub names: Vec<String>,
    rows: Vec<(usize, &'a [Cell])>,
}
impl<'a> Records<'a> {
    pub fn read(table: &'a Table) -> Result<Self> {
        let mut rows = table.iter_rows().enumerate().filter(|(_, row)| !row.iter().all(Cell::is_blank));
        let header = rows.next().ok_or_else(|| error!(Data, "the data are empty"))?.1;
        Ok(Self {
            names: header.iter().map(|cell| cell.to_string().trim().to_lowercase().replace(' ', "_")).collect(),
            rows: rows.collect(),
        })
    }
    pub fn rows(&self) -> usize {
        self.rows.len()
    }
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.names.iter().position(|known| known == name))
    }
    pub fn require(&self, names: &[&str]) -> Result<usize> {
        self.find(names).ok_or_else(|| error!(Data, "the data have no column {}", quoted(names[0])))
    }
    pub fn place(&self, row: usize) -> String {
        format!("row {}", self.rows[row].0 + 1)
    }
    pub fn cell(&self, row: usize, column: usize) -> &Cell {
        &self.rows[row].1[column]
    }
    pub fn word(&self, row: usize, column: usize) -> String {
        self.cell(row, column).to_string().trim().to_lowercase()
    }
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let cell = self.cell(row, column);
        if cell.is_blank() || *cell == Cell::Missing || cell.number().is_some_and(f64::is_nan) {
            return Ok(None);
        }
        plain_number(cell).filter(|v| v.is_finite()).map(Some).ok_or_else(|| {
            error!(
                Data,
                "{} of column {} is {}, not a number",
                self.place(row),
                quoted(&self.names[column]),
                quoted(&cell.to_string())
            )
        })
    }
}
