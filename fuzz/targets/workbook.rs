//! The rows of a sheet as XML.

#![no_main]

use esgkit::internal::decode;
use esgkit_fuzz::{read_as_data, sound, workbook};

libfuzzer_sys::fuzz_target!(|rows: &str| {
    if let Some(table) = sound(decode::table(&workbook(&[("Data", rows)]))) {
        read_as_data(&table, &"".into());
    }
});
