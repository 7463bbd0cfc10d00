//! Finds the table among titles, footers and other tables.

use super::calendar::{self, Period};
use super::grid::Grid;
use super::lines::Lines;
use super::preamble::{HEADER_ROWS, Preamble};
use esgkit_numerics::Result;
use esgkit_table::class::Class;
use esgkit_table::{Notes, Options, keys, list, quoted};
use std::ops::Range;

/// The rows of one table, and the text above them.
#[derive(Clone, Default)]
pub struct Block {
    pub preamble: Preamble,
    pub rows: Vec<usize>,
    /// How often it is observed, if it is one of several frequencies under one header.
    pub period: Option<Period>,
}

impl Block {
    /// Its first and last rows.
    fn ends(&self) -> [usize; 2] {
        [self.rows[0], self.rows[self.rows.len() - 1]]
    }
}

/// The rows that the option `header_rows` gives, which are none for `none`.
pub fn stated_header(grid: &Grid, options: &Options) -> Result<Option<Range<usize>>> {
    let Some(text) = options.text(&keys::HEADER_ROWS) else { return Ok(None) };
    if text.eq_ignore_ascii_case("none") {
        return Ok(Some(0..0));
    }
    let (first, last) = text.split_once([':', '-']).unwrap_or((text, text));
    let span = first.trim().parse::<usize>().ok().zip(last.trim().parse::<usize>().ok());
    let Some((first, last)) = span.filter(|&(first, last)| (1..=last).contains(&first) && last - first < HEADER_ROWS)
    else {
        fail!(
            Argument,
            "option header_rows must be like 4, 1:4 or none, and span at most 12 rows, not {}",
            quoted(text)
        );
    };
    let top = grid.source_row(0);
    let bottom = grid.source_row(grid.rows - 1);
    ensure!(
        (top..bottom).contains(&last),
        Argument,
        "option header_rows must end above the last row of the data, which run from row {top} to row {bottom}"
    );
    Ok(Some(first.saturating_sub(top)..last + 1 - top))
}

/// The table that the options choose.
pub fn find(lines: &Lines, stated: Option<Range<usize>>, options: &Options) -> Result<Block> {
    let grid = lines.grid;
    let mut blocks = match (stated, grid.has_header()) {
        (None, true) => {
            vec![Block { preamble: Preamble::around(lines, 0, 1), rows: (1..grid.rows).collect(), period: None }]
        }
        (stated, _) => blocks(lines, stated),
    };
    blocks.retain(|block| block.rows.iter().any(|&row| grid.has_number(row)));
    // A year or a count among the titles is no table.
    if let [first, next, ..] = &blocks[..]
        && first.preamble.header.is_none()
        && first.rows.len() <= 2
        && next.preamble.header.is_some()
        && next.rows.len() > 10
        && !options.has(&keys::HEADER_ROWS)
    {
        blocks.remove(0);
    }
    let mut blocks: Vec<Block> = blocks.into_iter().flat_map(|block| by_frequency(lines, block)).collect();
    if blocks.is_empty() {
        let first = grid.words(0).next().map_or(String::new(), |word| format!("; they start with {}", quoted(word)));
        fail!(Data, "the data hold no numbers{first}");
    }
    let index = choose(lines, &blocks, options)?;
    let is_last = index + 1 == blocks.len();
    let block = blocks.swap_remove(index);
    let [first, last] = block.ends();
    let reason = format!("column {} holds dates or numbers there", grid.source_column(lines.key));
    options.notes.decide(
        "region",
        format!("the table runs from {} to {}", grid.place(first), grid.place(last)),
        reason,
    );
    note_left_out(grid, &block, first..if is_last { grid.rows } else { last }, &options.notes);
    Ok(block)
}

/// The position among `count` tables of the one that the option `table_number` gives, or else of the first.
pub fn table_index(number: Option<usize>, count: usize) -> Result<usize> {
    let number = number.unwrap_or(1);
    ensure!(number <= count, Argument, "option table_number must be at most {count} for these data");
    Ok(number - 1)
}

