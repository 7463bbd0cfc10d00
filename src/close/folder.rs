//! The layout of a run's folder, and the files in it.

use crate::pages::csv;
use esgkit_numerics::{Result, limits};
use esgkit_sets::file_error;
use esgkit_table::Table;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub const FILE: &str = "close.toml";
pub const RECORD: &str = "record.json";
/// The page that a run writes into its folder.
pub const REPORT: &str = "report.html";
pub const WORKBOOK: &str = "results.xlsx";
const RESULTS: &str = "results";
pub const SETS: &str = "sets";
const FILES: limits::Limit = limits::Limit { most: 100_000, of: "files in a run" };

/// The folder of the scenario set that a step makes, relative to the run's folder.
pub fn set_of(step: &str) -> String {
    format!("{SETS}/{step}")
}

/// The file of the model that a step gives, relative to the run's folder.
pub fn model_of(step: &str) -> String {
    format!("{RESULTS}/{step}.json")
}

/// The file of the table that a step gives, relative to the run's folder.
pub fn table_of(step: &str) -> String {
    format!("{RESULTS}/{step}.csv")
}

/// Writes a new file, and any folders above it, through to the disk.
pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let written = || {
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut out = BufWriter::new(File::create_new(path)?);
        fill(&mut out)?;
        out.into_inner()?.sync_all()
    };
    written().map_err(|cause| file_error(path, cause))
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write(path, |out| out.write_all(text.as_bytes()))
}

pub fn write_table(path: &Path, table: &Table) -> Result<()> {
    write(path, |out| csv(out, table))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = || folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut paths = paths().map_err(|cause| file_error(folder, cause))?;
    paths.sort();
    Ok(paths)
}

/// Copies a file, or the files that lie directly in a folder.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let one = |from: &Path, to: &Path| {
        let mut source = File::open(from).map_err(|cause| file_error(from, cause))?;
        write(to, |out| io::copy(&mut source, out).map(drop))
    };
    if !from.is_dir() {
        return one(from, to);
    }
    entries(from)?
        .iter()
        .filter(|path| path.is_file())
        .try_for_each(|path| one(path, &to.join(path.file_name().unwrap_or_default())))
}

/// The names of all files under a folder, from that folder and with forward slashes. Links are not followed.
pub fn files(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    let mut waiting = vec![(folder.to_owned(), String::new())];
    while let Some((folder, prefix)) = waiting.pop() {
        for path in entries(&folder)? {
            let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
            if path.is_dir() && !path.is_symlink() {
                waiting.push((path, name + "/"))
            } else {
                names.push(name)
            }
            FILES.check(names.len() + waiting.len())?;
        }
    }
    names.sort();
    Ok(names)
}
