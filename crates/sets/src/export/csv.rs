//! Scenario rows as lines of text. NaN stands for a blank.

use super::checker::{Checker, mismatch};
use super::layout::Sheet;
use super::set::{Batch, Row, Set};
use super::writing::Format;
use crate::checksum::{add_values, hex};
use crate::file_error;
use crate::summed::Summed;
use esgkit_numerics::{Result, limits, progress};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// The fewest digits that read back to the same bits.
fn push_exact(text: &mut String, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(value);
    // Files have always had 1e16 for 1e+16.
    if value.abs() < 1e16 { text.push_str(digits) } else { text.extend(digits.split('+')) }
}

/// A rounded number with no zero at its end. `zero` stands before the point of one below 1.
fn push_rounded(text: &mut String, value: f64, decimals: usize, zero: &str) {
    let units = (value.abs() * (0..decimals).fold(1.0, |scale, _| 10.0 * scale)).round_ties_even();
    if units == 0.0 {
        return text.push('0');
    }
    if units >= 1e18 {
        return push_exact(text, value);
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units as u64);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    text.extend([if value < 0.0 { "-" } else { "" }, if whole.is_empty() { zero } else { whole }]);
    if fraction.bytes().any(|digit| digit != b'0') {
        text.push('.');
        text.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        text.push_str(fraction.trim_end_matches('0'));
    }
}

/// How a file's rows are spelt.
#[derive(Clone, Copy)]
struct Spelling {
    lead: Option<&'static str>,
    decimals: Option<usize>,
    leading_zero: &'static str,
}

impl Spelling {
    fn of(sheet: &Sheet) -> Self {
        Self { lead: sheet.lead, decimals: sheet.decimals, leading_zero: sheet.leading_zero }
    }

    #[inline]
    fn push_line(self, text: &mut String, Row { labels, keys, values }: Row) {
        if let Some(lead) = self.lead {
            text.push_str(lead);
            for &label in labels {
                text.push_str(itoa::Buffer::new().format(label));
                text.push(',');
            }
        }
        text.push_str(keys);
        for (place, &value) in (1..).zip(values) {
            match self.decimals {
                _ if value.is_nan() => {}
                Some(decimals) => push_rounded(text, value, decimals, self.leading_zero),
                None => push_exact(text, value),
            }
            text.push(if place == values.len() { '\n' } else { ',' });
        }
    }
}

pub struct Text;

impl Format for Text {
    const VALUES_PER_BATCH: usize = 1 << 17;
    const BYTES_PER_VALUE: usize = 64;
    type Piece = String;
    type File = BufWriter<Summed>;

    fn create(_: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File> {
        let mut file = Summed::create(path)?;
        file.write_all(sheet.head.as_bytes())?;
        Ok(file)
    }

    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, text: &mut String) -> io::Result<()> {
        let spelling = Spelling::of(sheet);
        text.clear();
        set.rows(sheet, batch, |row| {
            spelling.push_line(text, row);
            Ok(())
        })
    }

    fn append(file: &mut Self::File, text: &mut String) -> io::Result<()> {
        file.write_all(text.as_bytes())
    }

    fn finish(file: Self::File) -> io::Result<String> {
        Summed::checksum(file)
    }
}

/// The checksum of a set's values, and the text of each of its files.
pub fn whole(set: &Set) -> Result<(String, Vec<String>)> {
    const IN_MEMORY: limits::Limit = limits::Limit { most: 20_000_000, of: "values in a set that a browser makes" };
    let batches = set.batches(Text::VALUES_PER_BATCH);
    IN_MEMORY.check_product(&[batches.clone().map(|places| places.len()).sum(), set.plan.path_len()])?;
    let (count, mut batch, mut hash, mut piece) = (batches.len(), Batch::default(), Sha256::new(), String::new());
    let mut texts: Vec<String> = set.sheets.iter().map(|sheet| sheet.head.clone()).collect();
    for (done, places) in batches.enumerate() {
        progress::part(done, count, || set.simulate(places, &mut batch))?;
        add_values(&mut hash, &batch.values);
        for (sheet, text) in set.sheets.iter().zip(&mut texts) {
            Text::encode(set, sheet, &batch, &mut piece).map_err(|cause| error!(Internal, "{cause}"))?;
            text.try_reserve(piece.len()).map_err(|_| error!(Memory, "there is no memory for so large a set"))?;
            text.push_str(&piece);
        }
    }
    Ok((hex(hash), texts))
}

pub fn checker(path: &Path, sheet: &Sheet) -> Result<Box<dyn Checker>> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| file_error(path, cause))?);
    let mut head = vec![0; sheet.head.len()];
    let is_expected = file.read_exact(&mut head).is_ok() && head == sheet.head.as_bytes();
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Lines {
        file,
        spelling: Spelling::of(sheet),
        expected: String::new(),
        found: String::new(),
        path: path.into(),
    }))
}

struct Lines {
    file: BufReader<File>,
    spelling: Spelling,
    expected: String,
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
        let expected = self.expected.as_str();
        self.found.clear();
        // A file with no line ends must not be read whole.
        let mut file = self.file.by_ref().take(4 * expected.len() as u64 + 100);
        file.read_line(&mut self.found).map_err(|cause| file_error(&self.path, cause))?;
        if self.found == expected || is_same(&self.found, expected) {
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
