//! How the files of any layout are compared with a fresh simulation.

use super::set::{Block, Row};
use esgkit_numerics::{Error, Result};
use std::path::Path;

/// Compares rows with those of one file.
pub trait Checker {
    fn block(&mut self, block: Block) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

pub fn mismatch(path: &Path, row: Row) -> Error {
    let step = row.step.map_or(String::new(), |step| format!(", step {step}"));
    error!(Data, "{} differs from a fresh simulation at scenario {}{step}", path.display(), row.scenario)
}
