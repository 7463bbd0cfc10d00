//! Excel's values as the library's tables, and back.

use crate::library::{Cell, Failure, Table};
use crate::oper::{LONGEST_TEXT, Oper, Owned, View, xlerr};
use std::ffi::CString;

/// The rows of a sheet.
pub const SHEET_ROWS: usize = 1_048_576;
/// The columns of a sheet.
pub const SHEET_COLUMNS: usize = 16_384;

fn error_name(code: i32) -> &'static str {
    match code {
        xlerr::NULL => "#NULL!",
        7 => "#DIV/0!",
        xlerr::VALUE => "#VALUE!",
        23 => "#REF!",
        29 => "#NAME?",
        xlerr::NUM => "#NUM!",
        xlerr::NA => "#N/A",
        _ => "an error",
    }
}

/// The rows and columns of a range without the blanks that trail it, or `None` if it is all blank.
///
/// A range keeps at least two of each if it had them, so that it is never taken for one value or one row.
///
/// # Safety
/// Every cell must be valid.
unsafe fn used_shape(cells: &[Oper], columns: usize) -> Option<(usize, usize)> {
    // SAFETY: the caller's promise is passed on.
    let is_used = |cell: &Oper| !matches!(unsafe { cell.view() }, View::Blank | View::Text([]));
    let used_rows = cells.iter().rposition(is_used)? / columns + 1;
    let last_column = cells.chunks(columns).take(used_rows).filter_map(|row| row.iter().rposition(is_used)).max()?;
    Some((used_rows.max(2).min(cells.len() / columns), (last_column + 1).max(2).min(columns)))
}

/// The argument called `name` as a table, or `None` if it is blank. An error value anywhere in it is passed on.
///
/// # Safety
/// `value` and any cells in it must be valid.
pub unsafe fn to_table(name: &str, value: &Oper) -> Result<Option<Table>, Failure> {
    // SAFETY: the caller's promise is passed on.
    let (cells, width) = unsafe { value.cells() };
    // SAFETY: as above.
    let Some((rows, columns)) = (unsafe { used_shape(cells, width) }) else { return Ok(None) };
    let mut table = Table::new(rows, columns)?;
    for (row, cells_of_row) in cells.chunks(width).take(rows).enumerate() {
        for (column, cell) in cells_of_row[..columns].iter().enumerate() {
            let holds = |code, what: &str| {
                let place = format!("row {}, column {} of ", row + 1, column + 1);
                Failure::new(code, format!("{}{name} holds {what}", if cells.len() > 1 { &place } else { "" }))
            };
            // SAFETY: as above.
            match unsafe { cell.view() } {
                View::Blank | View::Text([]) => {}
                View::Number(number) if number.is_finite() => table.set_number(row, column, number)?,
                View::Number(_) => return Err(holds(xlerr::NUM, "a number that is not finite")),
                View::Boolean(is_true) => table.set_text(row, column, if is_true { c"true" } else { c"false" })?,
                View::Text(units) => {
                    let text = CString::new(String::from_utf16_lossy(units));
                    table.set_text(row, column, &text.map_err(|_| holds(xlerr::VALUE, "a zero character"))?)?;
                }
                View::Error(code) => return Err(Failure { is_inherited: true, ..holds(code, error_name(code)) }),
                View::Array { .. } | View::Other => return Err(holds(xlerr::VALUE, "neither a number nor text")),
            }
        }
    }
    Ok(Some(table))
}

fn to_cell(cell: Cell) -> Result<Owned, Failure> {
    match cell {
        // Excel would show a true blank as 0.
        Cell::Empty => Ok(Owned::text("")),
        Cell::Missing => Ok(Owned::error(xlerr::NA)),
        Cell::Number(number) => Ok(Owned::number(number)),
        Cell::Text(text) if text.encode_utf16().count() <= LONGEST_TEXT => Ok(Owned::text(&text)),
        Cell::Text(_) => {
            Err(Failure::new(xlerr::NUM, format!("the result has text longer than a cell's {LONGEST_TEXT} characters")))
        }
    }
}

/// A result as one value, or as an array that spills.
pub fn from_table(table: &Table) -> Result<Owned, Failure> {
    let (rows, columns) = table.shape()?;
    match rows * columns {
        0 => Err(Failure::new(xlerr::NA, "the result is empty")),
        1 => to_cell(table.cell(0, 0)?),
        count => {
            let mut cells = Vec::new();
            let too_large = format!("there is no memory for a result of {rows} rows and {columns} columns");
            cells.try_reserve_exact(count).map_err(|_| Failure::new(xlerr::NUM, too_large))?;
            for index in 0..count {
                cells.push(to_cell(table.cell(index / columns, index % columns)?)?);
            }
            Ok(Owned::array(cells, columns))
        }
    }
}
