//! Writes a set in rounds. In each, some threads simulate and encode new batches while others store the last round's.

use super::layout::Sheet;
use super::set::{Batch, Set};
use crate::file_error;
use esgkit_numerics::{Result, limits, parallel, progress};
use std::io;
use std::path::{Path, PathBuf};

/// Bounds the memory of a round on a machine with many cores, or with very long scenarios.
const VALUES_PER_ROUND: usize = 1 << 22;

/// A kind of file. Its rows are encoded on any thread, and then appended in order.
pub trait Format {
    /// About how many values to encode at a time.
    const VALUES_PER_BATCH: usize;
    /// The memory that encoding takes for each value, at most.
    const BYTES_PER_VALUE: usize;
    type Piece: Default + Send;
    type File: Send;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File>;
    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, piece: &mut Self::Piece) -> io::Result<()>;
    fn append(file: &mut Self::File, piece: &mut Self::Piece) -> io::Result<()>;
    /// Gives the file's checksum.
    fn finish(file: Self::File) -> io::Result<String>;
}

/// A batch, and its piece of each file.
struct Slot<F: Format> {
    batch: Batch,
    pieces: Vec<F::Piece>,
}

type Task<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;

/// Writes each sheet to its path. Gives the checksum of the values, and then of each file.
pub fn write<F: Format>(set: &Set, paths: &[PathBuf]) -> Result<(String, Vec<String>)> {
    let create = |(sheet, path): (_, &PathBuf)| F::create(set, sheet, path).map_err(|cause| file_error(path, cause));
    let mut files = set.sheets.iter().zip(paths).map(create).collect::<Result<Vec<_>>>()?;
    let (mut batches, mut hash) = (set.batches(F::VALUES_PER_BATCH), set.algorithm.start());
    let values_each = batches.clone().next().map_or(1, |places| places.len()) * set.plan.path_len();
    let per_round = (VALUES_PER_ROUND / values_each).clamp(1, 2 * set.plan.threads).min(batches.len());
    limits::headroom((2 * per_round * values_each).saturating_mul(8 + F::BYTES_PER_VALUE))?;
    let slot = |_| Slot::<F> { batch: Batch::default(), pieces: paths.iter().map(|_| F::Piece::default()).collect() };
    let [mut making, mut made] = [(); 2].map(|()| (0..per_round).map(slot).collect::<Vec<_>>());
    let (rounds, mut ready) = (batches.len().div_ceil(per_round) + 1, 0);
    for round in 0..rounds {
        let (mut values, mut pieces) = (Vec::new(), Vec::from_iter(paths.iter().map(|_| Vec::new())));
        for slot in &mut made[..ready] {
            values.push(&slot.batch.values);
            pieces.iter_mut().zip(&mut slot.pieces).for_each(|(of_file, piece)| of_file.push(piece));
        }
        // The longest tasks go first.
        let mut tasks: Vec<Task> = Vec::new();
        for ((file, pieces), path) in files.iter_mut().zip(pieces).zip(paths) {
            let append = move || pieces.into_iter().try_for_each(|piece| F::append(file, piece));
            tasks.push(Box::new(move || append().map_err(|cause| file_error(path, cause))));
        }
        let hash = &mut hash;
        tasks.push(Box::new(move || {
            values.into_iter().for_each(|values| hash.add_values(values));
            Ok(())
        }));
        ready = 0;
        for (Slot { batch, pieces }, places) in making.iter_mut().zip(batches.by_ref()) {
            ready += 1;
            tasks.push(Box::new(move || {
                set.simulate(places, batch)?;
                set.sheets.iter().zip(pieces).zip(paths).try_for_each(|((sheet, piece), path)| {
                    F::encode(set, sheet, batch, piece).map_err(|cause| file_error(path, cause))
                })
            }));
        }
        let run = || parallel::for_each(set.plan.threads, tasks.into_iter(), || (), |(), task| task());
        progress::part(round, rounds, run)?;
        std::mem::swap(&mut making, &mut made);
    }
    let finish = |(file, path): (_, &PathBuf)| F::finish(file).map_err(|cause| file_error(path, cause));
    Ok((hash.hex(), files.into_iter().zip(paths).map(finish).collect::<Result<_>>()?))
}
