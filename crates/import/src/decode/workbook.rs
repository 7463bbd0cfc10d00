//! One sheet of a workbook: .xlsx, .xlsb, .xls or .ods.

use super::open_document;
use calamine::{CellErrorType, Data, Ods, Reader, SheetType, SheetVisible, Sheets, Style, Xls, Xlsb, Xlsx};
use esgkit_numerics::limits::Limit;
use esgkit_numerics::{Error, Result, contained, limits};
use esgkit_table::class::Class;
use esgkit_table::unit::Unit;
use esgkit_table::{Cell, Table, list, quoted, suggest};
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;
use zip::ZipArchive;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// How an .xls file starts, and so does any other workbook that has a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// The rows in which a heading that states a unit is looked for.
const HEADING_ROWS: u32 = 200;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(COMPOUND_FILE)
}

fn damaged(cause: impl ToString) -> Error {
    error!(
        Data,
        "the file is not a readable .xlsx, .xlsb, .xls or .ods workbook ({}); save it again as CSV, or as .xlsx with \
         no password",
        quoted(&cause.to_string())
    )
}

/// Turns a panic into an error, since the parser indexes by numbers that it reads from the file.
fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    contained(read).unwrap_or_else(|| Err(damaged("its parts do not agree")))
}

/// The named sheet, or else the only visible one that holds data.
pub fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    guarded(|| choose(open(bytes)?, sheet))
}

fn open(bytes: &[u8]) -> Result<Book<'_>> {
    let source = Cursor::new(bytes);
    if bytes.starts_with(COMPOUND_FILE) {
        // Its sheets are held whole, and six bytes of it make a cell.
        limits::headroom(bytes.len().saturating_mul(24))?;
        return Xls::new(source).map(Sheets::Xls).map_err(damaged);
    }
    limits::headroom(bytes.len().saturating_mul(4))?;
    let mut archive = ZipArchive::new(source.clone()).map_err(damaged)?;
    limits::headroom(check_unpacked_size(&mut archive, &limits::UNPACKED, 2)?)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    if has("xl/workbook.bin") {
        Xlsb::new(source).map(Sheets::Xlsb).map_err(damaged)
    } else if has("content.xml") {
        open_document::check_size(archive.by_name("content.xml").map_err(damaged)?)?;
        Ods::new(source).map(Sheets::Ods).map_err(damaged)
    } else {
        let is_office = has("_rels/.rels") || has("[Content_Types].xml") || has("xl/workbook.xml");
        Xlsx::new(source).map(Sheets::Xlsx).map_err(|cause| match is_office {
            true => damaged(cause),
            false => error!(Data, "the file is a zip archive, not a workbook; unpack it, and give the file inside"),
        })
    }
}

/// Shows `visit` the cells of a sheet with their rows and columns, for as long as it answers true.
fn each_cell(book: &mut Book, sheet: &str, mut visit: impl FnMut((u32, u32), Cell) -> Result<bool>) -> Result<()> {
    match book {
        Sheets::Xlsx(book) => {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            let is_percent =
                |style: &Style| style.number_format.as_ref().is_some_and(|it| it.format_code.ends_with('%'));
            let shows_percent: Vec<bool> = reader.styles().iter().map(is_percent).collect();
            let mut says_percent = false;
            while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
                let mut own = cell(found.get_value().clone());
                let is_heading = found.get_position().0 < HEADING_ROWS && !says_percent;
                says_percent |= is_heading && own.text().is_some_and(|text| Unit::stated_in(text) == Unit::Percent);
                // Under such a heading 0.05 would be divided again, so it keeps the sign that it is shown with.
                if let (Cell::Number(value), true) = (&own, says_percent && shows_percent.get(style) == Some(&true)) {
                    own = format!("{}%", format!("{value}e2").parse().unwrap_or(*value)).into();
                }
                if !visit(found.get_position(), own)? {
                    break;
                }
            }
        }
        Sheets::Xlsb(book) => {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some(found) = reader.next_cell().map_err(damaged)?
                && visit(found.get_position(), cell(found.get_value().clone()))?
            {}
        }
        _ => {
            let range = book.worksheet_range(sheet).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                if !visit((top + row as u32, left + column as u32), cell(value.clone()))? {
                    break;
                }
            }
        }
    }
    Ok(())
}

/// Unpacks every part once and keeps nothing, since the sizes that an archive declares may be false. Gives the memory
/// that reading will take, if each byte of a sheet takes `per_sheet_byte`.
fn check_unpacked_size(
    archive: &mut ZipArchive<impl Read + Seek>,
    limit: &Limit,
    per_sheet_byte: usize,
) -> Result<usize> {
    let mut total = 0;
    let mut held = 0usize;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        limit.check(usize::try_from(part.size()).unwrap_or(usize::MAX).saturating_add(total))?;
        let is_sheet = part.name_raw().starts_with(b"xl/worksheets/");
        let room = (limit.most - total) as u64 + 1;
        let size = std::io::copy(&mut part.take(room), &mut std::io::sink()).map_err(damaged)? as usize;
        total = limit.check(total + size)?;
        // Sheets are streamed, though one cell may be long. Strings and styles are held whole.
        held = held.saturating_add(size.saturating_mul(if is_sheet { per_sheet_byte } else { 8 }));
    }
    Ok(held)
}

