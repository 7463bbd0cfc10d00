//! How the files of any layout are compared with a fresh simulation.

use super::set::Row;
use esgkit_numerics::{Error, Result};
use std::path::Path;

/// Compares rows with those of one file.
pub trait Checker {
    fn row(&mut self, row: Row) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

pub fn mismatch(path: &Path, labels: &[u64]) -> Error {
    let step = labels.get(1).map_or(String::new(), |step| format!(", step {step}"));
    error!(Data, "{} differs from a fresh simulation at scenario {}{step}", path.display(), labels[0])
}
