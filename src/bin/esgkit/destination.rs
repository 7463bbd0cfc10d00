//! The files that a command writes: which names it refuses, and how it replaces a file without harm.

use crate::Outcome;
use esgkit::internal::export::{is_in_a_set, with_retries};
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Read, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The endings of files that their programs could not open if they held text.
const NOT_TEXT: [&str; 10] = ["xlsx", "xlsm", "xlsb", "xls", "xltx", "xltm", "xlam", "ods", "ots", "parquet"];
/// How a zipped workbook and one of Excel 97 begin.
const WORKBOOK_SIGNATURES: [&[u8; 4]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
const MAX_LINKS: usize = 40;

/// Refuses outputs that cannot be written, or that would replace an input or each other. Call it before the work starts.
pub fn check(outputs: &[&Path], inputs: &[PathBuf]) -> Outcome {
    for (index, &output) in outputs.iter().enumerate() {
        if let Some(input) = inputs.iter().find(|input| is_same_file(input, output)) {
            let reason = format!("it would replace the input {}; name another file", input.display());
            return Err(refusal(output, reason));
        }
        if outputs[..index].iter().any(|earlier| is_same_file(earlier, output)) {
            return Err(refusal(output, "the result and its chart would be one file; give each its own"));
        }
        check_writable(output).map_err(|cause| refusal(output, cause))?;
    }
    Ok(())
}

/// Writes a file through any links to it. A failure harms no earlier file that has just one name.
pub fn write(path: &Path, contents: impl Fn(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let replace = || {
        check_writable(path)?;
        // A rename would part a file from its hard links, and cannot replace a device or a pipe.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file() || !has_one_name(&metadata)) {
            return contents(&mut File::create(path)?);
        }
        let target = followed(path)?;
        let mut builder = tempfile::Builder::new();
        // A new file gets the permissions of any other, and one that is replaced keeps its own.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(target.with_file_name(""))?;
        contents(&mut file)?;
        if let Ok(earlier) = target.metadata() {
            // Only some users may give a file away, and the others own what they write.
            #[cfg(unix)]
            let _ = std::os::unix::fs::fchown(&file, Some(earlier.uid()), Some(earlier.gid()));
            file.as_file().set_permissions(earlier.permissions())?;
        }
        file.as_file().sync_all()?;
        let mut staged = file.into_temp_path();
        with_retries(|| fs::rename(&staged, &target)).map(|()| staged.disable_cleanup(true))
    };
    replace().map_err(|cause| refusal(path, cause))
}

fn refusal(path: &Path, reason: impl std::fmt::Display) -> Box<dyn std::error::Error> {
    format!("cannot write {}: {reason}", path.display()).into()
}

fn refuse_if(is_wrong: bool, reason: &str) -> io::Result<()> {
    if is_wrong { Err(io::Error::other(reason)) } else { Ok(()) }
}

fn check_writable(path: &Path) -> io::Result<()> {
    let metadata = path.metadata().ok();
    if let Some(special) = metadata.as_ref().filter(|metadata| !metadata.is_file()) {
        return refuse_if(special.is_dir(), "it is a folder; name a file");
    }
    let target = if metadata.is_some() { path.canonicalize().unwrap_or(path.into()) } else { followed(path)? };
    let is_binary = has_binary_name(path) || has_binary_name(&target) || starts_as_workbook(path);
    refuse_if(is_binary, "the result is text, which cannot be a workbook or Parquet; name a file such as result.csv")?;
    let Some(metadata) = metadata else { return Ok(()) };
    refuse_if(metadata.permissions().readonly(), "it is read-only; name another file")?;
    refuse_if(is_in_a_set(&target), "it belongs to a set of scenarios, which would not verify; name another file")?;
    // A rename asks only for the right to change the folder.
    OpenOptions::new().write(true).open(path).map(drop)
}

/// Whether the name is like `book.xlsx` or `book.xlsx#Sheet`.
fn has_binary_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.split('#').filter_map(|part| part.rsplit_once('.')).any(|(_, ending)| NOT_TEXT.contains(&ending))
}

fn starts_as_workbook(path: &Path) -> bool {
    let mut start = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && WORKBOOK_SIGNATURES.contains(&&start)
}

/// The full path of the file that a name leads to through any symbolic links. Only its folder need exist.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        refuse_if(path.to_string_lossy().ends_with(std::path::is_separator), "it is a folder's name; name a file")?;
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::InvalidFilename)?;
        let folder = folder.canonicalize()?;
        match path.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Whether two names lead to one ordinary file, which need not exist yet.
fn is_same_file(first: &Path, second: &Path) -> bool {
    match (first.metadata(), second.metadata()) {
        (Ok(metadata), Ok(_)) => metadata.is_file() && identity(first).is_some_and(|it| Some(it) == identity(second)),
        (Err(_), Err(_)) => {
            let ignores_case = cfg!(any(windows, target_os = "macos"));
            let is_same = |(a, b): (PathBuf, PathBuf)| a == b || ignores_case && a.as_os_str().eq_ignore_ascii_case(b);
            followed(first).ok().zip(followed(second).ok()).is_some_and(is_same)
        }
        _ => false,
    }
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(unix)]
fn has_one_name(metadata: &Metadata) -> bool {
    metadata.nlink() == 1
}

/// Identifies a file by its path. Hard links then count as different files, which is safe because a file is only ever
/// replaced by a rename.
#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

#[cfg(not(unix))]
fn has_one_name(_: &Metadata) -> bool {
    true
}
