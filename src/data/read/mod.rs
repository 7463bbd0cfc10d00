//! Reads files into tables, cell for cell: row 7 of the table is line 7 of the file, or row 7 of the sheet.

mod delimited;
mod encoding;
mod workbook;

use super::Table;
use crate::error::Result;
use crate::numerics::limits;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

/// Reads no further than the limit, since a pipe or a device may never end.
fn contents(source: impl Read, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = limits::reserved(limits::FILE.check(expected)?)?;
    source.take(limits::FILE.most as u64 + 1).read_to_end(&mut bytes).map_err(|cause| match cause.kind() {
        ErrorKind::OutOfMemory => error!(Memory, "there is not enough memory to hold the file"),
        _ => error!(File, "{cause}"),
    })?;
    limits::FILE.check(bytes.len())?;
    Ok(bytes)
}

/// Passes a file's contents to `read`, with the sheet if the path is like `book.xlsx#Prices`.
fn open<T>(path: &Path, read: impl FnOnce(&[u8], Option<&str>) -> Result<T>) -> Result<T> {
    let with_sheet = path.to_str().filter(|_| !path.exists()).and_then(|path| {
        let mut splits = path.match_indices('#').map(|(at, _)| (Path::new(&path[..at]), Some(&path[at + 1..])));
        splits.by_ref().take(20).find(|(book, _)| book.is_file())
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

/// The text of a file, in whichever encoding it was saved.
pub fn text(path: &Path) -> Result<String> {
    open(path, |bytes, _| {
        limits::headroom(bytes.len())?;
        Ok(encoding::decode(bytes)?.into_owned())
    })
}

/// The cells of a file.
pub fn file(path: &Path) -> Result<Table> {
    open(path, cells)
}

/// A model's file: its JSON as one cell, or else the cells of its block.
pub fn model(path: &Path) -> Result<Table> {
    open(path, |bytes, sheet| {
        if !workbook::is_one(bytes) {
            let text = encoding::decode(bytes)?;
            limits::TEXT.check(text.len())?;
            let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
            if is_json || text.trim_start().starts_with(['{', '[']) || text.trim().lines().count() == 1 {
                return Ok(text.trim_end().into());
            }
        }
        cells(bytes, sheet)
    })
}

/// The cells of a stream, such as standard input.
pub fn stream(source: impl Read) -> Result<Table> {
    table(&contents(source, 0)?)
}

/// The cells of a file's contents.
pub fn table(bytes: &[u8]) -> Result<Table> {
    cells(bytes, None)
}

fn cells(bytes: &[u8], sheet: Option<&str>) -> Result<Table> {
    limits::FILE.check(bytes.len())?;
    if workbook::is_one(bytes) {
        return workbook::read(bytes, sheet);
    }
    ensure!(sheet.is_none(), Argument, "the file is not a workbook, so it has no sheets");
    let text = encoding::decode(bytes)?;
    let start = text.trim_start().chars().take(9).collect::<String>().to_lowercase();
    let is_markup = ["<!doctype", "<html", "<?xml", "<table"].iter().any(|tag| start.starts_with(tag));
    ensure!(
        !is_markup,
        Data,
        "the file is a web page or XML, not a table; download it again, or save it as CSV or .xlsx"
    );
    let table = delimited::read(&text)?;
    ensure!(!table.cells().iter().all(super::Cell::is_blank), Data, "the file is empty");
    Ok(table)
}
