//! Scenario rows as lines of text. NaN stands for a blank.

use super::layout::Sheet;
use super::rows::{Rows, file_error, mismatch};
use crate::error::Result;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// As Visual Basic writes a rounded number: with no zero before the point, and none at the end.
fn push_rounded(text: &mut String, value: f64, decimals: usize) {
    let units = (value.abs() * (0..decimals).fold(1.0, |scale, _| 10.0 * scale)).round_ties_even();
    if units == 0.0 {
        return text.push('0');
    }
    if units >= 1e18 {
        return text.push_str(ryu::Buffer::new().format_finite(value));
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units as u64);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    text.extend([if value < 0.0 { "-" } else { "" }, whole]);
    if fraction.bytes().any(|digit| digit != b'0') {
        text.push('.');
        text.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        text.push_str(fraction.trim_end_matches('0'));
    }
}

/// How a file's rows are spelt, and the last of them.
struct Line {
    lead: Option<&'static str>,
    decimals: Option<usize>,
    text: String,
}

impl Line {
    fn new(sheet: &Sheet) -> Self {
        Self { lead: sheet.lead, decimals: sheet.decimals, text: String::new() }
    }

    fn of(&mut self, labels: &[u64], values: &[f64]) -> &str {
        let (text, mut whole, mut decimal) = (&mut self.text, itoa::Buffer::new(), ryu::Buffer::new());
        text.clear();
        if let Some(lead) = self.lead {
            text.push_str(lead);
            labels.iter().for_each(|&label| text.extend([whole.format(label), ","]));
        }
        for &value in values {
            match self.decimals {
                _ if value.is_nan() => {}
                Some(decimals) => push_rounded(text, value, decimals),
                None => text.push_str(decimal.format_finite(value)),
            }
            text.push(',');
        }
        text.pop();
        text.push('\n');
        text
    }
}

pub fn writer(path: &Path, sheet: &Sheet) -> Result<Box<dyn Rows>> {
    let mut file = BufWriter::with_capacity(1 << 18, File::create(path).map_err(|cause| file_error(path, cause))?);
    file.write_all(sheet.head.as_bytes()).map_err(|cause| file_error(path, cause))?;
    Ok(Box::new(Writer { file, line: Line::new(sheet), path: path.into() }))
}

struct Writer {
    file: BufWriter<File>,
    line: Line,
    path: PathBuf,
}

impl Rows for Writer {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        self.file.write_all(self.line.of(labels, values).as_bytes()).map_err(|cause| file_error(&self.path, cause))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.flush().map_err(|cause| file_error(&self.path, cause))
    }
}

pub fn checker(path: &Path, sheet: &Sheet) -> Result<Box<dyn Rows>> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| file_error(path, cause))?);
    let mut head = vec![0; sheet.head.len()];
    let is_expected = file.read_exact(&mut head).is_ok() && head == sheet.head.as_bytes();
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Checker { file, line: Line::new(sheet), found: String::new(), path: path.into() }))
}

struct Checker {
    file: BufReader<File>,
    line: Line,
    found: String,
    path: PathBuf,
}

/// Whether two lines hold the same values, though another version may have spelt them differently.
fn is_same(found: &str, expected: &str) -> bool {
    let is_label = |field: &str| field.bytes().all(|byte| byte.is_ascii_digit());
    let is_equal = |(a, b): (&str, &str)| a == b || !is_label(b) && a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
    let (found, expected) = (found.trim_end().split(','), expected.trim_end().split(','));
    found.clone().count() == expected.clone().count() && found.zip(expected).all(is_equal)
}

impl Rows for Checker {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        let expected = self.line.of(labels, values);
        self.found.clear();
        // A file with no line ends must not be read whole.
        let mut file = self.file.by_ref().take(4 * expected.len() as u64 + 100);
        file.read_line(&mut self.found).map_err(|cause| file_error(&self.path, cause))?;
        if self.found == expected || is_same(&self.found, expected) {
            Ok(())
        } else {
            Err(mismatch(&self.path, labels))
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let rest = self.file.fill_buf().map_err(|cause| file_error(&self.path, cause))?;
        ensure!(rest.is_empty(), Data, "{} has more rows than its manifest implies", self.path.display());
        Ok(())
    }
}
