//! The rows of delimited text.

use super::{Rows, unusual_value};
use csv::{ByteRecord, ReaderBuilder};
use encoding_rs_io::DecodeReaderBytesBuilder;
use esgkit_numerics::Result;
use esgkit_table::numerals::Mark;
use std::borrow::Cow;
use std::io::{self, Cursor, Read};

/// The bytes at the start that show what the separator is.
const SAMPLE: u64 = 1 << 18;
const LONGEST_LINE: usize = 1 << 24;

/// Text that fails on a line with no end, and knows how it ended.
struct Watched<'a> {
    text: Box<dyn Read + 'a>,
    /// The bytes so far, less those of the rows that have been taken.
    pending: usize,
    last_byte: u8,
    has_ended: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        self.pending += count;
        self.has_ended = count == 0;
        self.last_byte = buffer[..count].last().copied().unwrap_or(self.last_byte);
        if self.pending > LONGEST_LINE {
            return Err(io::Error::other(format!(
                "a line is longer than the limit of {LONGEST_LINE} bytes, or a quote is never closed"
            )));
        }
        Ok(count)
    }
}

pub struct Text<'a> {
    reader: csv::Reader<Watched<'a>>,
    record: ByteRecord,
    mark: Option<Mark>,
    size: u64,
    /// The length of the last field of the row before.
    previous_length: usize,
}

/// A decimal comma can be as common as the separator, so a semicolon or a tab wins wherever most lines have one.
fn separator(sample: &[u8]) -> u8 {
    let lines = || sample.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let is_usual = |separator: &u8| 2 * lines().filter(|line| line.contains(separator)).count() > lines().count();
    [b'\t', b';', b'|'].into_iter().find(is_usual).unwrap_or(b',')
}

impl<'a> Text<'a> {
    /// `size` is the number of bytes to expect.
    pub fn new(bytes: impl Read + 'a, size: u64, mark: Option<Mark>) -> Result<Self> {
        let mut text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        let mut sample = Vec::new();
        text.by_ref().take(SAMPLE).read_to_end(&mut sample).map_err(|cause| error!(File, "{cause}"))?;
        ensure!(!sample.contains(&0), Data, "the file is not text; give CSV, a workbook or Parquet");
        let separator = separator(&sample);
        let text =
            Watched { text: Box::new(Cursor::new(sample).chain(text)), pending: 0, last_byte: b'\n', has_ended: false };
        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true).buffer_capacity(1 << 16);
        // A sheet is saved with semicolons where the comma is its decimal mark, and then has no marks for thousands.
        let mark = mark.or((separator == b';').then_some(Mark::Comma));
        Ok(Self { reader: builder.from_reader(text), record: ByteRecord::new(), mark, size, previous_length: 0 })
    }

    fn field(&self, column: usize) -> &[u8] {
        self.record.get(column).unwrap_or_default().trim_ascii()
    }

    /// A last line with no end is whole only if its last number is about as long as the one above it.
    fn check_end(&mut self) -> Result<()> {
        let Watched { has_ended, last_byte, .. } = *self.reader.get_ref();
        let length = self.field(self.record.len() - 1).len();
        ensure!(
            !has_ended
                || b"\r\n".contains(&last_byte)
                || length > 0 && length + 2 >= self.previous_length
                || length == self.previous_length,
            Data,
            "line {} seems to be cut off, as it has no end and its last field is short; copy the file again, or if it is whole, add a line break",
            self.line()
        );
        self.previous_length = length;
        Ok(())
    }
}

impl Rows for Text<'_> {
    fn advance(&mut self) -> Result<bool> {
        loop {
            self.reader.get_mut().pending = 0;
            let line = self.reader.position().line();
            let failure = |cause| error!(Data, "after line {}: {cause}", line - 1);
            if !self.reader.read_byte_record(&mut self.record).map_err(failure)? {
                return Ok(false);
            }
            if !self.record.as_slice().trim_ascii().is_empty() {
                return self.check_end().map(|()| true);
            }
        }
    }

    /// The reader's own record starts counting before any blank lines, so this counts back from its end.
    fn line(&self) -> u64 {
        let start = self.record.position().map_or(1, csv::Position::line);
        let Watched { has_ended, last_byte, .. } = *self.reader.get_ref();
        let is_ended = !has_ended || last_byte == b'\n';
        start.max(self.reader.position().line() - u64::from(is_ended))
    }

    fn width(&self) -> usize {
        self.record.len()
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(self.field(column))
    }

    #[inline]
    fn value(&self, column: usize) -> Option<f64> {
        match fast_float2::parse::<f64, _>(self.field(column)) {
            Ok(value) if value.is_finite() => Some(value),
            _ => unusual_value(&self.text(column), self.mark),
        }
    }

    fn share_read(&self) -> f64 {
        (self.reader.position().byte() as f64 / self.size.max(1) as f64).min(1.0)
    }
}
