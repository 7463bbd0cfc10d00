//! The rows of an .ods sheet as XML. They are packed here, because few changes to an archive would pass its checksums.

#![no_main]

use esgkit::internal::decode;
use esgkit_fuzz::{read_as_data, sound};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

libfuzzer_sys::fuzz_target!(|rows: &str| {
    let sheet =
        format!(r#"<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>"#);
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &sheet),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    if let Some(table) = sound(decode::table(archive.finish().unwrap().get_ref())) {
        read_as_data(&table, &"".into());
    }
});
