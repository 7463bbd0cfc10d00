//! The integration tests, in one program so that they link once. Unit tests sit beside the code.

#[macro_use]
mod support;

mod catalogue;
mod dlm;
mod downloads;
mod generated;
mod limits;
mod odd_values;
mod reading;
mod regression;
mod saved_files;
mod threads;
