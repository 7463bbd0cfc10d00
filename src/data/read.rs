//! Reads files into tables.

use super::{Cell, Table};
use crate::error::Result;
use std::path::Path;

fn bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| error!(File, "cannot read {}: {cause}", path.display()))
}

/// The text of a file, such as a model's JSON.
pub fn text(path: &Path) -> Result<String> {
    String::from_utf8(bytes(path)?).map_err(|_| error!(File, "{} is not UTF-8 text", path.display()))
}

/// The cells of a file.
pub fn file(path: &Path) -> Result<Table> {
    table(&bytes(path)?).map_err(|error| error.within(path.display()))
}

/// The cells of a file's contents.
pub fn table(bytes: &[u8]) -> Result<Table> {
    let (mut cells, mut columns) = (Vec::new(), 0);
    for record in csv::ReaderBuilder::new().has_headers(false).trim(csv::Trim::All).from_reader(bytes).records() {
        let record = record.map_err(|cause| error!(Data, "{cause}"))?;
        columns = record.len();
        cells.extend(record.iter().map(|field| field.parse().map_or_else(|_| field.into(), Cell::Number)));
    }
    Ok(Table::new(columns, cells))
}
