//! Reading users' data.

mod downloads;
mod kinds;
mod layouts;
mod reading;
pub mod saved_files;
