//! Tables, and the generic call that reaches the whole catalogue through them.

use super::notes::guard_noting;
use super::pointers::{self, deliver, deliver_new, object, object_mut, text};
use super::sheet;
use super::status::{esg_status, guard};
use crate::functions::{self, or_missing};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, Table};
use std::borrow::Cow;
use std::ffi::c_char;

/// A rectangle of cells, counted from 0. A single value is a table of one cell. Threads may share one to read it.
pub struct esg_table(pub(super) Table);

/// A blank cell.
pub const ESG_CELL_EMPTY: i32 = 0;
/// A cell that holds a number.
pub const ESG_CELL_NUMBER: i32 = 1;
/// A cell that holds text.
pub const ESG_CELL_TEXT: i32 = 2;
/// A cell whose value does not exist, shown as `#N/A` in a sheet.
pub const ESG_CELL_MISSING: i32 = 3;

pub(super) unsafe fn table_at<'a>(name: &str, table: *const esg_table) -> Result<&'a Table> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { object(name, table) }?.0)
}

fn position(table: &Table, row: usize, column: usize) -> Result<usize> {
    let rows = table.rows();
    let columns = table.columns();
    ensure!(
        row < rows && column < columns,
        Argument,
        "cell ({row}, {column}) is outside a table of {rows} by {columns}"
    );
    Ok(row * columns + column)
}

unsafe fn cell<'a>(table: *const esg_table, row: usize, column: usize) -> Result<&'a Cell> {
    // SAFETY: the caller's promise is passed on.
    let table = unsafe { table_at("table", table) }?;
    Ok(&table.cells()[position(table, row, column)?])
}

unsafe fn set_cell(table: *mut esg_table, row: usize, column: usize, value: Cell) -> Result<()> {
    // SAFETY: the caller's promise is passed on.
    let table = &mut unsafe { object_mut("table", table) }?.0;
    let position = position(table, row, column)?;
    table.cells_mut()[position] = value;
    Ok(())
}

/// Calls any function of the catalogue by name, with its arguments in order. A null or blank argument, or one left off
/// the end, takes its default. The functions `"functions"`, `"arguments"` and `"options"` list the catalogue.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_call(
    function: *const c_char,
    arguments: *const *const esg_table,
    n_arguments: usize,
    out: *mut *mut esg_table,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            ensure!(n_arguments <= 255, Limit, "n_arguments is {n_arguments}, more than any function takes");
            let pointers =
                if n_arguments == 0 { Cow::default() } else { pointers::slice("arguments", arguments, n_arguments)? };
            let left_out = Table::default();
            let table = |&table: &*const esg_table| {
                Ok(if table.is_null() { &left_out } else { table_at("an argument", table)? })
            };
            let function = functions::find(text("function", function)?)?;
            let answer = sheet::call(function, &pointers.iter().map(table).collect::<Result<Vec<_>>>()?, notes)?;
            answer.notes.into_iter().for_each(|line| notes.add(line));
            Ok(esg_table(answer.table))
        })
    })
}

/// Makes a table of blanks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_new(rows: usize, columns: usize, out: *mut *mut esg_table) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { deliver_new(out, || Table::blank(rows, columns).map(esg_table)) })
}

/// Makes a table of `rows` by `columns` numbers. NaN becomes a missing cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_from_numbers(
    numbers: *const f64,
    rows: usize,
    columns: usize,
    out: *mut *mut esg_table,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        deliver_new(out, || {
            let numbers = pointers::slice("numbers", numbers, limits::TABLE_CELLS.check_product(&[rows, columns])?)?;
            let mut table = Table::blank(rows, columns)?;
            table.cells_mut().iter_mut().zip(&*numbers).for_each(|(cell, &value)| *cell = or_missing(value));
            Ok(esg_table(table))
        })
    })
}

/// Makes a table of one text cell: a model's name or JSON, options, or numbers such as `"0.8,1,1.2"`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_from_text(value: *const c_char, out: *mut *mut esg_table) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { deliver_new(out, || Ok(esg_table(text("value", value)?.into()))) })
}

/// Puts a number in a cell. NaN makes it missing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_set_number(
    table: *mut esg_table,
    row: usize,
    column: usize,
    value: f64,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { set_cell(table, row, column, or_missing(value)) })
}

/// Puts a copy of some text in a cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_set_text(
    table: *mut esg_table,
    row: usize,
    column: usize,
    value: *const c_char,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { set_cell(table, row, column, text("value", value)?.into()) })
}

/// Gives the table's size, and 1 in `header_rows` if its first row names its columns. Any of the three may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_shape(
    table: *const esg_table,
    rows: *mut usize,
    columns: *mut usize,
    header_rows: *mut usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        let table = table_at("table", table)?;
        let sizes = [(rows, table.rows()), (columns, table.columns()), (header_rows, usize::from(table.has_header()))];
        sizes.into_iter().filter(|(out, _)| !out.is_null()).try_for_each(|(out, size)| deliver(out, 0, || Ok(size)))
    })
}

/// Gives what a cell holds, as one of the `ESG_CELL_` codes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_kind(
    table: *const esg_table,
    row: usize,
    column: usize,
    out: *mut i32,
) -> esg_status {
    let kind = |cell: &Cell| match cell {
        Cell::Empty => ESG_CELL_EMPTY,
        Cell::Number(_) => ESG_CELL_NUMBER,
        Cell::Text(_) => ESG_CELL_TEXT,
        _ => ESG_CELL_MISSING,
    };
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { deliver(out, ESG_CELL_MISSING, || cell(table, row, column).map(kind)) })
}

/// Gives the number in a cell. Any other kind of cell is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_number(
    table: *const esg_table,
    row: usize,
    column: usize,
    out: *mut f64,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        deliver(out, f64::NAN, || match cell(table, row, column)? {
            Cell::Number(value) => Ok(*value),
            _ => fail!(Argument, "cell ({row}, {column}) does not hold a number"),
        })
    })
}

/// Gives a cell as text. A number has the digits that read back to the same bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_text(
    table: *const esg_table,
    row: usize,
    column: usize,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { pointers::deliver_text(&cell(table, row, column)?.to_string(), buffer, capacity, length) })
}

/// Copies every cell, header included, into `out`. Cells that hold no number become NaN: ask for their kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_numbers(table: *const esg_table, out: *mut f64, out_len: usize) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        let cells = table_at("table", table)?.cells();
        pointers::fill(out, out_len, cells.len(), |out| {
            for (out, cell) in out.iter_mut().zip(cells) {
                *out = if let Cell::Number(value) = cell { *value } else { f64::NAN };
            }
            Ok(())
        })
    })
}

/// Frees a table. Null is harmless.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_table_free(table: *mut esg_table) {
    // SAFETY: the table came from this library and is not used again.
    unsafe { pointers::free(table) }
}
