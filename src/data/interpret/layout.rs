//! Finds the table among titles, footers and other tables: its header and its rows of data.

use super::calendar;
use super::grid::Grid;
use crate::data::class::Class;
use crate::data::column::{PRICE_NAMES, RETURN_NAMES, tidy_name};
use crate::data::numerals::Numeral;
use crate::data::{Notes, Options, keys, list, quoted};
use crate::error::Result;
use std::collections::HashSet;

const TOTALS: [&str; 5] = ["total", "totals", "grand_total", "sum", "average"];
const REMARKS: [&str; 12] =
    ["source", "sources", "note", "notes", "copyright", "mean", "count", "min", "max", "end", "disclaimer", ""];
const UNITS: [&str; 14] =
    ["pct", "pct_p.a", "pct_pa", "decimal", "points", "unit", "units", "usd", "eur", "gbp", "zar", "rand", "years", ""];
/// The most rows of titles and units that may stand with a header.
const HEADER_ROWS: usize = 12;

#[derive(Clone, Default)]
pub struct Block {
    pub header: Option<usize>,
    /// A row of units under the header.
    pub units: Option<usize>,
    pub rows: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Blank,
    Data,
    Text,
}

struct Layout<'a> {
    grid: &'a Grid<'a>,
    /// The column that shows best where the data are: the dates, or else the first that is nearly full.
    key: usize,
    key_is_dates: bool,
    /// Whether each column holds mostly numbers or dates.
    holds_values: Vec<bool>,
    is_lone_column: bool,
}

/// The table that the options choose.
pub fn find(grid: &Grid, options: &Options, notes: &Notes) -> Result<Block> {
    let layout = Layout::new(grid);
    let mut blocks = match grid.has_header() {
        true => vec![Block { header: Some(0), units: None, rows: (1..grid.rows).collect() }],
        false => layout.blocks(),
    };
    blocks.retain(|block| block.rows.iter().any(|&row| grid.count(row, Class::Number) > 0));
    // A year or a count among the titles is no table.
    if matches!(&blocks[..], [first, next, ..] if first.header.is_none() && first.rows.len() <= 2 && next.header.is_some() && next.rows.len() > 10)
    {
        blocks.remove(0);
    }
    let count = blocks.len();
    if count == 0 {
        let first = grid.words(0).next().map_or(String::new(), |word| format!("; they start with {}", quoted(word)));
        fail!(Data, "the data hold no numbers{first}");
    }
    let starts = || list(blocks.iter().take(12).map(|block| grid.place(block.rows[0])), "and");
    let chosen = options.optional_count(&keys::TABLE_NUMBER)?;
    ensure!(
        chosen.is_none_or(|number| number <= count),
        Argument,
        "option table_number must be at most {count} for these data"
    );
    if count > 1 {
        ensure!(
            chosen.is_some() || layout.continues(&blocks[0], &blocks[1]) == Some(false),
            Data,
            "the data hold {count} tables, which start at {}; choose one with an option such as table_number=1",
            starts()
        );
        let number = chosen.unwrap_or(1);
        notes.add(format!(
            "read table {number} of the {count} that start at {}; the option table_number chooses",
            starts()
        ));
    }
    let is_last = chosen.unwrap_or(1) == count;
    let block = blocks.swap_remove(chosen.unwrap_or(1) - 1);
    let end = if is_last { grid.rows } else { block.rows[block.rows.len() - 1] };
    let is_left_out =
        |&row: &usize| !grid.is_blank(row) && Some(row) != block.units && block.rows.binary_search(&row).is_err();
    let mut left_out = (block.header.map_or(block.rows[0], |header| header + 1)..end).filter(is_left_out);
    if let Some(row) = left_out.next() {
        let text = grid.words(row).next().map_or(String::new(), |word| format!(" ({})", quoted(word)));
        let more =
            Some(left_out.count()).filter(|&more| more > 0).map_or(String::new(), |more| format!(" and {more} more"));
        notes.add(format!("left out {}{text}{more}, as not part of the table", grid.place(row)));
    }
    Ok(block)
}

/// Whether this is a number gone wrong, such as `about 0.5` or `#DIV/0!`, rather than a heading or a remark.
fn is_spoilt_number(text: &str) -> bool {
    let is_fraction = |word: &str| {
        word.contains(['.', ',']) && Numeral::parse(word.trim_matches(|c: char| !c.is_ascii_digit())).is_some()
    };
    let is_error = text.starts_with('#') && text.ends_with(['!', '?']);
    let has_other_digits = text.chars().filter(|sign| sign.is_numeric() && !sign.is_ascii()).count() > 1;
    is_error
        || has_other_digits
        || tidy_name(text).starts_with("inf") && text.parse::<f64>().is_ok()
        || text.split_whitespace().count() <= 2 && text.split_whitespace().any(is_fraction)
}

