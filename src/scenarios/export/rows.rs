//! What the writer and the checker of every layout share.

use crate::error::{Error, Result};
use sha2::{Digest, Sha256};
use std::fmt::Display;
use std::path::Path;

/// Takes the rows of one file: to write them, or to compare them with the file's.
pub trait Rows {
    /// `labels` are the scenario's number and, in the long layout, the step. A value of NaN is a blank.
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

pub fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn file_error(path: &Path, cause: impl Display) -> Error {
    error!(File, "{}: {cause}", path.display())
}

pub fn mismatch(path: &Path, labels: &[u64]) -> Error {
    let step = labels.get(1).map_or(String::new(), |step| format!(", step {step}"));
    error!(Data, "{} differs from a fresh simulation at scenario {}{step}", path.display(), labels[0])
}
