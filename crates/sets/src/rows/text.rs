//! The rows of delimited text. Blocks of it are split on other threads, ahead of the row that is wanted.

use super::block::{Block, Row, is_line_end};
use super::marks::Marks;
use super::{Rows, unusual_value};
use encoding_rs_io::DecodeReaderBytesBuilder;
use esgkit_numerics::{Result, limits, parallel};
use esgkit_table::numerals::DecimalMark;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::Read;
use std::thread::{self, JoinHandle};

const BLOCK_BYTES: usize = 1 << 20;
const LONGEST_LINE: usize = 1 << 24;
/// The most blocks that are split ahead. More would only wait for the thread that takes the rows.
const MAX_BLOCKS_AHEAD: usize = 4;
/// The most that a block holds for each byte of its text, when every field is empty or one digit.
const BYTES_PER_BYTE: usize = 32;

pub struct Text<'a> {
    source: Box<dyn Read + 'a>,
    /// What has been read and is in no block yet.
    rest: Vec<u8>,
    has_ended: bool,
    /// Whether the source's last line had no end.
    is_unended: bool,
    separator: u8,
    mark: Option<DecimalMark>,
    /// Whether the user gave a comma as the decimal mark, so that `1.234` is over a thousand.
    points_group_thousands: bool,
    /// What the blocks so far show of the decimal mark, unless the user gave it.
    marks_seen: Option<Marks>,
    block_bytes: usize,
    ahead: VecDeque<JoinHandle<Block>>,
    block: Block,
    /// The lines before that block, and the place in it of the next row.
    lines_before: u64,
    next_row: usize,
    row: Row,
    bytes_read: u64,
    size: u64,
}

/// The separator of these lines. A decimal comma can be as common, so a semicolon or a tab wins if most lines have one.
fn separator(sample: &[u8]) -> u8 {
    let lines = || sample.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty());
    let is_usual = |separator: &u8| 2 * lines().filter(|line| line.contains(separator)).count() > lines().count();
    [b'\t', b';', b'|'].into_iter().find(is_usual).unwrap_or(b',')
}

impl<'a> Text<'a> {
    /// `size` is the number of bytes to expect. The `files` that are read side by side share the memory of one.
    pub fn new(bytes: impl Read + 'a, size: u64, mark: Option<DecimalMark>, files: usize) -> Result<Self> {
        let block_bytes = (BLOCK_BYTES / files).max(1 << 13);
        let mut source = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        let mut rest = Vec::new();
        source
            .by_ref()
            .take(block_bytes.min(1 << 18) as u64)
            .read_to_end(&mut rest)
            .map_err(|cause| error!(File, "{cause}"))?;
        ensure!(!rest.contains(&0), Data, "the file is not text; give CSV, a workbook or Parquet");
        let separator = separator(&rest);
        Ok(Self {
            source: Box::new(source),
            rest,
            has_ended: false,
            is_unended: false,
            separator,
            // A sheet is saved with semicolons where the comma is its decimal mark.
            mark: mark.or((separator == b';').then_some(DecimalMark::Comma)),
            points_group_thousands: mark == Some(DecimalMark::Comma),
            marks_seen: mark.is_none().then(Marks::default),
            block_bytes,
            ahead: VecDeque::new(),
            block: Block::default(),
            lines_before: 0,
            next_row: 0,
            row: Row::default(),
            bytes_read: 0,
            size,
        })
    }

    /// The next whole lines of the source.
    fn read_lines(&mut self, text: &mut Vec<u8>) -> Result<()> {
        text.clear();
        text.append(&mut self.rest);
        loop {
            let count = self.source.by_ref().take(self.block_bytes as u64).read_to_end(text);
            self.has_ended = count.map_err(|cause| error!(File, "{cause}"))? < self.block_bytes;
            if self.has_ended {
                self.is_unended = text.last().is_some_and(|&byte| !is_line_end(byte));
                text.extend(self.is_unended.then_some(b'\n'));
                break;
            }
            // A last carriage return may be the first half of a line's end.
            let whole = text.strip_suffix(b"\r").unwrap_or(text);
            if let Some(last) = whole.iter().rposition(|&byte| is_line_end(byte)) {
                self.rest.extend(text.drain(last + 1..));
                break;
            }
            ensure!(text.len() <= LONGEST_LINE, Limit, "a line is longer than the limit of {LONGEST_LINE} bytes");
        }
        if self.bytes_read == 0 || text.len() > 2 * BLOCK_BYTES {
            limits::headroom(BYTES_PER_BYTE * text.len())?;
        }
        self.bytes_read += text.len() as u64;
        Ok(())
    }

