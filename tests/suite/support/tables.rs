//! Making tables and reading results.

use super::AsTable;
use esgkit::{Cell, Table};

/// The number in a result of one cell.
#[track_caller]
pub fn scalar(table: &Table) -> f64 {
    assert_eq!(table.cells().len(), 1);
    table.cells()[0].number().unwrap()
}

/// The rows of a table after its header.
pub fn body(table: &Table) -> impl Iterator<Item = &[Cell]> {
    table.iter_rows().skip(1)
}

#[track_caller]
fn position_of(table: &Table, name: &str) -> usize {
    let position = table.row(0).iter().position(|cell| cell.to_string() == name);
    position.unwrap_or_else(|| panic!("no column {name} in {:?}", table.row(0)))
}

/// A column of a table with a header, as text.
#[track_caller]
pub fn texts(table: &Table, name: &str) -> Vec<String> {
    let position = position_of(table, name);
    body(table).map(|row| row[position].to_string()).collect()
}

/// The verdict on a whole table of market tests.
#[track_caller]
pub fn overall(tests: &Table) -> String {
    texts(tests, "overall").swap_remove(0)
}

/// A column of a table with a header, with NaN for cells that are not numbers.
#[track_caller]
pub fn column(table: &Table, name: &str) -> Vec<f64> {
    let position = position_of(table, name);
    body(table).map(|row| row[position].number().unwrap_or(f64::NAN)).collect()
}

/// The number in a named column of the first row that starts with `label`.
#[track_caller]
pub fn lookup(table: &Table, label: &str, name: &str) -> f64 {
    let row = body(table).position(|row| row[0].to_string() == label);
    column(table, name)[row.unwrap_or_else(|| panic!("no row {label}"))]
}

/// A table with a header, from named columns. NaN is a blank.
pub fn table_of(columns: &[(&str, &[f64])]) -> Table {
    let cell = |value: f64| if value.is_nan() { Cell::Empty } else { value.into() };
    let body = (0..columns[0].1.len()).flat_map(|row| columns.iter().map(move |(_, values)| cell(values[row])));
    Table::new(columns.len(), columns.iter().map(|&(name, _)| name.into()).chain(body).collect())
}

/// A column of log returns under a header that says so.
pub fn log_returns(values: &[f64]) -> Table {
    table_of(&[("log_return", values)])
}

/// Log returns, which go into a call under a header that says so.
pub struct Returns(pub Vec<f64>);

impl AsTable for Returns {
    fn as_table(&self) -> Table {
        log_returns(&self.0)
    }
}

impl std::ops::Deref for Returns {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

/// One simulated history of a model.
pub fn returns_of(model: &str, seed: i32, steps: i32) -> Returns {
    Returns(column(&call!("simulate_path", model, seed, 0, steps, "series=log_return"), "log_return"))
}

/// The frequency of undated daily prices.
pub const DAILY: &str = "periods_per_year=252";
pub const MONTHLY: &str = "periods_per_year=12";

/// An entry of a model.
#[track_caller]
pub fn entry(model: &Table, name: &str) -> f64 {
    scalar(&call!("model_get", model, name))
}

/// A model as the text of its JSON.
pub fn json(model: &Table) -> String {
    call!("model_json", model).cells()[0].to_string()
}
