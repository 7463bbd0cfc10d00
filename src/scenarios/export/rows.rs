//! What the writer and the checker of every layout share.

use crate::error::{Error, Result};
use sha2::{Digest, Sha256};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Compares rows with those of one file.
pub trait Checker {
    /// `labels` are the scenario's number and, in the long layout, the step. A value of NaN is a blank.
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A new file, and the checksum of what has been written to it.
pub struct Summed {
    file: File,
    hash: Sha256,
}

impl Summed {
    pub fn create(path: &Path) -> io::Result<BufWriter<Self>> {
        Ok(BufWriter::with_capacity(1 << 18, Self { file: File::create(path)?, hash: Sha256::new() }))
    }

    pub fn checksum(file: BufWriter<Self>) -> io::Result<String> {
        Ok(hex(file.into_inner()?.hash))
    }
}

impl Write for Summed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A little at a time, so that the bytes are still in the cache for the checksum.
        let written = self.file.write(&bytes[..bytes.len().min(1 << 18)])?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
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
