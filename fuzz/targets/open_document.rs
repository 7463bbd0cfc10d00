//! The rows of an .ods sheet as XML.

#![no_main]

use esgkit::internal::decode;
use esgkit_fuzz::{read_as_data, sound, zipped};

libfuzzer_sys::fuzz_target!(|rows: &str| {
    let sheet =
        format!(r#"<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>"#);
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &sheet),
    ];
    if let Some(table) = sound(decode::table(&zipped(parts))) {
        read_as_data(&table, &"".into());
    }
});