impl<'a> Layout<'a> {
    fn new(grid: &'a Grid<'a>) -> Self {
        let mut counts = vec![[0usize; 5]; grid.columns];
        for row in 0..grid.rows {
            counts.iter_mut().zip(grid.classes(row)).for_each(|(count, &class)| count[class as usize] += 1);
        }
        let count = |column: usize, class: Class| counts[column][class as usize];
        let values = |column: usize| count(column, Class::Number) + count(column, Class::Date);
        let most = (0..grid.columns).map(values).max().unwrap_or(0);
        let dates = (0..grid.columns).find(|&column| 2 * count(column, Class::Date) > most);
        let key = dates.or((0..grid.columns).find(|&column| 3 * values(column) >= 2 * most)).unwrap_or(0);
        let holds_values =
            (0..grid.columns).map(|column| column == key || values(column) >= count(column, Class::Word).max(1));
        let holds_values: Vec<bool> = holds_values.collect();
        let is_lone_column = holds_values.iter().filter(|&&holds| holds).count() == 1;
        Self { grid, key, key_is_dates: dates.is_some(), holds_values, is_lone_column }
    }

    /// The count of words in a row that stand where values should.
    fn stray_words(&self, row: usize) -> usize {
        self.grid
            .classes(row)
            .iter()
            .zip(&self.holds_values)
            .filter(|&(&class, &holds)| holds && class == Class::Word)
            .count()
    }

    fn line(&self, row: usize) -> Line {
        let grid = self.grid;
        let is_total = |word: &str| word.len() < 14 && word.len() > 2 && TOTALS.contains(&tidy_name(word).as_str());
        // To the right of the figures, "average" may only describe them.
        let is_label = |word: &str| grid.classes(row)[0] != Class::Number || word.to_lowercase().contains("total");
        match grid.classes(row)[self.key] {
            _ if grid.is_blank(row) => Line::Blank,
            Class::Date => Line::Data,
            Class::Word => Line::Text,
            _ if grid.words(row).any(|word| is_total(word) && is_label(word)) => Line::Text,
            Class::Number => Line::Data,
            _ if self.key_is_dates || self.stray_words(row) > 0 => Line::Text,
            _ if grid.count(row, Class::Number) + grid.count(row, Class::Gap) > 0 => Line::Data,
            _ => Line::Text,
        }
    }

    /// Whether a row of text that touches the data is a remark, rather than data with a mistake in them.
    fn is_remark(&self, row: usize) -> bool {
        let grid = self.grid;
        let opens_remark = |text: &str| {
            let name = tidy_name(text);
            let first = name.split('_').next().unwrap_or_default();
            TOTALS.contains(&name.as_str()) || TOTALS.contains(&first) || REMARKS.contains(&first) && text.len() > 2
        };
        let is_prose = |text: &str| text.split_whitespace().count() > 2;
        let has_no_number = grid.count(row, Class::Number) == 0 && !grid.words(row).any(is_spoilt_number);
        grid.words(row).next().is_some_and(opens_remark)
            || has_no_number && (!self.is_lone_column || grid.words(row).any(is_prose))
    }

    fn blocks(&self) -> Vec<Block> {
        let mut blocks: Vec<Block> = Vec::new();
        // The first row that no block has taken.
        let mut free = 0;
        for row in (0..self.grid.rows).filter(|&row| self.line(row) == Line::Data) {
            let first_text = (free..row).find(|&between| !self.grid.is_blank(between));
            let is_break = first_text.is_some_and(|text| {
                text > free || self.is_heading(text) || !self.is_lone_column && self.is_remark(text)
            });
            match blocks.last_mut() {
                Some(block) if !is_break => block.rows.extend(free..=row),
                _ => {
                    let start = blocks.last_mut().map_or(0, |block| self.close(block, free..row));
                    blocks.push(self.open(start, row));
                }
            }
            free = row + 1;
        }
        if let Some(block) = blocks.last_mut() {
            self.close(block, free..self.grid.rows);
        }
        let mut joined: Vec<Block> = Vec::new();
        for block in blocks {
            match joined.last_mut() {
                Some(last) if self.continues(last, &block) == Some(true) && self.shares_header(last, &block) => {
                    last.rows.extend(block.rows);
                }
                _ => joined.push(block),
            }
        }
        joined
    }

    /// Whether a row is a header whose names are numbers, as in `date,1,5,10`.
    fn is_heading(&self, row: usize) -> bool {
        calendar::is_date_name(&tidy_name(&self.grid.cell(row, self.key).to_string()))
    }

