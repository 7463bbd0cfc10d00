//! Writes a set. Each thread simulates and encodes a batch, and stores it in its turn, while it is still in the cache.

use super::layout::Sheet;
use super::set::{Batch, Set};
use crate::file_error;
use esgkit_numerics::{Result, limits, parallel};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

/// Bounds the memory on a machine with many cores, or with very long scenarios.
const MAX_VALUES_AT_ONCE: usize = 1 << 23;

/// A kind of file. Its rows are encoded on any thread, and then appended in order.
pub trait Format {
    /// About how many values to encode at a time.
    const VALUES_PER_BATCH: usize;
    /// The memory that encoding takes for each value, at most.
    const BYTES_PER_VALUE: usize;
    type Piece: Default;
    type File: Send;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File>;
    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, piece: &mut Self::Piece) -> io::Result<()>;
    fn append(file: &mut Self::File, piece: &Self::Piece) -> io::Result<()>;
    /// Gives the file's checksum.
    fn finish(file: Self::File) -> io::Result<String>;
}

/// A batch's turn with something that all batches use in order, such as a file.
struct Turn<'a, T> {
    from_last: Receiver<&'a mut T>,
    to_next: Sender<&'a mut T>,
}

impl<'a, T> Turn<'a, T> {
    /// Gives each turn in order.
    fn dealer(shared: &'a mut T) -> impl FnMut() -> Self {
        let (to_first, mut from_last) = channel();
        let _ = to_first.send(shared);
        move || {
            let (to_next, from_this) = channel();
            Self { from_last: std::mem::replace(&mut from_last, from_this), to_next }
        }
    }

    /// Waits for the turn, and does the work. The turn never comes if an earlier batch has failed, whose error stands.
    fn take(self, work: impl FnOnce(&mut T) -> Result<()>) -> Result<()> {
        let Ok(shared) = self.from_last.recv() else { return Ok(()) };
        work(shared)?;
        let _ = self.to_next.send(shared);
        Ok(())
    }
}

/// Writes each sheet to its path. Gives the checksum of the values, and then of each file.
pub fn write<F: Format>(set: &Set, paths: &[PathBuf]) -> Result<(String, Vec<String>)> {
    let create = |(sheet, path): (_, &PathBuf)| F::create(set, sheet, path).map_err(|cause| file_error(path, cause));
    let mut files = set.sheets.iter().zip(paths).map(create).collect::<Result<Vec<_>>>()?;
    let mut hash = set.algorithm.start();
    let batches = set.batches(F::VALUES_PER_BATCH);
    let values_each = batches.clone().next().map_or(1, |places| places.len()) * set.plan.path_len();
    let threads = (MAX_VALUES_AT_ONCE / values_each).clamp(1, set.plan.threads).min(batches.len());
    limits::headroom((threads * values_each).saturating_mul(8 + F::BYTES_PER_VALUE))?;
    let mut deal_hash = Turn::dealer(&mut hash);
    let mut deal_files: Vec<_> = files.iter_mut().map(Turn::dealer).collect();
    let jobs =
        batches.map(move |places| (places, deal_hash(), Vec::from_iter(deal_files.iter_mut().map(|deal| deal()))));
    let scratch = || (Batch::default(), Vec::from_iter(paths.iter().map(|_| F::Piece::default())));
    parallel::for_each(threads, jobs, scratch, |(batch, pieces), (places, with_hash, with_files)| {
        set.simulate(places, batch)?;
        with_hash.take(|hash| {
            hash.add_values(&batch.values);
            Ok(())
        })?;
        for (((sheet, path), piece), with_file) in set.sheets.iter().zip(paths).zip(pieces).zip(with_files) {
            F::encode(set, sheet, batch, piece).map_err(|cause| file_error(path, cause))?;
            with_file.take(|file| F::append(file, piece).map_err(|cause| file_error(path, cause)))?;
        }
        Ok(())
    })?;
    let finish = |(file, path): (_, &PathBuf)| F::finish(file).map_err(|cause| file_error(path, cause));
    Ok((hash.hex(), files.into_iter().zip(paths).map(finish).collect::<Result<_>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_take_their_turns_in_order_and_a_failure_leaves_none_waiting() {
        for failing in [0, 37, 200] {
            let mut stored = Vec::new();
            let mut deal = Turn::dealer(&mut stored);
            let jobs = (0..200).map(move |batch| (batch, deal()));
            let work = |(): &mut (), (batch, turn): (usize, Turn<Vec<usize>>)| {
                ensure!(batch != failing, Data, "batch {batch}");
                turn.take(|stored| {
                    stored.push(batch);
                    Ok(())
                })
            };
            assert_eq!(parallel::for_each(8, jobs, || (), work).is_err(), failing < 200);
            assert!(stored.into_iter().eq(0..failing));
        }
    }
}
