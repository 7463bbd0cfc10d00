//! Turns the cells of a range or a file into a frame. Both follow the same rules, which `docs/data.md` states.

mod calendar;
mod dating;
mod grid;
mod layout;

use super::class::Class;
use super::column::{Unit, tidy_name};
use super::numerals::{Evidence, Mark, Numeral};
use super::{Cell, Column, Frame, Notes, Options, Table, keys, quoted};
use crate::error::Result;
use crate::numerics::check::show;
use dating::Dating;
use grid::Grid;
use layout::Block;

/// Numbers that publishers of dated series put in place of a missing value.
const SENTINELS: [f64; 5] = [-99.99, -999.0, -999.99, -9999.0, -99999.0];
/// The most unreadable cells in a column whose text is kept for a message.
const FAULTS_KEPT: usize = 20;

impl Frame {
    /// A range or file, with or without titles, a header, dates and footers.
    pub fn from_table(table: &Table, options: &Options, notes: Notes) -> Result<Self> {
        let grid = Grid::new(table, options.words(&keys::MISSING).unwrap_or_default())?;
        let mut block = layout::find(&grid, options, &notes)?;
        Self::make_room(block.rows.len(), grid.columns)?;
        let mut headings = headings(&grid, &block, options)?;
        // The option may name the dates too, or only the columns beside them.
        let all_names = options.words(&keys::COLUMNS).filter(|names| names.len() == headings.len());
        let own_names = || headings.iter().map(|(_, heading)| heading);
        let given = all_names.as_ref().map_or_else(|| own_names().collect(), |names| names.iter().collect::<Vec<_>>());
        let names: Vec<(usize, String)> =
            headings.iter().zip(given).map(|((j, _), name)| (*j, tidy_name(name))).collect();

        // In a sheet's lone column of numbers, a blank row is a missing value.
        let blank =
            block.rows.iter().find(|&&row| grid.is_blank(row)).filter(|_| headings.len() > 1 || table.has_lines);
        if let Some(&row) = blank {
            notes.add(format!(
                "left out the blank {}s within the table; the first is {}",
                grid.row_word(),
                grid.place(row)
            ));
            block.rows.retain(|&row| !grid.is_blank(row));
        }
        let date_columns =
            Dating { grid: &grid, rows: &block.rows, columns: &names, options, notes: &notes }.date_columns()?;
        if !date_columns.is_empty() {
            // Formulas filled down past the data leave rows of #N/A.
            block.rows.retain(|&row| grid.classes(row).iter().any(|class| !matches!(class, Class::Blank | Class::Gap)));
        }
        let dating = Dating { grid: &grid, rows: &block.rows, columns: &names, options, notes: &notes };
        let dates = if date_columns.is_empty() { None } else { Some(dating.dates(&date_columns)?) };
        // Quotes that are all of one day are no time series.
        let dates = dates.filter(|dates| dates.len() == 1 || dates.iter().any(|date| *date != dates[0]));
        let other_table = date_columns.first().and_then(|&own| other_dates(&dating, own));

        let reader = Reader::new(&grid, &block, dates.is_some(), options)?;
        let mut columns = Vec::new();
        for (index, (j, heading)) in headings.drain(..).enumerate().filter(|(_, (j, _))| !date_columns.contains(j)) {
            let mut column = reader.column(j, &heading);
            all_names.iter().for_each(|names| column.rename(&names[index]));
            if other_table.is_some_and(|start| j > start) {
                column.flaw = Some("belongs to a second table with other dates; pass that table alone".into());
            }
            columns.push(column);
        }
        ensure!(!columns.is_empty(), Data, "the data hold dates and nothing else");
        let source_rows = block.rows.iter().map(|&row| grid.source_row(row)).collect();
        let mut frame = Self {
            dates,
            row_word: grid.row_word(),
            ends_may_be_blank: true,
            ..Self::undated(columns, source_rows, notes)
        };
        if all_names.is_none() {
            frame.name_columns(options)?;
        }
        frame.arrange(options)
    }
}

/// The columns that are in use, each with its heading.
fn headings(grid: &Grid, block: &Block, options: &Options) -> Result<Vec<(usize, String)>> {
    let first_of =
        |j: usize, test: fn(Class) -> bool| block.rows.iter().copied().find(|&row| test(grid.classes(row)[j]));
    let filled: Vec<usize> =
        (0..grid.columns).filter(|&j| first_of(j, |class| class != Class::Blank).is_some()).collect();
    let is_named = |header: usize, j: usize| grid.classes(header)[j] != Class::Blank;
    // One cell of text over the first of several columns is a title.
    let is_title = |&header: &usize| {
        let is_full = |&j: &usize| block.rows.iter().all(|&row| grid.is_blank(row) || is_named(row, j));
        let first = tidy_name(&grid.cell(header, filled[0]).to_string());
        filled.len() > 1
            && !calendar::is_date_name(&first)
            && filled[1..].iter().all(|j| !is_named(header, *j) && is_full(j))
    };
    let Some(header) = block.header.filter(|header| !is_title(header)) else {
        // Without names a column's position is its meaning, so blank ones between count.
        return Ok((filled[0]..=filled[filled.len() - 1]).map(|j| (j, String::new())).collect());
    };
    let last_named = (0..grid.columns).rfind(|&j| is_named(header, j)).unwrap_or(0);
    let overflow = (last_named + 1..grid.columns).filter_map(|j| first_of(j, Class::is_value)).min();
    if let Some(row) = overflow.filter(|_| !options.has(&keys::COLUMNS)) {
        fail!(
            Data,
            "{} has more values than the header has names; name every column, and in a comma-separated file put numbers that hold commas in quotes",
            grid.place(row)
        );
    }
    let heading =
        |j| if *grid.cell(header, j) == Cell::Missing { String::new() } else { grid.cell(header, j).to_string() };
    Ok((0..grid.columns)
        .filter(|&j| is_named(header, j) || filled.binary_search(&j).is_ok())
        .map(|j| (j, heading(j)))
        .collect())
}