/// Shows `visit` each row of each sheet of an .xlsx file, with the sheet's name and the row's number from 1, and holds
/// none. It leaves a sheet once `visit` answers false.
pub fn each_row(path: &Path, mut visit: impl FnMut(&str, u64, &[Cell]) -> Result<bool>) -> Result<()> {
    const STREAMED: Limit = Limit { most: 2_000_000_000, of: "bytes in one unpacked workbook of scenarios" };
    let open = || File::open(path).map(BufReader::new).map_err(|cause| error!(File, "{cause}"));
    let read = || {
        limits::headroom(check_unpacked_size(&mut ZipArchive::new(open()?).map_err(damaged)?, &STREAMED, 0)?)?;
        let mut book = Xlsx::new(open()?).map_err(damaged)?;
        for sheet in book.sheet_names() {
            let mut reader = book.worksheet_cells_reader(&sheet).map_err(damaged)?;
            let mut row = 0;
            let mut cells = Vec::new();
            loop {
                let found = reader
                    .next_cell()
                    .map_err(damaged)?
                    .map(|found| (found.get_position(), cell(found.get_value().clone())));
                if !cells.is_empty() && found.as_ref().is_none_or(|((next, _), _)| *next != row) {
                    if !visit(&sheet, u64::from(row) + 1, &cells)? {
                        break;
                    }
                    cells.clear();
                }
                let Some(((next, column), found)) = found else { break };
                if !found.is_blank() {
                    row = next;
                    cells.resize(cells.len().max(limits::COLUMNS.check(column as usize)? + 1), Cell::Empty);
                    cells[column as usize] = found;
                }
            }
        }
        Ok(())
    };
    guarded(read)
}

fn choose(mut book: Book, wanted: Option<&str>) -> Result<Table> {
    let sheets: Vec<_> =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).take(1000).cloned().collect();
    if let Some(wanted) = wanted {
        let Some(sheet) = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase()) else {
            let known = sheets.iter().take(50).map(|sheet| sheet.name.as_str());
            fail!(Argument, "the workbook has no sheet {}; {}", quoted(wanted), suggest(wanted, known));
        };
        return cells(&mut book, &sheet.name);
    }
    let visible = sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible).map(|sheet| sheet.name.as_str());
    let counts = visible.map(|name| Ok((name, count_numbers(&mut book, name)?))).collect::<Result<Vec<_>>>()?;
    let min_count = if counts.iter().any(|&(_, count)| count >= FEW_NUMBERS) { FEW_NUMBERS } else { 1 };
    let with_data: Vec<&str> = counts.iter().filter(|&&(_, count)| count >= min_count).map(|&(name, _)| name).collect();
    match &with_data[..] {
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
    let mut count = 0;
    each_cell(book, sheet, |_, cell| {
        count += usize::from(Class::of(&cell, &[]) == Class::Number);
        Ok(count < FEW_NUMBERS)
    })?;
    Ok(count)
}

fn cells(book: &mut Book, sheet: &str) -> Result<Table> {
    let mut found: Vec<((u32, u32), Cell)> = Vec::new();
    let mut rows = 0;
    let mut columns = 0;
    let mut text_bytes = 0;
    let mut assured_bytes = 0;
    each_cell(book, sheet, |(row, column), cell| {
        if cell.is_blank() {
            return Ok(true);
        }
        rows = rows.max(limits::ROWS.check(row as usize)? + 1);
        columns = columns.max(limits::COLUMNS.check(column as usize)? + 1);
        limits::TABLE_CELLS.check_product(&[rows, columns])?;
        limits::TABLE_CELLS.check(found.len() + 1)?;
        // Many cells may share one long string.
        text_bytes = limits::UNPACKED.check(text_bytes + cell.text().map_or(0, |text| text.len() + 32))?;
        if text_bytes > assured_bytes + (1 << 20) {
            limits::headroom(8 << 20)?;
            assured_bytes = text_bytes;
        }
        found.try_reserve(1).map_err(|_| error!(Memory, "there is not enough memory to hold the sheet"))?;
        found.push(((row, column), cell));
        Ok(true)
    })?;
    ensure!(rows > 0, Data, "the sheet {} is empty", quoted(sheet));
    let mut table = Table::blank(rows, columns)?;
    for ((row, column), cell) in found {
        table.cells_mut()[row as usize * columns + column as usize] = cell;
    }
    table.hides_formats = !matches!(book, Sheets::Xlsx(_));
    table.counts_from_1904 = match book {
        Sheets::Xls(book) => book.has_1904_epoch(),
        Sheets::Xlsx(book) => book.has_1904_epoch(),
        Sheets::Xlsb(book) => book.has_1904_epoch(),
        Sheets::Ods(_) => false,
    };
    Ok(table)
}

/// A workbook's value as a cell. Dates become text, which means the same whether it counts from 1900 or 1904.
fn cell(value: impl Into<Data>) -> Cell {
    match value.into() {
        Data::Empty => Cell::Empty,
        Data::Int(number) => (number as f64).into(),
        Data::Float(number) if number.is_finite() => number.into(),
        Data::Float(_) => "#NUM!".into(),
        Data::DateTime(time) if time.is_datetime() && (1.0..2_958_466.0).contains(&time.as_f64()) => {
            match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}").into(),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}").into()
                }
            }
        }
        Data::DateTime(time) => cell(Data::Float(time.as_f64())),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.into(),
        Data::Bool(flag) => flag.to_string().into(),
        Data::Error(CellErrorType::NA) => Cell::Missing,
        Data::Error(error) => error.to_string().into(),
    }
}
