//! Writes and checks scenario files of text.

use super::checker::{Checker, mismatch};
use super::layout::Sheet;
use super::set::{Batch, Block, Set};
use super::spelling::Lines;
use super::writing::Format;
use crate::checksummed::ChecksummedFile;
use crate::file_error;
use esgkit_numerics::{Result, limits, progress};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

pub struct Text;

impl Format for Text {
    const VALUES_PER_BATCH: usize = 1 << 15;
    const BYTES_PER_VALUE: usize = 64;
    type Piece = Lines;
    type File = ChecksummedFile;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File> {
        let mut file = ChecksummedFile::create(path, set.algorithm)?;
        file.write_all(sheet.head.as_bytes())?;
        Ok(file)
    }

    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, lines: &mut Lines) -> io::Result<()> {
        lines.clear();
        let push = |block: Block| {
            lines.push_block(sheet, block);
            Ok(())
        };
        set.blocks(sheet, batch, push).map_err(io::Error::other)
    }

    fn append(file: &mut Self::File, lines: &Lines) -> io::Result<()> {
        file.write_all(lines.text())
    }

    fn finish(file: Self::File) -> io::Result<String> {
        file.checksum()
    }
}

/// The checksum of a set's values, and the text of each of its files.
pub fn whole(set: &Set) -> Result<(String, Vec<String>)> {
    const IN_MEMORY: limits::Limit = limits::Limit { most: 20_000_000, of: "values in one set exported in memory" };
    let batches = set.batches(Text::VALUES_PER_BATCH);
    IN_MEMORY.check_product(&[batches.clone().map(|places| places.len()).sum(), set.plan.path_len()])?;
    let (count, mut batch, mut hash, mut piece) =
        (batches.len(), Batch::default(), set.algorithm.start(), Lines::default());
    let mut texts: Vec<String> = set.sheets.iter().map(|sheet| sheet.head.clone()).collect();
    for (done, places) in batches.enumerate() {
        progress::part(done, count, || set.simulate(places, &mut batch))?;
        hash.add_values(&batch.values);
        for (sheet, text) in set.sheets.iter().zip(&mut texts) {
            Text::encode(set, sheet, &batch, &mut piece).map_err(|cause| error!(Internal, "{cause}"))?;
            text.try_reserve(piece.text().len())
                .map_err(|_| error!(Memory, "there is no memory for so large a set"))?;
            text.push_str(&String::from_utf8_lossy(piece.text()));
        }
    }
    Ok((hash.hex(), texts))
}

pub fn checker<'a>(path: &Path, sheet: &'a Sheet) -> Result<Box<dyn Checker + 'a>> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| file_error(path, cause))?);
    let mut head = vec![0; sheet.head.len()];
    let is_expected = file.read_exact(&mut head).is_ok() && head == sheet.head.as_bytes();
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(TextChecker { file, sheet, expected: Lines::default(), found: String::new(), path: path.into() }))
}

struct TextChecker<'a> {
    file: BufReader<File>,
    sheet: &'a Sheet,
    expected: Lines,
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

impl Checker for TextChecker<'_> {
    fn block(&mut self, block: Block) -> Result<()> {
        self.expected.clear();
        self.expected.push_block(self.sheet, block);
        for (row, expected) in block.rows().zip(self.expected.text().split_inclusive(|&byte| byte == b'\n')) {
            self.found.clear();
            // A file with no line ends must not be read whole.
            let mut file = self.file.by_ref().take(4 * expected.len() as u64 + 100);
            file.read_line(&mut self.found).map_err(|cause| file_error(&self.path, cause))?;
            if self.found.as_bytes() != expected && !is_same(&self.found, &String::from_utf8_lossy(expected)) {
                return Err(mismatch(&self.path, row));
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let rest = self.file.fill_buf().map_err(|cause| file_error(&self.path, cause))?;
        ensure!(rest.is_empty(), Data, "{} has more rows than its manifest implies", self.path.display());
        Ok(())
    }
}
