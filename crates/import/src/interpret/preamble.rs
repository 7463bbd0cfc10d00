//! The text above a table: which row is its header, which rows add to its names, and which gives its units.

use super::calendar;
use super::lines::{Lines, is_malformed_number};
use esgkit_table::class::Class;
use esgkit_table::names::{PRICE_NAMES, RETURN_NAMES, tidy_name};
use esgkit_table::unit::Unit;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// The most rows of titles, details and units that may stand with a header.
pub const HEADER_ROWS: usize = 12;

#[derive(Clone, Default)]
pub struct Preamble {
    /// The rows between the table and whatever is above it.
    pub rows: Range<usize>,
    pub header: Option<usize>,
    pub units: Option<usize>,
    /// The rows to join into names, if the user gave them.
    pub stated: Option<Range<usize>>,
}

impl Preamble {
    /// Chooses the header among the rows that touch the data.
    pub fn find(lines: &Lines, rows: Range<usize>) -> Self {
        let grid = lines.grid;
        let mut above = rows.clone().rev().peekable();
        let mut run = || {
            while above.next_if(|&row| grid.is_blank(row)).is_some() {}
            above.by_ref().take_while(|&row| !grid.is_blank(row)).take(HEADER_ROWS).collect::<Vec<usize>>()
        };
        let mut candidates = run();
        // yfinance's last row names only the dates, so a blank row above it does not end the header.
        if matches!(candidates[..], [row] if grid.columns > 2 && grid.filled(row) == 1 && lines.is_heading(row)) {
            candidates.extend(run().into_iter().filter(|&row| grid.filled(row) > 2));
        }
        let units = candidates.iter().copied().find(|&row| row > rows.start && lines.is_units(row));
        let rank = |&row: &usize| header_rank(lines, row, row == candidates[0]);
        let header = candidates.iter().copied().filter(|&row| Some(row) != units).max_by_key(rank);
        Self { rows, header, units: units.filter(|&units| Some(units) > header), stated: None }.or_labelled_units(lines)
    }

    /// The preamble around a header that is known.
    pub fn around(lines: &Lines, header: usize, first_data: usize) -> Self {
        let units = (header + 1..first_data).find(|&row| lines.is_units(row));
        Self { rows: 0..first_data, header: Some(header), units, stated: None }.or_labelled_units(lines)
    }

    /// Takes a row that is labelled as units, if there is no other. The Fed, the ONS and the Reserve Bank of Australia
    /// put one some way above the header.
    fn or_labelled_units(self, lines: &Lines) -> Self {
        let is_per_column = |&row: &usize| Some(row) != self.header && !self.is_unit_of_whole_table(lines, row);
        let labelled = self.nearest().filter(|&row| lines.is_labelled_units(row)).find(is_per_column);
        Self { units: self.units.or(labelled), ..self }
    }

    /// Whether a row like `Unit:,Percent` is among titles, and not among details that have a cell for each column.
    fn is_unit_of_whole_table(&self, lines: &Lines, row: usize) -> bool {
        let grid = lines.grid;
        let mut above = self.nearest().filter(|&row| Some(row) < self.header);
        let is_wider = self.header.is_some_and(|header| row < header && grid.filled(header) > 2);
        lines.is_labelled_units(row) && is_wider && above.all(|row| grid.filled(row) <= 2)
    }

    /// Whether the header ends a list of export details, so that its first cell labels the row and not the dates.
    pub fn is_of_details(&self, lines: &Lines) -> bool {
        self.header.is_some_and(|header| ["cdid", "series_id", "title"].contains(&lines.label(header).as_str()))
            && self.nearest().any(|row| lines.is_detail(row))
    }

    /// The rows that are near enough to speak of the table, from the bottom up.
    fn nearest(&self) -> impl Iterator<Item = usize> + use<> {
        self.rows.clone().rev().take(2 * HEADER_ROWS)
    }

    /// The header and the rows that add to its names, from the top down. `columns` are those that hold data.
    pub fn tiers(&self, lines: &Lines, columns: &[usize]) -> Vec<usize> {
        let (Some(header), None) = (self.header, &self.stated) else {
            return self.stated.clone().unwrap_or_default().filter(|&row| Some(row) != self.units).collect();
        };
        let grid = lines.grid;
        let series = || columns.iter().filter(|&&column| column != lines.key);
        // A title starts in the first column and names few of the others. Shiller's words leave the first blank.
        let is_tier = |&row: &usize| {
            let named: Vec<usize> = series().copied().filter(|&at| grid.class(row, at) == Class::Word).collect();
            let is_full = 2 * named.len() > series().count();
            // Merged cells name only the first column of each group, and the groups start alike.
            let beneath: HashSet<String> = named.iter().map(|&column| grid.text(header, column)).collect();
            let is_merged = named.len() > 1 && beneath.len() == 1;
            let adds_names = !grid.is_filled(row, lines.key) || is_full || is_merged;
            !named.is_empty() && adds_names && self.unit_in(lines, row).is_none()
        };
        // Names that repeat need the rows above them, even past a blank one.
        let own: Vec<String> = series().map(|&column| grid.text(header, column)).filter(|it| !it.is_empty()).collect();
        let repeats = own.iter().collect::<HashSet<_>>().len() < own.len();
        let has_names =
            |&row: &usize| Some(row) != self.units && !lines.is_detail(row) && !(repeats && grid.is_blank(row));
        let mut tiers: Vec<usize> =
            self.nearest().filter(|&row| row < header).filter(has_names).take_while(is_tier).collect();
        tiers.reverse();
        tiers.push(header);
        tiers.extend(
            (header + 1..self.rows.end)
                .take(HEADER_ROWS)
                .filter(has_names)
                .filter(|&row| !lines.has_attempted_numbers(row))
                .filter(is_tier),
        );
        tiers
    }

