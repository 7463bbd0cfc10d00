//! Scenarios as text, in every layout. The first line holds the options of the import.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let options = String::from_utf8_lossy(parts.next().unwrap_or_default());
    esgkit_fuzz::import_file("us.csv", parts.next().unwrap_or_default(), &[&options]);
});
