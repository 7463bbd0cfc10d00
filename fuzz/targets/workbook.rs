//! The rows of a sheet as XML. They are packed here, because few changes to an archive would pass its checksums.

#![no_main]

use esgkit::internal::decode;
use esgkit_fuzz::{read_as_data, sound};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

libfuzzer_sys::fuzz_target!(|rows: &str| {
    let link = |kind: &str, target: &str| {
        format!(r#"<Relationships><Relationship Id="a" Type="{SCHEMA}/{kind}" Target="{target}"/></Relationships>"#)
    };
    let sheets = r#"<sheets><sheet name="Data" sheetId="1" r:id="a"/></sheets>"#;
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/1.xml")),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{SCHEMA}">{sheets}</workbook>"#)),
        ("xl/styles.xml", r#"<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into()),
        ("xl/sharedStrings.xml", "<sst><si><t>date</t></si><si><t>close</t></si></sst>".into()),
        ("xl/worksheets/1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        archive
            .start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    if let Some(table) = sound(decode::table(archive.finish().unwrap().get_ref())) {
        read_as_data(&table, &"".into());
    }
});