    fn next_block(&mut self) -> Result<bool> {
        if self.has_ended && self.ahead.is_empty() {
            return Ok(false);
        }
        self.lines_before += u64::from(self.block.line_count);
        self.next_row = 0;
        self.row = Row::default();
        let mut spare = std::mem::take(&mut self.block);
        let separator = self.separator;
        let wants_marks = self.marks_seen.is_some();
        while !self.has_ended && self.ahead.len() <= parallel::available_threads().min(MAX_BLOCKS_AHEAD - 1) {
            let mut block = std::mem::take(&mut spare);
            self.read_lines(&mut block.text)?;
            if (self.has_ended || self.block_bytes < BLOCK_BYTES) && self.ahead.is_empty() {
                block.split(separator, wants_marks);
                self.block = block;
                return Ok(true);
            }
            let split = thread::Builder::new().spawn(move || {
                block.split(separator, wants_marks);
                block
            });
            self.ahead.push_back(split.map_err(|cause| error!(Memory, "no thread could be started to read: {cause}"))?);
        }
        let split = self.ahead.pop_front().and_then(|thread| thread.join().ok());
        self.block = split.ok_or_else(|| error!(Internal, "a block of text was lost"))?;
        Ok(true)
    }

    /// Adds what the new block shows of the decimal mark, and refuses a number that may have been misread.
    fn check_marks(&mut self) -> Result<()> {
        let Some(marks) = &mut self.marks_seen else { return Ok(()) };
        marks.extend(std::mem::take(&mut self.block.marks));
        marks.check(self.separator, self.has_ended && self.ahead.is_empty())
    }

    /// Refuses a last line with no end, unless its last number is about as long as the one above it.
    fn check_end(&self) -> Result<()> {
        let last_length = |row: &Row| self.block.field(row.fields.end as usize - 1).len();
        let length = last_length(&self.row);
        let above = self.block.rows.iter().nth_back(1).map_or(0, last_length);
        ensure!(
            length > 0 && length + 2 >= above || length == above,
            Data,
            "line {} seems to be cut off, as it has no end and its last field is short; copy the file again, or if it is whole, add a line break",
            self.line()
        );
        Ok(())
    }

    #[cold]
    fn value_of_text(&self, column: usize) -> Option<f64> {
        let text = self.text(column);
        let padded = fast_float2::parse(text.as_bytes()).ok().filter(|value: &f64| value.is_finite());
        padded
            .filter(|_| !(self.points_group_thousands && text.contains('.')))
            .or_else(|| unusual_value(&text, self.mark))
    }

    fn place(&self, column: usize) -> Option<usize> {
        (column < self.width()).then_some(self.row.fields.start as usize + column)
    }
}

impl Drop for Text<'_> {
    /// No thread may outlive its call.
    fn drop(&mut self) {
        self.ahead.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Rows for Text<'_> {
    fn advance(&mut self) -> Result<bool> {
        while self.next_row == self.block.rows.len() {
            if !self.next_block()? {
                return Ok(false);
            }
            self.check_marks()?;
        }
        self.row = self.block.rows[self.next_row].clone();
        self.next_row += 1;
        if self.is_unended && self.ahead.is_empty() && self.row.lines_before + 1 == self.block.line_count {
            self.check_end()?;
        }
        Ok(true)
    }

    fn line(&self) -> u64 {
        self.lines_before + u64::from(self.row.lines_before) + 1
    }

    fn width(&self) -> usize {
        self.row.fields.len()
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        self.place(column).map_or("".into(), |place| String::from_utf8_lossy(self.block.field(place)))
    }

    #[inline(always)]
    fn value(&self, column: usize) -> Option<f64> {
        match self.place(column).map(|place| self.block.values[place]) {
            Some(value) if !value.is_nan() && !self.points_group_thousands => Some(value),
            _ => self.value_of_text(column),
        }
    }

    fn share_read(&self) -> f64 {
        (self.bytes_read as f64 / self.size.max(1) as f64).min(1.0)
    }
}