    /// The unit that a row gives to the whole table, as `Interest Rate,,(Unit : %)` does, and the words for it.
    fn unit_in(&self, lines: &Lines, row: usize) -> Option<(Unit, String)> {
        let grid = lines.grid;
        let is_of_table = |&column: &usize| {
            let text = grid.text(row, column);
            // Over the middle of a header, a lone "%" belongs to the name beneath it.
            let stands_apart = grid.filled(row) == 1 && (column + 1 == grid.columns || Some(row + 1) < self.header);
            column == 0 || Unit::is_all_of(&text) && (tidy_name(&text).starts_with("unit") || stands_apart)
        };
        let texts = (0..grid.columns).filter(|&column| grid.class(row, column) == Class::Word).filter(is_of_table);
        let mut units = texts.map(|column| grid.text(row, column)).map(|text| (Unit::of_title(&text), text));
        units.find(|(unit, _)| *unit != Unit::Unknown)
    }

    /// The units by name in a key to the series, as in FRED's `DGS10,"Market Yield, Percent, Daily"`.
    pub fn described_units(&self, lines: &Lines) -> HashMap<String, Unit> {
        let grid = lines.grid;
        let rows = self.nearest().filter(|&row| Some(row) < self.header && grid.columns > 1 && grid.filled(row) == 2);
        rows.map(|row| (tidy_name(&grid.text(row, 0)), Unit::of_title(&grid.text(row, 1)))).collect()
    }

    /// The unit that the nearest title gives to the whole table, and that title.
    pub fn title_unit(&self, lines: &Lines) -> Option<(Unit, String)> {
        let grid = lines.grid;
        let of_row = |row: usize| match self.is_unit_of_whole_table(lines, row) {
            true => grid.words(row).nth(1).map(|text| (Unit::stated_in(text), text.to_owned())),
            false => self.unit_in(lines, row),
        };
        // A row of units has none under the dates, so there "(Per cent)" speaks for the table.
        let is_lone = |row: usize| grid.columns > 1 && grid.filled(row) == 1 && grid.class(row, 0) == Class::Word;
        let titles =
            self.nearest().filter(|&row| Some(row) != self.header && (Some(row) != self.units || is_lone(row)));
        titles.filter_map(of_row).find(|(unit, _)| *unit != Unit::Unknown)
    }
}

/// How well a row would serve as the header. The fields are compared in turn, and the greatest rank wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HeaderRank {
    /// Whether it stands on the data and names the dates and most columns, as Shiller's does with its names repeated.
    is_plain: bool,
    distinct_names: usize,
    /// Whether it is words, and not a row of data with a mistake in it.
    is_words: bool,
    is_no_detail: bool,
    usual_names: usize,
    /// The row itself, so that the nearest to the data wins a tie.
    row: usize,
}

fn header_rank(lines: &Lines, row: usize, is_lowest: bool) -> HeaderRank {
    let grid = lines.grid;
    let columns = || (0..grid.columns).filter(|&column| lines.holds_values[column]);
    let filled = || columns().filter(|&column| grid.is_filled(row, column));
    let names: HashSet<String> = filled().map(|column| tidy_name(&grid.cell(row, column).to_string())).collect();
    let is_usual = |name: &&String| {
        calendar::is_date_name(name) || [&["log_return"], PRICE_NAMES, RETURN_NAMES].concat().contains(&name.as_str())
    };
    let is_heading = lines.is_heading(row) && !lines.is_detail(row);
    let is_plain = is_lowest && is_heading && grid.filled(row) > 1 && 2 * filled().count() > columns().count();
    let is_faulty_data = grid.words(row).any(is_malformed_number) || grid.has_number(row) && !is_heading;
    // A header may leave the dates unnamed.
    let distinct_names = names.len() + usize::from(!grid.is_filled(row, lines.key) && grid.columns > 1);
    HeaderRank {
        is_plain,
        distinct_names,
        is_words: !is_faulty_data,
        is_no_detail: !lines.is_detail(row),
        usual_names: names.iter().filter(is_usual).count(),
        row,
    }
}
