//! Writes a result as an aligned table, CSV or JSON.

use crate::{Outcome, destination};
use clap::{Arg, ArgMatches};
use esgkit::internal::Answer;
use esgkit::internal::pages::{csv, rounded};
use esgkit::{Cell, Table};
use serde_json::Value;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub fn flags() -> [Arg; 2] {
    let format = Arg::new("format").long("format").value_parser(["table", "csv", "json"]);
    let file = Arg::new("output").long("output").short('o').value_name("FILE");
    [
        format.help("table rounds to six significant figures; csv and json keep full precision. By default the format follows the output file's extension, or else is table."),
        file.help("Writes to this file, which appears only when it is complete. It cannot be an input."),
    ]
    .map(|flag| flag.help_heading("Output"))
}

/// The file that `--output` names.
pub fn path(matches: &ArgMatches) -> Option<&Path> {
    matches.get_one::<String>("output").map(Path::new)
}

pub fn write(answer: &Answer, has_header: bool, matches: &ArgMatches) -> Outcome {
    let path = path(matches);
    let extension = path.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
    // Row by row, so that a result which fits in memory can always be written.
    let write = |out: &mut dyn Write| {
        let mut out = BufWriter::new(out);
        match (matches.get_one::<String>("format").or(extension.as_ref()).map(String::as_str), &answer.model) {
            (Some("csv"), _) => csv(&mut out, &answer.table),
            (Some("json"), Some(model)) => writeln!(out, "{}", model.to_json()),
            (Some("json"), None) => json(&mut out, &answer.table, has_header),
            _ => aligned(&mut out, &answer.table),
        }?;
        out.flush()
    };
    match path {
        Some(path) => destination::write(path, write),
        None => Ok(write(&mut io::stdout().lock())?),
    }
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Outcome {
    destination::write(path, |out| out.write_all(bytes))
}

/// A single value, an object for each row if there is a header, or else an array for each row.
fn json(out: &mut impl Write, table: &Table, has_header: bool) -> io::Result<()> {
    let value = |cell: &Cell| match cell {
        Cell::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => Value::from(*number as i64),
        Cell::Number(number) => Value::from(*number),
        _ => Value::from(cell.text()),
    };
    if let [cell] = table.cells() {
        return writeln!(out, "{}", value(cell));
    }
    let line = |row: &[Cell]| match has_header {
        true => {
            Value::Object(table.row(0).iter().map(Cell::to_string).zip(row.iter().map(value)).collect()).to_string()
        }
        false => Value::Array(row.iter().map(value).collect()).to_string(),
    };
    write!(out, "[")?;
    for (index, row) in table.iter_rows().skip(has_header.into()).enumerate() {
        write!(out, "{}\n  {}", if index == 0 { "" } else { "," }, line(row))?;
    }
    writeln!(out, "\n]")
}

/// The room that a column needs.
#[derive(Clone, Copy, Default)]
struct Widths {
    /// The widths of numbers before their decimal points, and from them on.
    whole: usize,
    fraction: usize,
    text: usize,
}

/// Columns of numbers line up on the decimal point.
pub fn aligned(out: &mut impl Write, table: &Table) -> io::Result<()> {
    let whole_part = |text: &str| text.find('.').unwrap_or(text.len());
    let used = |row: &[Cell]| row.iter().rposition(|cell| !cell.is_blank()).map_or(0, |last| last + 1);
    let mut widths = vec![Widths::default(); table.columns()];
    for (index, row) in table.iter_rows().enumerate() {
        let used = used(row);
        for (column, (cell, widths)) in row.iter().zip(&mut widths).enumerate() {
            let text = rounded(cell);
            if let Cell::Number(_) = cell {
                widths.whole = widths.whole.max(whole_part(&text));
                widths.fraction = widths.fraction.max(text.len() - whole_part(&text));
            } else if index == 0 || column + 1 < used {
                // Text at the end of its row may run on without widening the column.
                widths.text = widths.text.max(text.chars().count());
            }
        }
    }
    for row in table.iter_rows() {
        let mut line = String::new();
        for (cell, widths) in row.iter().zip(&widths) {
            let text = rounded(cell);
            let indent = if let Cell::Number(_) = cell { widths.whole - whole_part(&text) } else { 0 };
            let padding =
                widths.text.max(widths.whole + widths.fraction).saturating_sub(indent + text.chars().count()) + 2;
            line.extend([" ".repeat(indent), text, " ".repeat(padding)]);
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