/// The position of the block that is meant.
fn choose(lines: &Lines, blocks: &[Block], options: &Options) -> Result<usize> {
    let count = blocks.len();
    let stated = options.optional_count(&keys::TABLE_NUMBER)?;
    let stated_index = table_index(stated, count)?;
    if count == 1 {
        return Ok(0);
    }
    let starts = list(blocks.iter().take(12).map(|block| lines.grid.place(block.rows[0])), "and");
    // Years that end in June need the months, whatever the frequency asked for.
    let wanted = match options.optional_choice(&keys::FREQUENCY)? {
        _ if options.has(&keys::MONTH) => Some(Period::Month),
        Some("monthly") => Some(Period::Month),
        Some("quarterly") => Some(Period::Quarter),
        _ => None,
    };
    let fitting = blocks.iter().position(|block| block.period.is_some() && block.period >= wanted);
    // Tables of other frequencies repeat the first, as the annual factors under Kenneth French's monthly ones do.
    let precision = |block: &Block| calendar::precision(lines.grid.cell(block.rows[0], lines.key));
    let is_another_frequency = |block: &Block| {
        block.period.is_some()
            || continues(lines, &blocks[0], block).is_some() && precision(block) != precision(&blocks[0])
    };
    let (index, reason) = match (stated, fitting.filter(|_| blocks[0].period.is_some())) {
        (Some(_), _) => (stated_index, "the option table_number says so"),
        (None, Some(index)) => (index, "it is the first that is frequent enough"),
        _ if blocks[1..].iter().all(is_another_frequency) => (0, "the others have another frequency"),
        _ => fail!(
            Data,
            "the data hold {count} tables, which start at {starts}; choose one with an option such as table_number=1"
        ),
    };
    let decision = format!("read table {} of the {count} that start at {starts}", index + 1);
    options.notes.add(format!("{decision}; the option table_number chooses"));
    options.notes.decide("region", decision, reason);
    Ok(index)
}

/// Tells the user of the rows in this range that hold something and are not in the block.
pub fn note_left_out(grid: &Grid, block: &Block, rows: Range<usize>, notes: &Notes) {
    let mut left_out = rows.filter(|row| !grid.is_blank(*row) && block.rows.binary_search(row).is_err());
    let Some(row) = left_out.next() else { return };
    let text = grid.words(row).next().map_or(String::new(), |word| format!(" ({})", quoted(word)));
    let more =
        Some(left_out.count()).filter(|&more| more > 0).map_or(String::new(), |more| format!(" and {more} more"));
    notes.announce("region", format!("left out {}{text}{more}", grid.place(row)), "not part of the table");
}

/// Every run of data, with the text above it.
fn blocks(lines: &Lines, stated: Option<Range<usize>>) -> Vec<Block> {
    let grid = lines.grid;
    let mut blocks: Vec<Block> = Vec::new();
    // The first row that no block has taken.
    let mut free = stated.as_ref().map_or(0, |rows| rows.end);
    for row in (free..grid.rows).filter(|&row| lines.is_data(row)) {
        let first_text = (free..row).find(|&between| !grid.is_blank(between));
        let is_break = first_text.is_some_and(|text| {
            text > free || lines.is_heading(text) || !lines.is_lone_column && lines.is_remark(text)
        });
        match blocks.last_mut() {
            Some(block) if !is_break => block.rows.extend(free..=row),
            Some(block) => {
                let start = finish_block(lines, block, free..row);
                blocks.push(start_block(lines, Preamble::find(lines, start..row)));
            }
            None => blocks.push(start_block(
                lines,
                match stated.clone() {
                    None => Preamble::find(lines, 0..row),
                    Some(rows) if rows.is_empty() => Preamble { rows: 0..row, ..Preamble::default() },
                    Some(rows) => Preamble { stated: Some(rows.clone()), ..Preamble::around(lines, rows.end - 1, row) },
                },
            )),
        }
        free = row + 1;
    }
    if let Some(block) = blocks.last_mut() {
        finish_block(lines, block, free..grid.rows);
    }
    let mut joined: Vec<Block> = Vec::new();
    for block in blocks {
        match joined.last_mut() {
            Some(last) if continues(lines, last, &block) == Some(true) && shares_header(grid, last, &block) => {
                last.rows.extend(block.rows);
            }
            _ => joined.push(block),
        }
    }
    joined
}

