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
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    // The end of the current row and cell, the same for the last that held anything, and the totals of all sheets.
    let (mut row, mut column, mut rows, mut columns) = (0usize, 0usize, 0, 0);
    let (mut cells, mut bytes) = (0usize, 0usize);
    let (mut row_repeats, mut copies) = (1, 1usize);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => match tag.name().0 {
                "table:table" => (cells, row, rows, columns) = (cells + rows * columns, 0, 0, 0),
                "table:table-row" => {
                    row_repeats = repeats(&tag, "table:number-rows-repeated");
                    (row, column) = (row.saturating_add(row_repeats), 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let count = repeats(&tag, "table:number-columns-repeated");
                    (column, copies) = (column.saturating_add(count), count.saturating_mul(row_repeats));
                    let is_content = |key: &str| key.starts_with("office:") || key == "table:formula";
                    if tag.attributes().flatten().any(|attribute| is_content(attribute.key.0)) {
                        (rows, columns) = (row, columns.max(column));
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
