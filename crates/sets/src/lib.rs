//! Scenario sets on disk: written from a model, imported from another generator's files, and read back as a model.

#[macro_use]
extern crate esgkit_numerics;

mod checksum;
mod checksummed;
pub mod export;
pub mod import;
mod manifest;
mod rows;
mod staging;
pub mod stored;

pub use checksum::checksum;
pub use manifest::{is_in_a_set, is_set, values_checksum};
pub use staging::{Staging, with_retries};

use esgkit_numerics::Error;
use std::fmt::Display;
use std::path::Path;

pub fn file_error(path: &Path, cause: impl Display) -> Error {
    error!(File, "{}: {cause}", path.display())
}
