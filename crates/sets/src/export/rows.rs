//! What the writer and the checker of every layout share.

use esgkit_numerics::{Error, Result};
use sha2::{Digest, Sha256};
use std::fmt::Display;
use std::path::Path;

/// Compares rows with those of one file.
pub trait Checker {
    /// `labels` are the scenario's number and, in the long layout, the step. A value of NaN is a blank.
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Adds values to a checksum, as little-endian doubles.
pub fn add_values(hash: &mut Sha256, values: &[f64]) {
    let mut bytes = [[0; 8]; 1024];
    for values in values.chunks(bytes.len()) {
        bytes.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = value.to_le_bytes());
        hash.update(bytes[..values.len()].as_flattened());
    }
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
