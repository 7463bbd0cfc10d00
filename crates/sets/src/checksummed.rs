//! A file that is checksummed as it is written, and sent on to the disk while the next rows are made.

use crate::checksum::{Algorithm, Hash};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::thread::{self, JoinHandle};

/// Writes are small, so that the bytes are still in the cache for the checksum. All but the last have just this size,
/// since both the checksum and the system are quickest on aligned blocks.
const BYTES_PER_WRITE: usize = 1 << 18;
const BYTES_PER_SYNC: usize = 1 << 24;

pub struct ChecksummedFile {
    file: File,
    hash: Hash,
    /// Less than a block, which waits for more.
    waiting: Vec<u8>,
    unsynced: usize,
    /// The thread that syncs the file. It only waits for the disk, so it takes no place among those that calculate.
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl ChecksummedFile {
    pub fn create(path: &Path, algorithm: Algorithm) -> io::Result<Self> {
        Ok(Self { file: File::create(path)?, hash: algorithm.start(), waiting: Vec::new(), unsynced: 0, syncing: None })
    }

    /// Ends the file, which is incomplete until then.
    pub fn checksum(mut self) -> io::Result<String> {
        self.flush()?;
        self.wait()?;
        Ok(self.hash.hex())
    }

    fn write_block(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.unsynced >= BYTES_PER_SYNC && self.syncing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.start_sync()?;
        }
        self.hash.add(bytes);
        self.unsynced += bytes.len();
        self.file.write_all(bytes)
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
        let taken = &bytes[..bytes.len().min(BYTES_PER_WRITE - self.waiting.len())];
        if taken.len() == BYTES_PER_WRITE {
            self.write_block(taken)?;
        } else {
            self.waiting.extend_from_slice(taken);
            if self.waiting.len() == BYTES_PER_WRITE {
                self.flush()?;
            }
        }
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        self.write_block(&waiting)?;
        self.waiting = waiting;
        self.waiting.clear();
        Ok(())
    }
}

impl Drop for ChecksummedFile {
    /// No thread may outlive its call. A file that is dropped unfinished has an error already.
    fn drop(&mut self) {
        let _ = self.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_of_any_size_reach_the_file_and_its_checksum_whole() {
        let bytes: Vec<u8> = (0..3 * BYTES_PER_WRITE + 5).map(|place| (place % 251) as u8).collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        for size in [1000, BYTES_PER_WRITE - 1, BYTES_PER_WRITE, 2 * BYTES_PER_WRITE + 1] {
            let mut file = ChecksummedFile::create(&path, Algorithm::Blake3).unwrap();
            bytes.chunks(size).for_each(|part| file.write_all(part).unwrap());
            assert_eq!(file.checksum().unwrap(), blake3::hash(&bytes).to_hex().as_str());
            assert!(std::fs::read(&path).unwrap() == bytes);
        }
    }
}
