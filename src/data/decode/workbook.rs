//! One sheet of an .xlsx workbook.

use crate::data::class::Class;
use crate::data::{Cell, Table, list, quoted, suggest};
use crate::error::{Error, Result};
use crate::numerics::limits;
use calamine::{CellErrorType, DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::io::{Cursor, Read};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(cause: impl ToString) -> Error {
    error!(
        Data,
        "the file is not a readable .xlsx workbook ({}); save it again as .xlsx or CSV",
        quoted(&cause.to_string())
    )
}

/// The named sheet, or else the only visible one that holds data.
pub fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    check_unpacked_size(bytes)?;
    // The parser indexes by numbers that it reads from the file.
    std::panic::catch_unwind(|| choose(bytes, sheet)).unwrap_or_else(|_| Err(damaged("its parts do not agree")))
}

/// Unpacks every part once and keeps nothing, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    limits::headroom(bytes.len().saturating_mul(4))?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut total, mut held) = (0, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        limits::UNPACKED.check(usize::try_from(part.size()).unwrap_or(usize::MAX).saturating_add(total))?;
        let is_sheet = part.name_raw().starts_with(b"xl/worksheets/");
        let room = (limits::UNPACKED.most - total) as u64 + 1;
        let size = std::io::copy(&mut part.take(room), &mut std::io::sink()).map_err(damaged)? as usize;
        total = limits::UNPACKED.check(total + size)?;
        // Sheets are streamed, though one cell may be long. Strings and styles are held whole.
        held += size.saturating_mul(if is_sheet { 2 } else { 8 });
    }
    limits::headroom(held)
}

fn choose(bytes: &[u8], wanted: Option<&str>) -> Result<Table> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets: Vec<_> =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).take(1000).cloned().collect();
    if let Some(wanted) = wanted {
        let Some(sheet) = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase()) else {
            let known = sheets.iter().take(50).map(|sheet| sheet.name.as_str());
            fail!(Argument, "the workbook has no sheet {}; {}", quoted(wanted), suggest(wanted, known));
        };
        return cells(&mut book, &sheet.name);
    }
    let mut with_data = Vec::new();
    let mut with_any = Vec::new();
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        match count_numbers(&mut book, &sheet.name)? {
            0 => {}
            1..FEW_NUMBERS => with_any.push(sheet.name.as_str()),
            _ => with_data.push(sheet.name.as_str()),
        }
    }
    match if with_data.is_empty() { &with_any[..] } else { &with_data[..] } {
        [] => fail!(Data, "no visible sheet of the workbook holds numbers"),
        [name] => cells(&mut book, name),
        names => fail!(
            Data,
            "the sheets {} all hold data; choose one by adding its name to the path, as in {}",
            list(names.iter().take(20).map(|name| quoted(name)), "and"),
            quoted(&format!("book.xlsx#{}", names[0]))
        ),
    }
}

/// A cover sheet may have fewer numbers than this, such as a year and a version.
const FEW_NUMBERS: usize = 5;

/// Counts a sheet's numbers, until there are clearly more than a few.
fn count_numbers(book: &mut Book, sheet: &str) -> Result<usize> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut count = 0;
    while count < FEW_NUMBERS
        && let Some(found) = reader.next_cell().map_err(damaged)?
    {
        count += usize::from(match cell(found.get_value()) {
            Cell::Text(text) => Class::of_text(&text) == Class::Number,
            other => other.number().is_some(),
        });
    }
    Ok(count)
}

fn cells(book: &mut Book, sheet: &str) -> Result<Table> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut found: Vec<((u32, u32), Cell)> = Vec::new();
    let (mut rows, mut columns, mut text_bytes, mut assured_bytes) = (0, 0, 0, 0);
    while let Some(source) = reader.next_cell().map_err(damaged)? {
        let (position, cell) = (source.get_position(), cell(source.get_value()));
        if cell.is_blank() {
            continue;
        }
        rows = rows.max(limits::ROWS.check(position.0 as usize)? + 1);
        columns = columns.max(limits::COLUMNS.check(position.1 as usize)? + 1);
        limits::CELLS.check_product(&[rows, columns])?;
        limits::CELLS.check(found.len() + 1)?;
        // Many cells may share one long string.
        text_bytes = limits::UNPACKED.check(text_bytes + cell.text().map_or(0, |text| text.len() + 32))?;
        if text_bytes > assured_bytes + (1 << 20) {
            limits::headroom(8 << 20)?;
            assured_bytes = text_bytes;
        }
        found.try_reserve(1).map_err(|_| error!(Memory, "there is not enough memory to hold the sheet"))?;
        found.push((position, cell));
    }
    ensure!(rows > 0, Data, "the sheet {} is empty", quoted(sheet));
    let mut table = Table::blank(rows, columns)?;
    for ((row, column), cell) in found {
        table.cells_mut()[row as usize * columns + column as usize] = cell;
    }
    Ok(table)
}

/// Dates become text, which means the same in workbooks that count from 1900 and from 1904.
fn cell(value: &DataRef) -> Cell {
    match value {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => (*number as f64).into(),
        DataRef::Float(number) if number.is_finite() => (*number).into(),
        DataRef::Float(_) => "#NUM!".into(),
        DataRef::DateTime(time) if time.is_datetime() && (1.0..2_958_466.0).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}").into()
        }
        DataRef::DateTime(time) => cell(&DataRef::Float(time.as_f64())),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.as_str().into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string().into(),
        DataRef::Error(CellErrorType::NA) => Cell::Missing,
        DataRef::Error(error) => error.to_string().into(),
    }
}
