//! The files of an import, and how each is opened.

use crate::checksum::Algorithm;
use crate::rows::{self, Cells, Rows, Text};
use crate::{file_error, manifest};
use esgkit_import::decode;
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use esgkit_table::Table;
use esgkit_table::numerals::DecimalMark;
use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const FILES: Limit = Limit { most: 2000, of: "files in one import" };

pub enum Source<'a> {
    File(PathBuf),
    /// Cells that the caller holds, such as a range of a sheet.
    Cells(&'a Table),
}

#[derive(PartialEq)]
pub enum Format {
    Text,
    Workbook,
    Parquet,
}

impl<'a> Source<'a> {
    /// The files that these paths name. A folder stands for the files in it, but for hidden ones and any manifest.
    pub fn files(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        for path in paths {
            if !path.is_dir() {
                ensure!(path.is_file(), File, "{} is no file or folder", path.display());
                files.push(path.clone());
                continue;
            }
            let first = files.len();
            for entry in fs::read_dir(path).map_err(|cause| file_error(path, cause))? {
                let entry = entry.map_err(|cause| file_error(path, cause))?;
                let is_hidden = entry.file_name().to_string_lossy().starts_with(['.', '~']);
                if entry.path().is_file() && !is_hidden && entry.file_name() != manifest::FILE_NAME {
                    files.push(entry.path());
                    FILES.check(files.len())?;
                }
            }
            ensure!(files.len() > first, File, "the folder {} holds no files", path.display());
            files[first..].sort();
        }
        FILES.check(files.len())?;
        Ok(files.into_iter().map(Self::File).collect())
    }

    /// What messages and the manifest call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Cells(_) => "the table".into(),
        }
    }

    /// Its name without the ending, which names the series of a file that has only one.
    pub fn stem(&self) -> String {
        match self {
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into(),
            Self::Cells(_) => "table".into(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub fn checksum(&self, report: &dyn Fn(f64) -> Result<()>) -> Result<String> {
        let table = match self {
            Self::File(path) => return Algorithm::Sha256.of_file(path, report),
            Self::Cells(table) => table,
        };
        let mut hash = Algorithm::Sha256.start();
        table.iter_rows().for_each(|row| {
            hash.add((row.iter().map(|cell| format!("{cell}\t")).collect::<String>() + "\n").as_bytes())
        });
        Ok(hash.hex())
    }

    pub fn format(&self) -> Result<Format> {
        let Self::File(path) = self else { return Ok(Format::Text) };
        let mut start = Vec::new();
        File::open(path)
            .and_then(|file| file.take(4).read_to_end(&mut start))
            .map_err(|cause| error!(File, "{cause}"))?;
        Ok(match start.as_slice() {
            b"PAR1" => Format::Parquet,
            _ if decode::is_workbook(&start) => Format::Workbook,
            _ => Format::Text,
        })
    }

    pub fn rows(&self, mark: Option<DecimalMark>) -> Result<Box<dyn Rows + 'a>> {
        let path = match self {
            Self::File(path) => path,
            Self::Cells(table) => return Ok(Box::new(Cells::new(Cow::Borrowed(*table), mark))),
        };
        Ok(match self.format()? {
            Format::Parquet => rows::parquet(path, mark)?,
            Format::Workbook => Box::new(Cells::new(Cow::Owned(decode::file(path)?), mark)),
            Format::Text => {
                let file = File::open(path).map_err(|cause| error!(File, "{cause}"))?;
                let size = file.metadata().map_or(0, |metadata| metadata.len());
                Box::new(Text::new(file, size, mark, 1)?)
            }
        })
    }
}
