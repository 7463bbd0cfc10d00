//! Workbooks in each format. LibreOffice saved the .xls and the .ods from the .xlsx.

use super::{lines, saved};
use crate::data::archive;
use crate::support::*;
use esgkit::ErrorKind;
use esgkit::internal::decode;

#[test]
fn every_format_reads_the_same_without_its_unnamed_side_column() {
    let expected: String = (0..12).map(|at| format!(" / {}-01-01,{}", 2000 + at, f64::from(20 + at) / 10.0)).collect();
    for format in ["xlsx", "xls", "ods"] {
        let tidy = call!("tidy", saved(&format!("unnamed_helper_column.{format}")));
        assert_eq!(lines(&tidy), format!("date,rate{expected}"), "{format}");
    }
}

/// A record of an .xlsb part, which must be under 128 bytes.
fn record(kind: u16, fields: &[&[u8]]) -> Vec<u8> {
    let kind = if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 128, (kind >> 7) as u8] };
    [kind, vec![fields.concat().len() as u8], fields.concat()].concat()
}

fn wide(text: &str) -> Vec<u8> {
    (text.len() as u32).to_le_bytes().into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect()
}

#[test]
fn a_binary_workbook_is_read() {
    // The records begin the book, list its sheet, and end the list and the book.
    let sheet_name = record(156, &[&[0; 4], &[1, 0, 0, 0], &wide("s"), &wide("Data")]);
    let book = [record(131, &[]), record(143, &[]), sheet_name, record(144, &[]), record(132, &[])].concat();
    let row = |row: u8| record(0, &[&[row, 0, 0, 0], &[0; 13]]);
    let text = |column: u8, text: &str| record(6, &[&[column, 0, 0, 0], &[0; 4], &wide(text)]);
    let number = |column: u8, value: f64| record(5, &[&[column, 0, 0, 0], &[0; 4], &value.to_le_bytes()]);
    let mut sheet = [record(129, &[]), record(148, &[&[0; 16]]), record(145, &[])].concat();
    sheet.extend([row(2), text(1, "Year"), text(2, "Close"), row(3), number(1, 2000.0), number(2, 1.5)].concat());
    sheet.extend([row(4), number(1, 2001.0), number(2, 2.5), record(146, &[]), record(130, &[])].concat());
    let schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(r#"<Relationships><Relationship Id="s" Type="{schema}/{kind}" Target="{target}"/></Relationships>"#)
    };
    let bytes = archive(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.bin").into_bytes()),
        ("xl/_rels/workbook.bin.rels", link("worksheet", "worksheets/1.bin").into_bytes()),
        ("xl/workbook.bin", book),
        ("xl/worksheets/1.bin", sheet),
    ]);
    let table = decode::table(&bytes).unwrap();
    assert_eq!((table.rows(), lines(&call!("tidy", table)).as_str()), (5, "date,close / 2000,1.5 / 2001,2.5"));
}

#[test]
fn archives_that_are_no_workbooks_or_too_large_are_named() {
    assert_refused(decode::table(&archive(&[("factors.csv", "year,x\n2000,1\n")])), ErrorKind::Data, &["unpack"]);
    let repeated = r#"<table:table><table:table-row table:number-rows-repeated="1000000">
        <table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>"#;
    assert_refused(decode::table(&archive(&[("content.xml", repeated)])), ErrorKind::Limit, &["cells"]);
    let old = std::fs::read(root().join("tests/suite/data/layouts/files/unnamed_helper_column.xls")).unwrap();
    assert_refused(decode::table(&old[..600]), ErrorKind::Data, &[".xls"]);
}
