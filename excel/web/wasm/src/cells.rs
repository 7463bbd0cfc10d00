//! Tables as JSON: rows of numbers and texts, with "" for a blank and null for a value that does not exist.

use esgkit::{Cell, Table};
use serde_json::Value;

pub fn table(rows: &Value) -> Table {
    let cell = |value: &Value| match value {
        Value::String(text) if text.is_empty() => Cell::Empty,
        Value::String(text) => text.as_str().into(),
        other => other.as_f64().map_or(Cell::Missing, Cell::from),
    };
    let rows: Vec<&Vec<Value>> = rows.as_array().into_iter().flatten().filter_map(Value::as_array).collect();
    let Some(width @ 1..) = rows.iter().map(|row| row.len()).max() else { return Table::default() };
    let padded = |row: &&Vec<Value>| (0..width).map(|at| row.get(at).map_or(Cell::Empty, cell)).collect::<Vec<_>>();
    Table::new(width, rows.iter().flat_map(padded).collect())
}

pub fn rows(table: &Table) -> Value {
    let value = |cell: &Cell| match cell {
        Cell::Number(number) => Value::from(*number),
        Cell::Missing => Value::Null,
        other => other.to_string().into(),
    };
    table.iter_rows().map(|row| row.iter().map(value).collect::<Value>()).collect()
}
