//! The entries of an economy.

#![no_main]

libfuzzer_sys::fuzz_target!(|entries: &str| esgkit_fuzz::use_as_model(&format!("economy;{entries}")));
