//! A folder that takes its name only when it is complete. Until then it and its files end in `.partial`.

use crate::{file_error, manifest};
use esgkit_numerics::Result;
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

/// The pauses between attempts, in milliseconds. They add up to about five seconds.
const PAUSES: [u64; 10] = [10, 20, 50, 100, 200, 400, 800, 1000, 1200, 1200];

/// Repeats a step that may fail only because another program, such as a virus scanner, has the file open for a moment.
pub fn with_retries<T>(mut step: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    // The two numbers are Windows' sharing violation and lock violation.
    let may_pass = |cause: &io::Error| {
        matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
            || cfg!(windows) && matches!(cause.raw_os_error(), Some(32 | 33))
    };
    for pause in PAUSES {
        match step() {
            Err(cause) if may_pass(&cause) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    step()
}

pub struct Staging {
    folder: TempDir,
    target: PathBuf,
}

impl Staging {
    /// Makes the folder on the target's own file system, so that the last step is a rename.
    pub fn beside(target: &Path) -> Result<Self> {
        let name = target
            .file_name()
            .ok_or_else(|| error!(File, "\"{}\" is not the name of a new folder", target.display()))?;
        // A slash at the end would hide a file or a link of that name.
        let target = target.with_file_name(name);
        ensure!(
            target.symlink_metadata().is_err(),
            File,
            "{} already exists; name a new folder, or remove that one",
            target.display()
        );
        let mut builder = tempfile::Builder::new();
        let prefix = format!("{}.", name.display());
        let folder = builder.prefix(&prefix).suffix(".partial").tempdir_in(target.with_file_name(""));
        Ok(Self { folder: folder.map_err(|cause| file_error(&target, cause))?, target })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn partial(&self, name: &str) -> PathBuf {
        self.folder().join(format!("{name}.partial"))
    }

    /// Adds the manifest, makes sure that everything is on the disk, and gives the files and the folder their names.
    pub fn publish<'a>(mut self, names: impl Iterator<Item = &'a str>, manifest: &str) -> Result<()> {
        let names: Vec<&str> = names.chain([manifest::FILE_NAME]).collect();
        fs::write(self.partial(manifest::FILE_NAME), manifest).map_err(|cause| file_error(&self.target, cause))?;
        let unnamed_files = "take .partial off the name of each file in it, rename it and verify it";
        for name in &names {
            let file = with_retries(|| OpenOptions::new().write(true).open(self.partial(name)));
            let file = file.map_err(|cause| self.keep(cause, unnamed_files))?;
            file.sync_all().map_err(|cause| file_error(&self.target, cause))?;
        }
        for name in &names {
            with_retries(|| fs::rename(self.partial(name), self.folder().join(name)))
                .map_err(|cause| self.keep(cause, unnamed_files))?;
        }
        self.rename()
    }

    /// Gives the folder its name.
    pub fn rename(mut self) -> Result<()> {
        self.folder.disable_cleanup(true);
        // Another program may have taken the name meanwhile, and on Windows a rename would replace its file.
        let rename = || match self.target.symlink_metadata() {
            Ok(_) => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(self.folder(), &self.target),
        };
        with_retries(rename).map_err(|cause| self.keep(cause, "rename that folder"))
    }

    /// Keeps a finished set that could not be given its name, and says where it is.
    fn keep(&mut self, cause: io::Error, remedy: &str) -> esgkit_numerics::Error {
        self.folder.disable_cleanup(true);
        let folder = self.folder().display();
        file_error(&self.target, format!("{cause}. The finished work is kept in {folder}; {remedy}"))
    }
}
