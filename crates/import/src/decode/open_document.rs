//! The size of an .ods workbook, in which a few bytes can repeat a cell millions of times.

use esgkit_numerics::{Result, limits};
use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Read};

/// The bytes that the workbook crate holds for a cell, as a value and as a formula.
const CELL_BYTES: usize = 128;

fn repeats(tag: &BytesStart, name: &str) -> usize {
    tag.try_get_attribute(name).ok().flatten().and_then(|count| count.value.parse().ok()).unwrap_or(1)
}

/// Checks the limits before the workbook crate writes every sheet out in full. Bad XML is left for it to report.
pub fn check_size(content: impl Read) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    // Where the current row and cell end.
    let mut row = 0usize;
    let mut column = 0usize;
    // The extent of what the current sheet holds.
    let mut rows = 0;
    let mut columns = 0;
    // The cells of the earlier sheets, and the bytes of text so far.
    let mut cells = 0usize;
    let mut bytes = 0usize;
    // How often the current row and the current cell are repeated.
    let mut row_repeats = 1;
    let mut copies = 1usize;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => match tag.name().0 {
                "table:table" => {
                    cells += rows * columns;
                    row = 0;
                    rows = 0;
                    columns = 0;
                }
                "table:table-row" => {
                    row_repeats = repeats(&tag, "table:number-rows-repeated");
                    row = row.saturating_add(row_repeats);
                    column = 0;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let count = repeats(&tag, "table:number-columns-repeated");
                    column = column.saturating_add(count);
                    copies = count.saturating_mul(row_repeats);
                    let is_content = |key: &str| key.starts_with("office:") || key == "table:formula";
                    if tag.attributes().flatten().any(|attribute| is_content(attribute.key.0)) {
                        rows = row;
                        columns = columns.max(column);
                        limits::TABLE_CELLS.check(cells + limits::TABLE_CELLS.check_product(&[rows, columns])?)?;
                        bytes = bytes.saturating_add(copies.saturating_sub(1).saturating_mul(tag.len()));
                    }
                }
                "text:s" => bytes = bytes.saturating_add(copies.saturating_mul(repeats(&tag, "text:c"))),
                _ => {}
            },
            Ok(Event::Text(text)) => bytes = bytes.saturating_add(copies.saturating_mul(text.trim().len())),
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    limits::headroom(limits::UNPACKED.check(bytes)?.saturating_add(CELL_BYTES.saturating_mul(cells + rows * columns)))
}
