//! A set's folder: its manifest, a zero byte, and then its one file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let manifest = parts.next().unwrap_or_default();
    let values = parts.next().unwrap_or_default();
    for (name, contents) in [("manifest.json", manifest), ("scenarios.csv", values), ("values.f64", values)] {
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    esgkit_fuzz::use_as_set(&folder.path().to_str().unwrap().into());
});
