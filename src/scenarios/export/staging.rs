//! A folder that takes its name only when it is complete. Until then it and its files end in `.partial`.

use super::manifest;
use super::rows::file_error;
use crate::error::Result;
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub struct Staging {
    folder: PathBuf,
    target: PathBuf,
    is_published: bool,
}

impl Staging {
    /// On the target's own file system, so that the last step is a rename.
    pub fn beside(target: &Path) -> Result<Self> {
        ensure!(
            target.symlink_metadata().is_err(),
            File,
            "{} already exists; name a new folder, or remove that one",
            target.display()
        );
        let name = target
            .file_name()
            .ok_or_else(|| error!(File, "\"{}\" is not the name of a new folder", target.display()))?;
        for attempt in 1..=10_000 {
            let folder = target.with_file_name(format!("{}.{attempt}.partial", name.display()));
            match fs::create_dir(&folder) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(file_error(target, cause)),
                Ok(()) => return Ok(Self { folder, target: target.into(), is_published: false }),
            }
        }
        fail!(File, "too many unfinished copies of {} lie beside it; remove them", target.display())
    }

    pub fn partial(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.partial"))
    }

    /// Adds the manifest, makes sure that everything is on the disk, and gives the folder its name.
    pub fn publish<'a>(mut self, names: impl Iterator<Item = &'a str>, manifest: &str) -> Result<()> {
        let publish = || -> io::Result<()> {
            fs::write(self.partial(manifest::FILE_NAME), manifest)?;
            for name in names.chain([manifest::FILE_NAME]) {
                OpenOptions::new().write(true).open(self.partial(name))?.sync_all()?;
                fs::rename(self.partial(name), self.folder.join(name))?;
            }
            // This fails, rather than replace it, if another run has filled the target meanwhile.
            fs::rename(&self.folder, &self.target)
        };
        publish().map_err(|cause| file_error(&self.target, cause))?;
        self.is_published = true;
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // A failed run's own error matters more than a failure to tidy up after it.
        if !self.is_published {
            let _ = fs::remove_dir_all(&self.folder);
        }
    }
}
