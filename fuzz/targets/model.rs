//! Model JSON and model text.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| esgkit_fuzz::use_as_model(text));
