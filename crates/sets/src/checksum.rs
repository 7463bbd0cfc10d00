//! SHA-256 of files and of values.

use crate::file_error;
use esgkit_numerics::{Result, progress};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The SHA-256 of a file, in hexadecimal.
pub fn checksum(path: &Path) -> Result<String> {
    checksum_reporting(path, &progress::report)
}

/// The same, while `report` takes the share that is done.
pub fn checksum_reporting(path: &Path, report: &dyn Fn(f64) -> Result<()>) -> Result<String> {
    let mut file = File::open(path).map_err(|cause| file_error(path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let (mut hash, mut buffer, mut done) = (Sha256::new(), vec![0; 1 << 18], 0);
    loop {
        report((done as f64 / size.max(1) as f64).min(1.0))?;
        match file.read(&mut buffer).map_err(|cause| file_error(path, cause))? {
            0 => return Ok(hex(hash)),
            count => {
                hash.update(&buffer[..count]);
                done += count as u64;
            }
        }
    }
}

/// Gives `take` the values as little-endian doubles, some at a time.
pub fn as_bytes<E>(values: &[f64], mut take: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    let mut bytes = [[0; 8]; 1024];
    values.chunks(bytes.len()).try_for_each(|values| {
        bytes.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = value.to_le_bytes());
        take(bytes[..values.len()].as_flattened())
    })
}

pub fn add_values(hash: &mut Sha256, values: &[f64]) {
    let Ok(()) = as_bytes::<std::convert::Infallible>(values, |bytes| {
        hash.update(bytes);
        Ok(())
    });
}

pub fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
