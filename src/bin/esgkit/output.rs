//! Writes a result as an aligned table, CSV or JSON.

use crate::Outcome;
use clap::{Arg, ArgMatches};
use esgkit::internal::Answer;
use esgkit::{Cell, Table};
use serde_json::Value;
use std::io::Write;
use std::path::Path;

pub fn flags() -> [Arg; 2] {
    let format = Arg::new("format").long("format").value_parser(["table", "csv", "json"]);
    let file = Arg::new("output").long("output").short('o').value_name("FILE");
    [
        format.help("table rounds to six figures; csv and json keep every bit. The default follows the output's name, else table."),
        file.help("Writes to this file, which appears only when it is complete."),
    ]
    .map(|flag| flag.help_heading("Output"))
}

pub fn write(answer: &Answer, has_header: bool, matches: &ArgMatches) -> Outcome {
    let path = matches.get_one::<String>("output").map(Path::new);
    let extension = path.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
    let bytes = match matches.get_one::<String>("format").or(extension.as_ref()).map(String::as_str) {
        Some("csv") => csv(&answer.table)?,
        Some("json") => {
            (answer.model.as_ref().map_or_else(|| json(&answer.table, has_header), |model| model.to_json()) + "\n")
                .into()
        }
        _ => aligned(&answer.table).into(),
    };
    match path {
        Some(path) => write_file(path, &bytes),
        None => Ok(std::io::stdout().write_all(&bytes)?),
    }
}

/// Writes beside the target and then renames, so that a failure harms no earlier file.
pub fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    let write = || {
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return std::fs::write(path, bytes);
        }
        let mut file = atomic_write_file::AtomicWriteFile::open(path)?;
        file.write_all(bytes)?;
        file.commit()
    };
    write().map_err(|cause| format!("cannot write {}: {cause}", path.display()).into())
}

fn rows(table: &Table) -> impl Iterator<Item = &[Cell]> {
    (0..table.rows()).map(|row| table.row(row))
}

fn csv(table: &Table) -> Outcome<Vec<u8>> {
    let field = |cell: &Cell| match cell.text() {
        // A spreadsheet would run this as a formula.
        Some(text) if text.trim_start().starts_with(['=', '+', '-', '@']) && cell.number().is_none() => {
            format!("'{text}")
        }
        _ => cell.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows(table).try_for_each(|row| writer.write_record(row.iter().map(field)))?;
    Ok(writer.into_inner()?)
}

/// A single value, an object for each row if there is a header, or else an array for each row.
fn json(table: &Table, has_header: bool) -> String {
    let value = |cell: &Cell| match cell {
        Cell::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => Value::from(*number as i64),
        Cell::Number(number) => Value::from(*number),
        _ => Value::from(cell.text()),
    };
    if let [cell] = table.cells() {
        return value(cell).to_string();
    }
    let line = |row: &[Cell]| match has_header {
        true => {
            Value::Object(table.row(0).iter().map(Cell::to_string).zip(row.iter().map(value)).collect()).to_string()
        }
        false => Value::Array(row.iter().map(value).collect()).to_string(),
    };
    format!("[\n  {}\n]", rows(table).skip(has_header.into()).map(line).collect::<Vec<_>>().join(",\n  "))
}

/// A number to six significant figures, or whole.
pub fn rounded(cell: &Cell) -> String {
    match *cell {
        Cell::Number(number) if number.fract() != 0.0 || number.abs() >= 1e15 => {
            let scientific = format!("{number:.5e}");
            let exponent: i32 = scientific.rsplit('e').next().and_then(|digits| digits.parse().ok()).unwrap_or(0);
            if !(-4..15).contains(&exponent) {
                return scientific;
            }
            let fixed = format!("{number:.*}", (5 - exponent).max(1) as usize);
            fixed.trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        _ => cell.to_string(),
    }
}

/// Columns of numbers line up on the decimal point.
pub fn aligned(table: &Table) -> String {
    let texts: Vec<Vec<String>> = rows(table).map(|row| row.iter().map(rounded).collect()).collect();
    let is_number = |row: usize, column: usize| matches!(table.row(row)[column], Cell::Number(_));
    let whole_part = |text: &str| text.find('.').unwrap_or(text.len());
    let mut lines = vec![String::new(); texts.len()];
    for column in 0..table.columns() {
        let numbers = (0..texts.len()).filter(|&row| is_number(row, column));
        let point = numbers.map(|row| whole_part(&texts[row][column])).max().unwrap_or(0);
        let indent = |row: usize| if is_number(row, column) { point - whole_part(&texts[row][column]) } else { 0 };
        let length = |row: usize| indent(row) + texts[row][column].chars().count();
        // Text at the end of its row may run on without widening the column.
        let runs_on =
            |row: usize| !is_number(row, column) && row > 0 && texts[row][column + 1..].iter().all(String::is_empty);
        let width = (0..texts.len()).filter(|&row| !runs_on(row)).map(length).max().unwrap_or(0);
        for (row, line) in lines.iter_mut().enumerate() {
            line.extend(
                [&" ".repeat(indent(row)), &texts[row][column], &" ".repeat(width.saturating_sub(length(row)) + 2)]
                    .map(String::as_str),
            );
        }
    }
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
