//! The work of an import that goes on in the background, while it reads: checksums, and writing the values.

use crate::checksum::{Algorithm, as_bytes};
use crate::checksummed::ChecksummedFile;
use crate::file_error;
use esgkit_numerics::Result;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;
use std::thread;

const VALUES_PER_WRITE: usize = 1 << 16;

/// Runs `main`, and `background` on another thread. The progress report that `background` is given fails once `main`
/// has.
pub fn run_alongside<A, B: Send>(
    main: impl FnOnce() -> Result<A>,
    background: impl FnOnce(&dyn Fn(f64) -> Result<()>) -> Result<B> + Send,
) -> Result<(A, B)> {
    let has_failed = AtomicBool::new(false);
    let report = |_| {
        ensure!(!has_failed.load(Ordering::Relaxed), Cancelled, "the import has failed");
        Ok(())
    };
    thread::scope(|scope| {
        let other = thread::Builder::new().spawn_scoped(scope, || background(&report));
        let other = other.map_err(|cause| error!(Memory, "no thread could be started to import: {cause}"))?;
        let own = main().inspect_err(|_| has_failed.store(true, Ordering::Relaxed));
        let others = other.join().unwrap_or_else(|_| Err(error!(Internal, "a thread of the import failed")));
        Ok((own?, others?))
    })
}

/// Writes the values that `make` gives into a new file, and gives their checksum too.
pub fn write<T>(
    path: &Path,
    make: impl FnOnce(&mut dyn FnMut(&[f64]) -> Result<()>) -> Result<T>,
) -> Result<(T, String)> {
    let (sender, batches) = sync_channel::<Vec<f64>>(2);
    let written = move || -> io::Result<String> {
        let mut file = ChecksummedFile::create(path, Algorithm::Blake3)?;
        batches.iter().try_for_each(|batch| file.write_all(as_bytes(&batch)))?;
        file.checksum()
    };
    let made = move || {
        let mut batch = Vec::new();
        let mut is_writer_running = true;
        let made = make(&mut |values| {
            batch.extend_from_slice(values);
            if batch.len() >= VALUES_PER_WRITE {
                is_writer_running =
                    sender.send(std::mem::replace(&mut batch, Vec::with_capacity(2 * VALUES_PER_WRITE))).is_ok();
            }
            ensure!(is_writer_running, File, "the values could not be written");
            Ok(())
        });
        // If the writer has stopped, its own error says why, and comes first.
        let _ = sender.send(batch);
        Ok(made)
    };
    let (made, checksum) = run_alongside(made, move |_| written().map_err(|cause| file_error(path, cause)))?;
    Ok((made?, checksum))
}