/// The first column of dates that starts another table beside this one.
fn other_dates(dating: &Dating, own: usize) -> Option<usize> {
    let own_name = &dating.columns.iter().find(|(j, _)| *j == own)?.1;
    let starts_table = |(j, name): &&(usize, String)| {
        let is_namesake = name == own_name && (!name.is_empty() || dating.is_in_words(*j));
        let stands_apart =
            calendar::is_date_name(name) && dating.columns.binary_search_by_key(j, |(other, _)| other + 1).is_err();
        (is_namesake || stands_apart)
            && dating.rows.iter().any(|&row| dating.grid.cell(row, *j) != dating.grid.cell(row, own))
    };
    dating
        .columns
        .iter()
        .filter(|(j, name)| *j > own && (name == own_name || calendar::is_date_name(name)))
        .find(starts_table)
        .map(|(j, _)| *j)
}

/// Reads the numbers of a table's columns.
struct Reader<'a> {
    grid: &'a Grid<'a>,
    block: &'a Block,
    stated_mark: Option<Mark>,
    /// The decimal mark of the numbers that are held as text, if they agree.
    common_mark: Option<Mark>,
    doubts_sentinels: bool,
}

impl<'a> Reader<'a> {
    fn new(grid: &'a Grid<'a>, block: &'a Block, is_dated: bool, options: &Options) -> Result<Self> {
        let stated_mark = options
            .optional_choice(&keys::DECIMAL)?
            .map(|mark| if mark == "point" { Mark::Point } else { Mark::Comma });
        let doubts_sentinels = is_dated && !options.has(&keys::MISSING);
        let reader = Self { grid, block, stated_mark, common_mark: None, doubts_sentinels };
        Ok(Self { common_mark: reader.evidence(0..grid.columns).mark(), ..reader })
    }

    fn numeral(&self, row: usize, j: usize) -> Option<Numeral> {
        self.grid.cell(row, j).text().filter(|_| self.grid.classes(row)[j] == Class::Number).and_then(Numeral::parse)
    }

    fn evidence(&self, columns: std::ops::Range<usize>) -> Evidence {
        let mut evidence = Evidence::default();
        for &row in &self.block.rows {
            columns.clone().for_each(|j| evidence.add(self.numeral(row, j).and_then(Numeral::evidence)));
        }
        evidence
    }

    fn column(&self, j: usize, heading: &str) -> Column {
        let (grid, rows) = (self.grid, &self.block.rows);
        let evidence = self.evidence(j..j + 1);
        let mark = self.stated_mark.or(if evidence.is_empty() { self.common_mark } else { evidence.mark() });
        let has_signs = rows.iter().any(|&row| self.numeral(row, j).is_some_and(|numeral| numeral.is_percent));
        let (mut faults, mut is_undecided) = (Vec::new(), false);
        let mut read = |&row: &usize| {
            let (cell, numeral) = (grid.cell(row, j), self.numeral(row, j));
            let text = || quoted(cell.to_string().trim());
            let value =
                numeral.map_or(if let Cell::Number(value) = cell { Some(*value) } else { None }, |n| n.value(mark));
            let is_kept = faults.len() < FAULTS_KEPT;
            let fault = match (grid.classes(row)[j], value) {
                (Class::Blank | Class::Gap, _) => return f64::NAN,
                (_, Some(value)) if has_signs && value != 0.0 && !numeral.is_some_and(|numeral| numeral.is_percent) => {
                    is_kept
                        .then(|| format!("is {}, while other rows have per cent signs; write them all one way", text()))
                }
                (_, Some(value)) if self.doubts_sentinels && SENTINELS.contains(&value) => is_kept.then(|| {
                    format!(
                        "is {0}, a usual mark for a missing value; give missing={0} if it is one, or else missing=none",
                        show(value)
                    )
                }),
                (_, Some(value)) => return value,
                (Class::Number, None) => {
                    is_undecided = true;
                    is_kept.then(|| format!("is {}, which could hold a decimal mark or a thousands separator; give decimal=point or decimal=comma", text()))
                }
                _ => is_kept.then(|| {
                    format!("holds the text {}, not a number; correct it, or name it in the option missing", text())
                }),
            };
            faults.extend(fault.map(|fault| (grid.source_row(row), fault)));
            f64::INFINITY
        };
        let mut column = Column::new(heading, rows.iter().map(&mut read).collect());
        if let Some((row, fault)) = faults.iter().find(|(_, fault)| is_undecided && fault.ends_with("decimal=comma")) {
            column.flaw = Some(format!("in {} {row} {fault}", grid.row_word()));
        }
        column.faults = faults.into();
        if has_signs {
            column.unit = Unit::Converted;
        } else if self.block.units.is_some_and(|row| tidy_name(&grid.cell(row, j).to_string()).contains("pct")) {
            column.unit = Unit::Percent;
        }
        column
    }
}
