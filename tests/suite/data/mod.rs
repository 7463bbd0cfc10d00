//! Reading users' data.

mod downloads;
mod kinds;
mod layouts;
mod reading;
pub mod saved_files;

use esgkit::internal::decode;
use esgkit::{Cell, Table};
use std::io::{Cursor, Write};

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The cells of a file whose lines are separated by ` / `.
fn file(lines: &str) -> Table {
    decode::table(lines.replace(" / ", "\n").as_bytes()).unwrap()
}

/// A table as lines that are separated by ` / `, with its numbers rounded to ten places.
fn lines(table: &Table) -> String {
    let text = |cell: &Cell| match cell {
        Cell::Number(value) => ((value * 1e10).round() / 1e10).to_string(),
        other => other.to_string(),
    };
    table.iter_rows().map(|row| row.iter().map(text).collect::<Vec<_>>().join(",")).collect::<Vec<_>>().join(" / ")
}

/// What a function of data and options gives for the file with these lines.
#[track_caller]
fn result_of(function: &str, text: &str, options: &str) -> Table {
    match attempt!(function, file(text), options) {
        Ok(table) => table,
        Err(error) => panic!("{text} with {options}: {error}"),
    }
}

/// Only the cells of a table, as a host keeps them.
fn cells_only(table: &Table) -> Table {
    Table::new(table.columns(), table.cells().to_vec())
}

/// A zip archive of these named parts.
fn archive(parts: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
