//! Scenario rows as CSV, with the shortest digits that read back to the same bits.

use super::rows::{Rows, file_error, mismatch};
use crate::error::Result;
use csv::{Reader, StringRecord};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub fn writer(path: &Path, columns: &[String]) -> Result<Box<dyn Rows>> {
    let mut file = BufWriter::with_capacity(1 << 18, File::create(path).map_err(|cause| file_error(path, cause))?);
    writeln!(file, "{}", columns.join(",")).map_err(|cause| file_error(path, cause))?;
    Ok(Box::new(Writer { file, path: path.into() }))
}

struct Writer {
    file: BufWriter<File>,
    path: PathBuf,
}

impl Rows for Writer {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        let (mut whole, mut decimal) = (itoa::Buffer::new(), ryu::Buffer::new());
        let mut write = || -> io::Result<()> {
            for &label in labels {
                self.file.write_all(whole.format(label).as_bytes())?;
                self.file.write_all(b",")?;
            }
            for (index, &value) in values.iter().enumerate() {
                self.file.write_all(decimal.format_finite(value).as_bytes())?;
                self.file.write_all(if index + 1 < values.len() { b"," } else { b"\n" })?;
            }
            Ok(())
        };
        write().map_err(|cause| file_error(&self.path, cause))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.flush().map_err(|cause| file_error(&self.path, cause))
    }
}

pub fn checker(path: &Path, columns: &[String]) -> Result<Box<dyn Rows>> {
    let mut file = Reader::from_path(path).map_err(|cause| file_error(path, cause))?;
    let is_expected = file.headers().is_ok_and(|header| header == columns);
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Checker { file, record: StringRecord::new(), path: path.into() }))
}

struct Checker {
    file: Reader<File>,
    record: StringRecord,
    path: PathBuf,
}

impl Rows for Checker {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        let is_read = self.file.read_record(&mut self.record).map_err(|cause| file_error(&self.path, cause))?;
        let mut fields = self.record.iter();
        let is_same = is_read
            && labels.iter().all(|&label| fields.next().and_then(|field| field.parse().ok()) == Some(label))
            && values.iter().all(|&value| fields.next().and_then(|field| field.parse().ok()) == Some(value));
        if is_same { Ok(()) } else { Err(mismatch(&self.path, labels)) }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        ensure!(
            self.file.records().next().is_none(),
            Data,
            "{} has more rows than its manifest implies",
            self.path.display()
        );
        Ok(())
    }
}
