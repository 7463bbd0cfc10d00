//! Cells as text: rounded for people, and exactly for files.

use esgkit_sets::export::is_formula;
use esgkit_table::{Cell, Table};
use std::io::{self, Write};

/// Every bit of each number, and text that no spreadsheet would run.
pub fn csv(out: &mut impl Write, table: &Table) -> io::Result<()> {
    let field = |cell: &Cell| match cell.text() {
        Some(text) if is_formula(text) => format!("'{text}"),
        _ => cell.to_string(),
    };
    let mut writer = csv::Writer::from_writer(out);
    for row in table.iter_rows() {
        // The kind of a failed write must survive, so that a closed pipe is recognised.
        writer.write_record(row.iter().map(field)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    writer.flush()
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
        // This matches -0 too, whose sign would only puzzle.
        Cell::Number(0.0) => "0".into(),
        _ => cell.to_string(),
    }
}
