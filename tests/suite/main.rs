//! The integration tests, in one program so that they link once. Unit tests sit beside the code.

#[macro_use]
mod support;

mod catalogue;
mod deterministic;
mod dlm;
mod downloads;
mod generated;
mod generated_bindings;
mod heston;
mod historical;
mod limits;
mod odd_values;
mod price_paths;
mod reading;
mod regression;
mod saved_files;
mod surfaces;
mod threads;
mod user_text;