    /// Adds the faulty rows that follow a block, so that they are reported, and gives the first row after them.
    fn close(&self, block: &mut Block, after: std::ops::Range<usize>) -> usize {
        let is_faulty = |&row: &usize| !self.grid.is_blank(row) && !self.is_remark(row) && !self.is_heading(row);
        let end = after.clone().find(|row| !is_faulty(row)).unwrap_or(after.end);
        block.rows.extend(after.start..end);
        end
    }

    /// Starts a block at this row of data, with a header from the text above it.
    fn open(&self, free: usize, row: usize) -> Block {
        let grid = self.grid;
        let above = (free..row).rev().skip_while(|&above| grid.is_blank(above));
        let candidates: Vec<usize> = above.take_while(|&above| !grid.is_blank(above)).take(HEADER_ROWS).collect();
        let is_units = |&&units: &&usize| units > free && self.is_units(units);
        let units = candidates.iter().find(is_units).copied();
        let header = candidates.iter().copied().filter(|&row| Some(row) != units).max_by_key(|&row| self.merit(row));
        let is_faulty = |&row: &usize| grid.count(row, Class::Number) > 0 || grid.words(row).any(is_spoilt_number);
        let faulty = (header.map_or(row, |header| header + 1)..row).filter(is_faulty);
        Block { header, units: units.filter(|&units| Some(units) > header), rows: faulty.chain([row]).collect() }
    }

    /// Whether a row holds only units, each under a name.
    fn is_units(&self, row: usize) -> bool {
        let grid = self.grid;
        let is_unit = |text: &str| text.starts_with(['(', '[']) || UNITS.contains(&tidy_name(text).as_str());
        let is_under_name = |(&class, &above): (&Class, &Class)| class != Class::Word || above == Class::Word;
        let (words, units) = (grid.count(row, Class::Word), grid.words(row).filter(|text| is_unit(text)).count());
        2 * units >= words.max(1)
            && !self.is_heading(row)
            && grid.count(row, Class::Number) == 0
            && grid.classes(row).iter().zip(grid.classes(row - 1)).all(is_under_name)
            && !grid.words(row).any(|text| PRICE_NAMES.contains(&tidy_name(text).as_str()) && words == 1)
    }

    /// The best header names the most columns apart, in words, with the most usual names, nearest to the data.
    fn merit(&self, row: usize) -> (usize, usize, usize, usize) {
        let grid = self.grid;
        let columns =
            (0..grid.columns).filter(|&column| self.holds_values[column] && grid.classes(row)[column] != Class::Blank);
        let names: HashSet<String> = columns.map(|column| tidy_name(&grid.cell(row, column).to_string())).collect();
        let is_usual = |name: &&String| {
            calendar::is_date_name(name)
                || [&["log_return"], PRICE_NAMES, RETURN_NAMES].concat().contains(&name.as_str())
        };
        let spoilt = grid.words(row).filter(|text| is_spoilt_number(text)).count();
        let is_faulty_data = spoilt > 0 || grid.count(row, Class::Number) > 0 && !self.is_heading(row);
        // A header may leave the dates unnamed.
        let named = names.len() + usize::from(grid.classes(row)[self.key] == Class::Blank && grid.columns > 1);
        (named, usize::from(!is_faulty_data), names.iter().filter(is_usual).count(), row)
    }

    /// Whether the dates of `next` could carry on from those of `block`, or `None` if they have no dates.
    fn continues(&self, block: &Block, next: &Block) -> Option<bool> {
        let grid = self.grid;
        let is_unnamed = |header: usize| grid.classes(header)[self.key] == Class::Blank;
        if !self.key_is_dates && !block.header.is_some_and(|header| is_unnamed(header) || self.is_heading(header)) {
            return None;
        }
        let ends =
            |block: &Block| [block.rows[0], block.rows[block.rows.len() - 1]].map(|row| grid.cell(row, self.key));
        let ([first, last], [next_first, next_last]) = (ends(block), ends(next));
        let has_numbers =
            block.rows.iter().take(100).any(|&row| grid.count(row, Class::Number) > 0) || block.rows.len() > 2;
        Some(
            calendar::precision(first)? == calendar::precision(next_first)?
                && first != next_first
                && last != next_last
                && has_numbers,
        )
    }

    /// Whether only a remark or the same header again, as at a page break, parts two blocks.
    fn shares_header(&self, block: &Block, next: &Block) -> bool {
        let Some(header) = next.header else { return true };
        let is_same =
            |own| (0..self.grid.columns).all(|column| self.grid.cell(own, column) == self.grid.cell(header, column));
        let is_remark = self.grid.count(header, Class::Blank) + 1 == self.grid.columns
            && self.grid.classes(header)[0] == Class::Word;
        is_remark || block.header.is_some_and(is_same)
    }
}
