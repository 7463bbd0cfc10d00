//! De Nederlandsche Bank's sets, as a workbook or as its sheets 1 to 8 one under another.
//!
//! Sheets 1 to 3 hold the states `X`, from year 0, and 4 to 6 the simple returns of equity and of two price indices,
//! from year 1. A bond's log price is `phi[term, year] + psi[term] . X`, from sheets 7 and 8.

use super::gather::Gathered;
use super::records::RowKey;
use crate::rows::Rows;
use esgkit_import::decode;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Cell, Notes};
use std::path::Path;

pub const STATES: [&str; 3] = ["state_1", "state_2", "state_3"];
const RETURNS: [&str; 3] = ["equity", "cpi_eu", "cpi_nl"];
/// The rows of each of sheets 7 and 8 in a stacked file.
const TERMS: usize = 100;
const MAX_TERMS: usize = 200;

/// The coefficients of the bond prices, with a row for each term from 1.
#[derive(Default)]
pub struct Curves {
    pub phi: Vec<Vec<f64>>,
    pub psi: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Sheets {
    curves: Curves,
    current: Option<CurrentSheet>,
}

/// The sheet of scenarios that is being read.
#[derive(Clone, Copy)]
struct CurrentSheet {
    number: usize,
    /// The values in each of its rows.
    length: usize,
    shape: usize,
    /// The number of its series' column, unless that is left out.
    column: Option<usize>,
}

impl Sheets {
    /// Takes a row, from 1, of the sheet with this number. `file` and `line` are what messages call it.
    fn row(
        &mut self,
        gathered: &mut Gathered,
        sheet: usize,
        row: u64,
        (file, line): (&str, u64),
        values: &[f64],
    ) -> Result<()> {
        progress::report(0.0)?;
        if sheet >= 7 {
            let coefficients = if sheet == 7 { &mut self.curves.phi } else { &mut self.curves.psi };
            let is_whole = row == coefficients.len() as u64 + 1 && values.iter().all(|value| value.is_finite());
            ensure!(is_whole, Data, "{file} lacks a number in or before line {line}");
            ensure!(coefficients.len() < MAX_TERMS, Limit, "{file} has more than the limit of {MAX_TERMS} terms");
            coefficients.push(values.to_vec());
            return Ok(());
        }
        if self.current.is_none_or(|current| current.number != sheet) {
            let first_year = usize::from(sheet > STATES.len());
            let shape = gathered.across(file, first_year..first_year + values.len())?;
            let column = gathered.column([STATES, RETURNS].as_flattened()[sheet - 1])?;
            self.current = Some(CurrentSheet { number: sheet, length: values.len(), shape, column });
        }
        let Some(CurrentSheet { length, shape, column: Some(anchor), .. }) = self.current else { return Ok(()) };
        ensure!(
            values.len() == length,
            Data,
            "line {line} of {file} has {} years, and its first has {length}",
            values.len()
        );
        gathered.records.push(RowKey { scenario: row, line, shape, anchor }, values)
    }

    fn finish(self) -> Result<Curves> {
        let Curves { phi, psi } = &self.curves;
        ensure!(
            !phi.is_empty() && phi.len() == psi.len(),
            Data,
            "sheets 7 and 8 must each have a row for every term, and have {} and {}",
            phi.len(),
            psi.len()
        );
        if let Some(term) = psi.iter().position(|loadings| loadings.len() != STATES.len()) {
            fail!(
                Data,
                "sheet 8 must have a column for each of the 3 states, and its row {} has {}",
                term + 1,
                psi[term].len()
            );
        }
        Ok(self.curves)
    }
}

/// Reads the sheets of a workbook.
pub fn workbook(gathered: &mut Gathered, path: &Path, notes: &Notes) -> Result<Curves> {
    let mut sheets = Sheets::default();
    let mut values = Vec::new();
    let mut unread: Vec<String> = Vec::new();
    decode::each_row(path, |name, row, cells| {
        let digits: String = name.chars().take_while(char::is_ascii_digit).collect();
        let Some(sheet) = digits.parse().ok().filter(|sheet| (1..=8).contains(sheet)) else {
            if digits == "0" {
                notes.add(format!("the sheet {name} lists the model's parameters, which the scenarios do not need"));
            } else if !gathered.is_ignored(name) {
                unread.push(name.into());
            }
            return Ok(false);
        };
        values.clear();
        for (column, cell) in cells.iter().enumerate() {
            let value = if matches!(cell, Cell::Empty) { Some(f64::NAN) } else { cell.number() };
            values.push(
                value.ok_or_else(|| error!(Data, "sheet {name}, row {row}, column {} holds no number", column + 1))?,
            );
        }
        sheets.row(gathered, sheet, row, (&format!("sheet {name}"), row), &values).map(|()| true)
    })?;
    if !unread.is_empty() {
        let all: Vec<String> = gathered.ignored.iter().cloned().chain(unread).collect();
        notes.ask(format!(
            "only sheets 1 to 8 can be read, as the layout of the others is unconfirmed; give ignore={}",
            all.join(",")
        ));
    }
    sheets.finish()
}

/// Reads a file of stacked sheets. `open` gives its rows afresh: they are counted first, as nothing marks where a sheet
/// ends.
pub fn stacked<'a>(
    gathered: &mut Gathered,
    file: &str,
    open: impl Fn() -> Result<Box<dyn Rows + 'a>>,
) -> Result<Curves> {
    let mut rows = open()?;
    let mut total = 0usize;
    while rows.advance()? {
        progress::report(0.0)?;
        total += 1;
    }
    let by_scenario = total.saturating_sub(2 * TERMS);
    ensure!(
        by_scenario > 0 && by_scenario.is_multiple_of(6),
        Data,
        "the file ends at line {}, and its {total} rows are not six sheets of scenarios and two of {TERMS} terms, so it is cut off or has another layout",
        rows.line()
    );
    let mut sheets = Sheets::default();
    let mut values = Vec::new();
    let mut rows = open()?;
    for sheet in 1..=8 {
        for row in 1..=if sheet <= 6 { by_scenario / 6 } else { TERMS } {
            ensure!(rows.advance()?, Data, "the file changed while it was read");
            let columns: Vec<usize> = (0..limits::COLUMNS.check(rows.filled_width())?).collect();
            values.clear();
            rows.values(&columns, &mut values).map_err(|column| rows.not_a_number(column))?;
            sheets.row(gathered, sheet, row as u64, (file, rows.line()), &values)?;
        }
    }
    sheets.finish()
}
