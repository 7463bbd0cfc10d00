//! Scenarios as Parquet, or else as DNB's workbook with the XML of each sheet's rows on a line.

#![no_main]

use esgkit_fuzz::{import_file, workbook};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PAR1") {
        return import_file("set.parquet", bytes, &["measure=real_world;periods_per_year=12"]);
    }
    let text = String::from_utf8_lossy(bytes);
    let sheets: Vec<_> = ["1", "2", "3", "4", "5", "6", "7", "8"].into_iter().zip(text.lines()).collect();
    import_file("set.xlsx", &workbook(&sheets), &["layout=dnb;measure=real_world"]);
});
