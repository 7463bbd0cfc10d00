//! Reading users' data.

mod downloads;
mod layouts;
mod reading;
pub mod saved_files;
