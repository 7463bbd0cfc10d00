//! Reads files into tables, cell for cell: row 7 of the table is line 7 of the file, or row 7 of the sheet.

mod delimited;
mod open_document;
mod pages;
pub mod society;
mod workbook;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use esgkit_numerics::{Result, limits};
use esgkit_table::names::tidy_name;
use esgkit_table::{Cell, Table, quoted};
pub use pages::Pages;
use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
pub use workbook::{each_row, is_workbook};

/// The bytes of a source. It reads no further than the limit, since a pipe or a device may never end.
fn contents(source: impl Read, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = limits::reserved(limits::FILE.check(expected)?)?;
    source.take(limits::FILE.most as u64 + 1).read_to_end(&mut bytes).map_err(|cause| match cause.kind() {
        ErrorKind::OutOfMemory => error!(Memory, "there is not enough memory to hold the file"),
        _ => error!(File, "{cause}"),
    })?;
    limits::FILE.check(bytes.len())?;
    Ok(bytes)
}

/// The text of a file. Only lines beyond ASCII tell one encoding from another.
fn decoded(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let informative = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    informative.take(1000).for_each(|line| _ = detector.feed(line, false));
    limits::headroom(if bytes.is_ascii() { 0 } else { bytes.len().saturating_mul(3) })?;
    let (text, ..) = detector.guess(None, Utf8Detection::Allow).decode(bytes);
    ensure!(
        !text.trim_end_matches('\0').contains('\0'),
        Data,
        "the file is not text; save it as CSV in UTF-8, or as .xlsx"
    );
    Ok(text)
}

/// Passes a file's contents to `read`, with the sheet if the path is like `book.xlsx#Prices`.
fn open<T>(path: &Path, read: impl FnOnce(&[u8], Option<&str>) -> Result<T>) -> Result<T> {
    let with_sheet = path.to_str().filter(|_| !path.exists()).and_then(|path| {
        let splits = path.match_indices('#').map(|(at, _)| (Path::new(&path[..at]), Some(&path[at + 1..])));
        splits.take(20).find(|(book, _)| book.is_file())
    });
    let (path, sheet) = with_sheet.unwrap_or((path, None));
    let bytes = File::open(path).map_err(|cause| error!(File, "{cause}")).and_then(|file| {
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        contents(file, usize::try_from(size).unwrap_or(usize::MAX))
    });
    let name: String = path.to_string_lossy().chars().take(300).collect();
    read(&bytes.map_err(|error| error.within(format!("cannot read {name}")))?, sheet)
        .map_err(|error| error.within(name))
}

/// The text of a short file, in whichever encoding it was saved.
pub fn text(path: &Path) -> Result<String> {
    open(path, |bytes, _| limits::TEXT.check(bytes.len()).and_then(|_| decoded(bytes)).map(Cow::into_owned))
}

/// The cells of a file.
pub fn file(path: &Path) -> Result<Table> {
    open(path, cells)
}

/// A model's file: its JSON or its line of text as one cell, or else the cells of its block.
pub fn model(path: &Path) -> Result<Table> {
    open(path, |bytes, sheet| model_in(bytes, sheet, path))
}

/// A model as [`model`] gives it, from the contents of the file that has this name.
pub fn model_in(bytes: &[u8], sheet: Option<&str>, path: &Path) -> Result<Table> {
    if workbook::is_workbook(bytes) {
        return Ok(block(cells(bytes, sheet)?));
    }
    let text = decoded(bytes)?;
    limits::TEXT.check(text.len())?;
    let text = text.trim();
    let is_json = text.starts_with(['{', '[']);
    let is_named_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    ensure!(!text.is_empty(), Model, "the file is empty");
    ensure!(
        is_json || !is_named_json,
        Model,
        "model JSON must start with {{ and have no comments, but this starts with {}",
        quoted(text.lines().next().unwrap_or_default())
    );
    if is_json || !text.contains(['\n', '\r']) { Ok(text.into()) } else { table(text.as_bytes()).map(block) }
}

/// A model's block as esgkit writes it, wherever in the table its header stands and however that is spelt.
fn block(table: Table) -> Table {
    let column =
        |row: &[Cell], name: &str| row.iter().position(|cell| cell.text().is_some_and(|text| tidy_name(text) == name));
    let is_header = |row: &[Cell]| column(row, "name").is_some() && column(row, "value").is_some();
    let Some(top) = table.iter_rows().take(100).position(is_header) else { return table };
    let names = ["name", "value", "std_error"].into_iter();
    let columns: Vec<(&str, usize)> = names.filter_map(|name| Some((name, column(table.row(top), name)?))).collect();
    // Beyond the limit on a model's text, the rest is not needed for the refusal.
    let rows = table.iter_rows().skip(top + 1).filter(|row| !row.iter().all(Cell::is_blank)).take(limits::TEXT.most);
    let body = rows.flat_map(|row| columns.iter().map(|&(_, at)| row[at].clone()));
    Table::new(columns.len(), columns.iter().map(|&(name, _)| name.into()).chain(body).collect())
}

/// The cells of a stream, such as standard input.
pub fn stream(source: impl Read) -> Result<Table> {
    table(&contents(source, 0)?)
}

/// The cells of a file's contents.
pub fn table(bytes: &[u8]) -> Result<Table> {
    cells(bytes, None)
}

/// The cells of a file's contents, from the sheet if one is named.
pub fn cells(bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    limits::FILE.check(bytes.len())?;
    if workbook::is_workbook(bytes) {
        return workbook::read(bytes, sheet);
    }
    ensure!(sheet.is_none(), Argument, "the file is not a workbook, so it has no sheets");
    let text = decoded(bytes)?;
    if society::is_xtbml(&text) {
        return society::from_xtbml(&text);
    }
    let start = text.trim_start().chars().take(9).collect::<String>().to_lowercase();
    let is_markup = ["<!doctype", "<html", "<?xml", "<table"].iter().any(|tag| start.starts_with(tag));
    ensure!(
        !is_markup,
        Data,
        "the file is a web page or XML, not a table; download it again, or save it as CSV or .xlsx"
    );
    let table = delimited::read(&text, Default::default())?;
    ensure!(!table.cells().iter().all(Cell::is_blank), Data, "the file is empty");
    if let Some(text) = table.as_text() {
        fail!(Data, "the file holds no numbers, only the text {}", quoted(text));
    }
    Ok(table)
}
