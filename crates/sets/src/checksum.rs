//! Checksums of files and of values.

use crate::file_error;
use esgkit_numerics::{Result, progress};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const BYTES_AT_ONCE: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq)]
pub enum Algorithm {
    /// The files that users give have this one, since their suppliers quote it, and so do sets of formats 1 and 2.
    Sha256,
    /// New sets have this one. It fills the vector lanes, so it keeps up with a fast disk.
    Blake3,
}

/// A checksum that is being worked out.
pub enum Hash {
    Sha256(Sha256),
    Blake3(Box<blake3::Hasher>),
}

/// The SHA-256 of a file, in hexadecimal.
pub fn checksum(path: &Path) -> Result<String> {
    Algorithm::Sha256.of_file(path, &progress::report)
}

impl Algorithm {
    pub fn start(self) -> Hash {
        match self {
            Self::Sha256 => Hash::Sha256(Sha256::new()),
            Self::Blake3 => Hash::Blake3(Box::default()),
        }
    }

    pub fn of_text(self, text: &[u8]) -> String {
        let mut hash = self.start();
        hash.add(text);
        hash.hex()
    }

    /// A file's checksum. `report` takes the share that is done.
    pub fn of_file(self, path: &Path, report: &dyn Fn(f64) -> Result<()>) -> Result<String> {
        let mut file = File::open(path).map_err(|cause| file_error(path, cause))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        let mut hash = self.start();
        let mut buffer = vec![0; BYTES_AT_ONCE];
        let mut done = 0;
        loop {
            report((done as f64 / size.max(1) as f64).min(1.0))?;
            match file.read(&mut buffer).map_err(|cause| file_error(path, cause))? {
                0 => return Ok(hash.hex()),
                count => {
                    hash.add(&buffer[..count]);
                    done += count as u64;
                }
            }
        }
    }
}

impl Hash {
    pub fn add(&mut self, bytes: &[u8]) {
        match self {
            Self::Sha256(hash) => hash.update(bytes),
            Self::Blake3(hash) => _ = hash.update(bytes),
        }
    }

    pub fn add_values(&mut self, values: &[f64]) {
        self.add(as_bytes(values));
    }

    pub fn hex(&self) -> String {
        let bytes: [u8; 32] = match self {
            Self::Sha256(hash) => hash.clone().finalize().into(),
            Self::Blake3(hash) => hash.finalize().into(),
        };
        bytes.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// The values as little-endian doubles.
pub fn as_bytes(values: &[f64]) -> &[u8] {
    const { assert!(cfg!(target_endian = "little"), "esgkit supports only little-endian processors") };
    bytemuck::cast_slice(values)
}
