//! A long text file, a page at a time.
//!
//! Each page starts with the file's first lines, so that it is a table with the same titles, header and units.

use super::{decoded, delimited, file, workbook};
use esgkit_numerics::limits::Limit;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Omitted, Table};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const HEAD_LINES: usize = 200;
const PAGE_BYTES: usize = 1 << 20;
const LINE: Limit = Limit { most: 1_048_576, of: "bytes in one line of a streamed policy file" };

pub enum Pages {
    Whole(Table),
    /// A file and the time of its last change, which must be the same whenever it is read.
    Streamed(PathBuf, Option<SystemTime>),
}

/// Adds a line to `bytes`, with any further lines that a quoted field runs over, and gives their number.
fn read_record(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> Result<usize> {
    let start = bytes.len();
    let mut lines = 0;
    while lines == 0 || lines < 20 && bytes[start..].iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
        let length = reader.by_ref().take(LINE.most as u64 + 1).read_until(b'\n', bytes);
        match length.map_err(|cause| error!(File, "{cause}"))? {
            0 => break,
            length => _ = LINE.check(length)?,
        }
        lines += 1;
    }
    Ok(lines)
}

fn last_change(file: &File) -> Option<SystemTime> {
    file.metadata().and_then(|metadata| metadata.modified()).ok()
}

impl Pages {
    /// Opens a file. Only text in which a byte ends each line can be streamed. Other files, and short ones, are read
    /// whole.
    pub fn open(path: &Path, may_stream: bool) -> Result<Self> {
        let is_streamed = |file: &File| {
            let mut start = Vec::new();
            let is_long = file.take(2 * PAGE_BYTES as u64).read_to_end(&mut start).is_ok_and(|it| it > PAGE_BYTES);
            let lines = start.iter().filter(|&&byte| byte == b'\n').count();
            is_long && lines > HEAD_LINES && !workbook::is_workbook(&start) && !start.contains(&0)
        };
        limits::headroom(4 * PAGE_BYTES)?;
        match File::open(path).ok().filter(|file| may_stream && is_streamed(file)) {
            Some(file) => Ok(Self::Streamed(path.into(), last_change(&file))),
            None => Ok(Self::Whole(file(path)?)),
        }
    }

    /// Shows `visit` each page, the numbers of the lines that are its own, and whether it is the last.
    pub fn each(&self, mut visit: impl FnMut(&Table, Range<usize>, bool) -> Result<()>) -> Result<()> {
        let (path, changed) = match self {
            Self::Whole(table) => return visit(table, 0..usize::MAX, true),
            Self::Streamed(path, changed) => (path, changed),
        };
        let unreadable = |cause| error!(File, "cannot read {}: {cause}", path.display());
        let mut reader = BufReader::new(File::open(path).map_err(unreadable)?);
        limits::headroom(8 * PAGE_BYTES)?;
        let mut bytes = Vec::new();
        let mut omitted = Omitted::default();
        let mut last_of_head = 0;
        for _ in 0..HEAD_LINES {
            last_of_head = bytes.len();
            omitted.after += read_record(&mut reader, &mut bytes)?;
        }
        let head = bytes.len();
        loop {
            let mut lines = 0;
            while bytes.len() < head + PAGE_BYTES && !reader.fill_buf().map_err(unreadable)?.is_empty() {
                lines += read_record(&mut reader, &mut bytes)?;
            }
            let is_last = reader.fill_buf().map_err(unreadable)?.is_empty();
            ensure!(last_change(reader.get_ref()) == *changed, File, "{} changed while it was read", path.display());
            let start = omitted.number(omitted.after);
            // A record at the end keeps a faulty row before it from passing for a footer.
            bytes.extend_from_within(last_of_head..if is_last { last_of_head } else { head });
            let page = delimited::read(&decoded(&bytes)?, omitted).map_err(|error| error.within(path.display()))?;
            visit(&page, if omitted.count == 0 { 0 } else { start }..start + lines, is_last)?;
            if is_last {
                return Ok(());
            }
            omitted.count += lines;
            bytes.truncate(head);
        }
    }
}
