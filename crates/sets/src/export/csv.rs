//! Scenario rows as lines of text. NaN stands for a blank.

use super::checker::{Checker, mismatch};
use super::layout::Sheet;
use super::set::{Batch, Row, Set};
use super::writing::Format;
use crate::checksummed::ChecksummedFile;
use crate::file_error;
use esgkit_numerics::{Result, limits, progress};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// The fewest digits that read back to the same bits.
#[inline]
fn push_exact(text: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(value).as_bytes();
    // Files have always had 1e16 for 1e+16.
    if value.abs() < 1e16 { text.extend(digits) } else { text.extend(digits.iter().filter(|&&byte| byte != b'+')) }
}

/// A rounded number with no zero at its end. `zero` stands before the point of one below 1.
fn push_rounded(text: &mut Vec<u8>, value: f64, decimals: usize, zero: &str) {
    let units = (value.abs() * (0..decimals).fold(1.0, |scale, _| 10.0 * scale)).round_ties_even();
    if units == 0.0 {
        return text.push(b'0');
    }
    if units >= 1e18 {
        return push_exact(text, value);
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units as u64);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    text.extend((value < 0.0).then_some(b'-'));
    text.extend(if whole.is_empty() { zero } else { whole }.as_bytes());
    if fraction.bytes().any(|digit| digit != b'0') {
        text.push(b'.');
        text.extend(std::iter::repeat_n(b'0', decimals - fraction.len()));
        text.extend(fraction.trim_end_matches('0').as_bytes());
    }
}

/// A scenario's or a step's number with its comma, padded so that it can be copied without a loop.
#[derive(Clone, Copy)]
struct Label {
    number: u64,
    text: [u8; 23],
    length: u8,
}

impl Label {
    #[cold]
    fn new(number: u64) -> Self {
        let (mut buffer, mut text) = (itoa::Buffer::new(), [b','; 23]);
        let digits = buffer.format(number).as_bytes();
        text[..digits.len()].copy_from_slice(digits);
        Self { number, text, length: digits.len() as u8 + 1 }
    }
}

/// How a file's rows are spelt.
struct Spelling {
    lead: Option<&'static str>,
    decimals: Option<usize>,
    leading_zero: &'static str,
    /// Those last written, by their numbers' remainders. Nearly every row repeats them.
    labels: Box<[Label; Self::LABELS]>,
}

impl Spelling {
    const LABELS: usize = 1024;

    fn of(sheet: &Sheet) -> Self {
        let labels = Box::new([Label::new(0); Self::LABELS]);
        Self { lead: sheet.lead, decimals: sheet.decimals, leading_zero: sheet.leading_zero, labels }
    }

    #[inline]
    fn push_line(&mut self, text: &mut Vec<u8>, Row { labels, keys, values }: Row) {
        if let Some(lead) = self.lead {
            lead.bytes().for_each(|byte| text.push(byte));
            for &number in labels {
                let label = &mut self.labels[number as usize % Self::LABELS];
                if label.number != number {
                    *label = Label::new(number);
                }
                let end = text.len() + usize::from(label.length);
                text.extend_from_slice(&label.text);
                text.truncate(end);
            }
        }
        if !keys.is_empty() {
            text.extend(keys.as_bytes());
        }
        for (place, &value) in (1..).zip(values) {
            match self.decimals {
                _ if value.is_nan() => {}
                Some(decimals) => push_rounded(text, value, decimals, self.leading_zero),
                None => push_exact(text, value),
            }
            text.push(if place == values.len() { b'\n' } else { b',' });
        }
    }
}

pub struct Text;

impl Format for Text {
    const VALUES_PER_BATCH: usize = 1 << 17;
    const BYTES_PER_VALUE: usize = 64;
    type Piece = Vec<u8>;
    type File = BufWriter<ChecksummedFile>;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File> {
        let mut file = ChecksummedFile::create(path, set.algorithm)?;
        file.write_all(sheet.head.as_bytes())?;
        Ok(file)
    }

    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, text: &mut Vec<u8>) -> io::Result<()> {
        let mut spelling = Spelling::of(sheet);
        text.clear();
        set.rows(sheet, batch, |row| {
            spelling.push_line(text, row);
            Ok(())
        })
    }

    fn append(file: &mut Self::File, text: &mut Vec<u8>) -> io::Result<()> {
        file.write_all(text)
    }

    fn finish(file: Self::File) -> io::Result<String> {
        ChecksummedFile::checksum(file)
    }
}

/// The checksum of a set's values, and the text of each of its files.
pub fn whole(set: &Set) -> Result<(String, Vec<String>)> {
    const IN_MEMORY: limits::Limit = limits::Limit { most: 20_000_000, of: "values in a set that a browser makes" };
    let batches = set.batches(Text::VALUES_PER_BATCH);
    IN_MEMORY.check_product(&[batches.clone().map(|places| places.len()).sum(), set.plan.path_len()])?;
    let (count, mut batch, mut hash, mut piece) = (batches.len(), Batch::default(), set.algorithm.start(), Vec::new());
    let mut texts: Vec<String> = set.sheets.iter().map(|sheet| sheet.head.clone()).collect();
    for (done, places) in batches.enumerate() {
        progress::part(done, count, || set.simulate(places, &mut batch))?;
        hash.add_values(&batch.values);
        for (sheet, text) in set.sheets.iter().zip(&mut texts) {
            Text::encode(set, sheet, &batch, &mut piece).map_err(|cause| error!(Internal, "{cause}"))?;
            text.try_reserve(piece.len()).map_err(|_| error!(Memory, "there is no memory for so large a set"))?;
            text.push_str(&String::from_utf8_lossy(&piece));
        }
    }
    Ok((hash.hex(), texts))
}

pub fn checker(path: &Path, sheet: &Sheet) -> Result<Box<dyn Checker>> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| file_error(path, cause))?);
    let mut head = vec![0; sheet.head.len()];
    let is_expected = file.read_exact(&mut head).is_ok() && head == sheet.head.as_bytes();
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Lines {
        file,
        spelling: Spelling::of(sheet),
        expected: Vec::new(),
        found: String::new(),
        path: path.into(),
    }))
}

struct Lines {
    file: BufReader<File>,
    spelling: Spelling,
    expected: Vec<u8>,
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

impl Checker for Lines {
    fn row(&mut self, row: Row) -> Result<()> {
        self.expected.clear();
        self.spelling.push_line(&mut self.expected, row);
        let expected = &self.expected;
        self.found.clear();
        // A file with no line ends must not be read whole.
        let mut file = self.file.by_ref().take(4 * expected.len() as u64 + 100);
        file.read_line(&mut self.found).map_err(|cause| file_error(&self.path, cause))?;
        if self.found.as_bytes() == expected || is_same(&self.found, &String::from_utf8_lossy(expected)) {
            Ok(())
        } else {
            Err(mismatch(&self.path, row.labels))
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let rest = self.file.fill_buf().map_err(|cause| file_error(&self.path, cause))?;
        ensure!(rest.is_empty(), Data, "{} has more rows than its manifest implies", self.path.display());
        Ok(())
    }
}
