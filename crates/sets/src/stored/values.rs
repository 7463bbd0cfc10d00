//! A set's values in one file of little-endian doubles, as `[scenario][series][step]` without step 0.
//!
//! An imported set keeps such a file in its folder. An exported one is parsed into a temporary one when first read.

use esgkit_numerics::{Result, limits, progress};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

pub const FILE_NAME: &str = "values.f64";
/// The most bytes that are read at a time, unless one series of one scenario has more.
const BYTES_AT_ONCE: usize = 1 << 22;
/// A read costs about as much as copying so many bytes that are not wanted.
const BYTES_PER_READ: usize = 1 << 13;

pub struct Values {
    file: Mutex<File>,
    series: usize,
    steps: usize,
}

impl Values {
    pub fn new(file: File, series: usize, steps: usize) -> Self {
        Self { file: Mutex::new(file), series, steps }
    }

    fn read_at(&self, value: u64, bytes: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let read = file.seek(SeekFrom::Start(8 * value)).and_then(|_| file.read_exact(bytes));
        read.map_err(|cause| error!(File, "the set's values cannot be read: {cause}"))
    }

    /// Fills `out`, as `[scenario][row][series]`, with these rows and series of the scenarios from the place `first`.
    pub fn fill(&self, first: u64, rows: &[usize], series: &[usize], out: &mut [f64]) -> Result<()> {
        let path_len = rows.len() * series.len();
        let scenario_len = self.series * self.steps;
        let scatter = |of_series: &[u8], place: usize, path: &mut [f64]| {
            let values = of_series.as_chunks::<8>().0;
            for (&row, out) in rows.iter().zip(path[place..].iter_mut().step_by(series.len())) {
                *out = f64::from_le_bytes(values[row]);
            }
        };
        let is_sparse = 8 * scenario_len > series.len() * (8 * self.steps + BYTES_PER_READ);
        let batch = if is_sparse { 1 } else { (BYTES_AT_ONCE / (8 * scenario_len)).clamp(1, out.len() / path_len) };
        let mut bytes = limits::filled(0, if is_sparse { 8 * self.steps } else { 8 * batch * scenario_len })?;
        let batches = (out.len() / path_len).div_ceil(batch);
        for (index, paths) in out.chunks_mut(batch * path_len).enumerate() {
            progress::report(index as f64 / batches as f64)?;
            let start = (first + (index * batch) as u64) * scenario_len as u64;
            if is_sparse {
                for (place, &number) in series.iter().enumerate() {
                    self.read_at(start + (number * self.steps) as u64, &mut bytes)?;
                    scatter(&bytes, place, paths);
                }
                continue;
            }
            let bytes = &mut bytes[..8 * scenario_len * (paths.len() / path_len)];
            self.read_at(start, bytes)?;
            for (scenario, path) in bytes.chunks(8 * scenario_len).zip(paths.chunks_mut(path_len)) {
                series
                    .iter()
                    .enumerate()
                    .for_each(|(place, number)| scatter(&scenario[8 * number * self.steps..], place, path));
            }
        }
        Ok(())
    }
}
