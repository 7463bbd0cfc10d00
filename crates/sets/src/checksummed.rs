//! A file that is checksummed as it is written, and sent on to the disk while the next rows are made.

use crate::checksum::{Algorithm, Hash};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

/// Writes are small, so that the bytes are still in the cache for the checksum.
const BYTES_PER_WRITE: usize = 1 << 18;
const BYTES_PER_SYNC: usize = 1 << 24;

pub struct ChecksummedFile {
    file: File,
    hash: Hash,
    unsynced: usize,
    /// The thread that syncs the file. It only waits for the disk, so it takes no place among those that calculate.
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl ChecksummedFile {
    pub fn create(path: &Path, algorithm: Algorithm) -> io::Result<BufWriter<Self>> {
        let summed = Self { file: File::create(path)?, hash: algorithm.start(), unsynced: 0, syncing: None };
        Ok(BufWriter::with_capacity(BYTES_PER_WRITE, summed))
    }

    pub fn checksum(file: BufWriter<Self>) -> io::Result<String> {
        let mut summed = file.into_inner()?;
        summed.wait()?;
        Ok(summed.hash.hex())
    }

    /// Waits for any sync. A failure of the disk is reported only once, so it must not be dropped here.
    fn wait(&mut self) -> io::Result<()> {
        let Some(syncing) = self.syncing.take() else { return Ok(()) };
        syncing.join().unwrap_or_else(|_| Err(io::Error::other("the write to the disk failed")))
    }

    fn start_sync(&mut self) -> io::Result<()> {
        self.wait()?;
        // Without a handle or a thread to spare, the last sync does it all.
        let spawn = |file: File| thread::Builder::new().spawn(move || file.sync_data());
        self.syncing = self.file.try_clone().and_then(spawn).ok();
        self.unsynced = 0;
        Ok(())
    }
}

impl Write for ChecksummedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced >= BYTES_PER_SYNC && self.syncing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.start_sync()?;
        }
        let written = self.file.write(&bytes[..bytes.len().min(BYTES_PER_WRITE)])?;
        self.hash.add(&bytes[..written]);
        self.unsynced += written;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for ChecksummedFile {
    /// No thread may outlive its call. A file that is dropped unfinished has an error already.
    fn drop(&mut self) {
        let _ = self.wait();
    }
}