/// Starts a block under its preamble, with any faulty rows at its top, so that they are reported.
fn start_block(lines: &Lines, preamble: Preamble) -> Block {
    let first = preamble.rows.end;
    let is_faulty = |&row: &usize| lines.has_attempted_numbers(row) && !lines.is_detail(row);
    let faulty = (preamble.header.map_or(first, |header| header + 1)..first).filter(is_faulty);
    Block { rows: faulty.chain([first]).collect(), preamble, period: None }
}

/// Adds the faulty rows that follow a block, so that they are reported, and gives the first row after them.
fn finish_block(lines: &Lines, block: &mut Block, after: Range<usize>) -> usize {
    let is_faulty = |&row: &usize| !lines.grid.is_blank(row) && !lines.is_remark(row) && !lines.is_heading(row);
    let end = after.clone().find(|row| !is_faulty(row)).unwrap_or(after.end);
    block.rows.extend(after.start..end);
    end
}

/// Splits a block by frequency. The ONS lists a series by years, then again by quarters and by months, with
/// nothing between.
fn by_frequency(lines: &Lines, block: Block) -> Vec<Block> {
    let date = |row: &usize| calendar::period_and_year(lines.grid.cell(*row, lines.key));
    let period = |row: &usize| date(row).map(|(period, _)| period);
    let ends = block.ends();
    if period(&ends[0]) == period(&ends[1]) || ends.iter().all(|&row| lines.grid.class(row, lines.key) != Class::Date) {
        return vec![block];
    }
    let rows: Vec<usize> = block.rows.iter().copied().filter(|&row| !lines.grid.is_blank(row)).collect();
    let runs: Vec<&[usize]> = rows.chunk_by(|a, b| period(a) == period(b)).collect();
    let years = |run: &[usize]| {
        let (_, first) = date(&run[0])?;
        let (_, last) = date(&run[run.len() - 1])?;
        (run.len() > 1).then_some(first.min(last)..=first.max(last))
    };
    // Runs that cover different years are one history whose frequency changes, or a mistake.
    let overlap = |pair: &[&[usize]]| {
        years(pair[0]).zip(years(pair[1])).is_some_and(|(a, b)| a.start() <= b.end() && b.start() <= a.end())
    };
    if runs.len() > 4 || !runs.windows(2).all(overlap) {
        return vec![block];
    }
    runs.iter()
        .map(|run| Block { preamble: block.preamble.clone(), rows: run.to_vec(), period: period(&run[0]) })
        .collect()
}

/// Whether the dates of `next` could carry on from those of `block`, or `None` if they have no dates.
fn continues(lines: &Lines, block: &Block, next: &Block) -> Option<bool> {
    let grid = lines.grid;
    let is_unnamed = |header: usize| !grid.is_filled(header, lines.key);
    if !lines.key_is_dates
        && !block.preamble.header.is_some_and(|header| is_unnamed(header) || lines.is_heading(header))
    {
        return None;
    }
    let ends = |block: &Block| block.ends().map(|row| grid.cell(row, lines.key));
    let [first, last] = ends(block);
    let [next_first, next_last] = ends(next);
    let has_numbers = block.rows.iter().take(100).any(|&row| grid.has_number(row)) || block.rows.len() > 2;
    Some(
        calendar::precision(first)? == calendar::precision(next_first)?
            && first != next_first
            && last != next_last
            && has_numbers,
    )
}

/// Whether only a remark or the same header again, as at a page break, separates two blocks.
fn shares_header(grid: &Grid, block: &Block, next: &Block) -> bool {
    let Some(header) = next.preamble.header else { return true };
    let is_same = |own| grid.are_same_rows(own, header);
    let is_remark = grid.filled(header) == 1 && grid.class(header, 0) == Class::Word;
    is_remark || block.preamble.header.is_some_and(is_same)
}
