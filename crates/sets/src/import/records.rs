//! Sorts the rows of any files by scenario, in constant memory.
//!
//! Rows are gathered into runs, each of which is sorted and written to a temporary file. The runs are then merged, so
//! that one scenario at a time comes whole, whatever order its rows were in.

use crate::manifest::facts::{SCENARIO_VALUES, SERIES};
use esgkit_numerics::{Result, limits};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fs::File;
use std::hash::Hash;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The bytes of records, and of their index, in one run.
const RUN_BYTES: usize = 32 << 20;
/// What all the runs' buffers hold while they are merged, unless each would then have less than a page.
const MERGE_BYTES: usize = 16 << 20;
/// A record starts with its first row's key, and its number of rows. Each later row has the next line and anchor.
const KEY_BYTES: usize = 28;
/// A record takes no more rows once it is so long.
const FULL_RECORD: usize = 1 << 16;

/// Distinct things, numbered in the order in which they came.
pub struct Numbered<T> {
    pub items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: HashMap::new() }
    }
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    pub fn number(&mut self, item: &T) -> usize {
        self.numbers.get(item).copied().unwrap_or_else(|| {
            self.numbers.insert(item.clone(), self.items.len());
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

/// What the values of a record are, by the numbers of columns and times.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Axis {
    /// These columns, at the record's anchor, which is a time.
    Columns(Vec<usize>),
    /// These times, of the record's anchor, which is a column.
    Times(Vec<usize>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RowShape {
    /// What messages call its file or sheet.
    pub file: String,
    pub axis: Axis,
}

impl RowShape {
    /// The number of the column or time of each value.
    pub fn numbers(&self) -> &[usize] {
        let (Axis::Columns(numbers) | Axis::Times(numbers)) = &self.axis;
        numbers
    }
}

/// A row of a file, but for its values.
#[derive(Clone, Copy, PartialEq)]
pub struct RowKey {
    pub scenario: u64,
    pub line: u64,
    pub shape: usize,
    /// The number of the time that its columns share, or of the column that its times share.
    pub anchor: usize,
}

impl RowKey {
    /// Reads the start of a record: its first row's key, and its number of rows.
    fn from_bytes(bytes: &[u8]) -> (Self, usize) {
        let word = |index: usize| u64::from_le_bytes(bytes.as_chunks().0[index]);
        let half = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]) as usize;
        (Self { scenario: word(0), line: word(1), shape: half(4), anchor: half(5) }, half(6))
    }

    fn after(self, rows: usize) -> Self {
        Self { line: self.line + rows as u64, anchor: self.anchor + rows, ..self }
    }
}

fn spill_error(cause: io::Error) -> esgkit_numerics::Error {
    error!(File, "the rows cannot be sorted in a temporary file beside the new folder: {cause}")
}

/// A record's scenario, and where it lies in the bytes of its run.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct IndexEntry {
    scenario: u64,
    start: u32,
    end: u32,
}

/// The rows that have been read so far.
pub struct Records {
    pub shapes: Numbered<RowShape>,
    file: BufWriter<File>,
    /// Where each finished run ends in the file.
    ends: Vec<u64>,
    bytes: Vec<u8>,
    /// The records of the current run.
    index: Vec<IndexEntry>,
    /// The first row of the last record, and its number of rows.
    last: Option<(RowKey, u32)>,
}

/// Refuses more columns and times than a scenario may have.
pub fn check_size(columns: usize, times: usize) -> Result<()> {
    SERIES.check(columns)?;
    SCENARIO_VALUES.check_product(&[columns, times]).map(drop)
}

impl Records {
    pub fn new(folder: &Path) -> Result<Self> {
        let file = BufWriter::with_capacity(1 << 18, tempfile::tempfile_in(folder).map_err(spill_error)?);
        limits::headroom(3 * RUN_BYTES)?;
        Ok(Self {
            shapes: Numbered::default(),
            file,
            ends: Vec::new(),
            bytes: Vec::new(),
            index: Vec::new(),
            last: None,
        })
    }

    pub fn push(&mut self, key: RowKey, values: &[f64]) -> Result<()> {
        let (first, rows, start) = match (self.last, self.index.last()) {
            (Some((first, rows)), Some(&IndexEntry { start, end, .. }))
                if first.after(rows as usize) == key && ((end - start) as usize) < FULL_RECORD =>
            {
                self.index.pop();
                (first, rows + 1, start as usize)
            }
            _ => {
                let start = self.bytes.len();
                self.bytes.extend([key.scenario, key.line].into_iter().flat_map(u64::to_le_bytes));
                self.bytes.extend([key.shape as u32, key.anchor as u32, 0].into_iter().flat_map(u32::to_le_bytes));
                (key, 1, start)
            }
        };
        self.bytes[start + KEY_BYTES - 4..][..4].copy_from_slice(&rows.to_le_bytes());
        values.iter().for_each(|value| self.bytes.extend_from_slice(&value.to_le_bytes()));
        self.index.push(IndexEntry { scenario: key.scenario, start: start as u32, end: self.bytes.len() as u32 });
        self.last = Some((first, rows));
        if self.bytes.len() + size_of_val(self.index.as_slice()) >= RUN_BYTES {
            self.end_run().map_err(spill_error)?;
        }
        Ok(())
    }

    fn end_run(&mut self) -> io::Result<()> {
        self.index.sort_unstable();
        for IndexEntry { start, end, .. } in self.index.drain(..) {
            self.file.write_all(&self.bytes[start as usize..end as usize])?;
        }
        self.ends.push(self.ends.last().unwrap_or(&0) + self.bytes.len() as u64);
        self.bytes.clear();
        Ok(())
    }

    pub fn sorted(mut self) -> Result<Sorted> {
        self.end_run().map_err(spill_error)?;
        let file = self.file.into_inner().map_err(|cause| spill_error(cause.into_error()))?;
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let run = |(next, &end)| Run { buffer: Vec::new(), taken: 0, next, end };
        let mut sorted = Sorted {
            runs: starts.zip(&self.ends).map(run).collect(),
            buffer_bytes: (MERGE_BYTES / self.ends.len()).clamp(1 << 12, 1 << 20),
            total: self.ends.last().copied().unwrap_or(0),
            done: 0,
            shapes: self.shapes.items,
            waiting: BinaryHeap::new(),
            file,
        };
        (0..sorted.runs.len()).try_for_each(|run| sorted.queue(run))?;
        Ok(sorted)
    }
}

struct Run {
    buffer: Vec<u8>,
    /// The bytes of the buffer that have been used.
    taken: usize,
    /// The part of the file that is still to be read.
    next: u64,
    end: u64,
}

/// The merge of the sorted runs, which gives one scenario at a time.
pub struct Sorted {
    shapes: Vec<RowShape>,
    file: File,
    runs: Vec<Run>,
    buffer_bytes: usize,
    /// Each run that has records left, by its next scenario.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    total: u64,
    done: u64,
}

impl Sorted {
    /// Reads until a run's buffer has so many unused bytes, or says that it has ended.
    fn fill_buffer(&mut self, run: usize, count: usize) -> Result<bool> {
        let Run { buffer, taken, next, end } = &mut self.runs[run];
        if buffer.len() - *taken < count {
            buffer.drain(..std::mem::take(taken));
            let kept = buffer.len();
            let more = (count.max(self.buffer_bytes) as u64).min(*end - *next);
            buffer.resize(kept + more as usize, 0);
            let read = self.file.seek(SeekFrom::Start(*next)).and_then(|_| self.file.read_exact(&mut buffer[kept..]));
            read.map_err(spill_error)?;
            *next += more;
        }
        Ok(buffer.len() - *taken >= count)
    }

    fn key(&mut self, run: usize) -> Result<Option<(RowKey, usize)>> {
        Ok(self
            .fill_buffer(run, KEY_BYTES)?
            .then(|| RowKey::from_bytes(&self.runs[run].buffer[self.runs[run].taken..])))
    }

    fn queue(&mut self, run: usize) -> Result<()> {
        let next = self.key(run)?;
        self.waiting.extend(next.map(|(key, _)| Reverse((key.scenario, run))));
        Ok(())
    }

    pub fn share_done(&self) -> f64 {
        self.done as f64 / self.total.max(1) as f64
    }

    /// Gives `take` each record of the next scenario, in the order in which they came, and returns its number.
    pub fn next_scenario(
        &mut self,
        mut take: impl FnMut(RowKey, &RowShape, &[[u8; 8]]) -> Result<()>,
    ) -> Result<Option<u64>> {
        let Some(&Reverse((scenario, _))) = self.waiting.peek() else { return Ok(None) };
        while let Some(&Reverse((next, run))) = self.waiting.peek()
            && next == scenario
        {
            self.waiting.pop();
            while let Some((key, rows)) = self.key(run)?.filter(|(key, _)| key.scenario == scenario) {
                let width = self.shapes[key.shape].numbers().len();
                let length = KEY_BYTES + 8 * width * rows;
                ensure!(self.fill_buffer(run, length)?, Internal, "a temporary file lost a row");
                let Run { buffer, taken, .. } = &mut self.runs[run];
                let values = buffer[*taken + KEY_BYTES..*taken + length].as_chunks().0;
                for row in 0..rows {
                    take(key.after(row), &self.shapes[key.shape], &values[row * width..][..width])?;
                }
                *taken += length;
                self.done += length as u64;
            }
            self.queue(run)?;
        }
        Ok(Some(scenario))
    }
}
