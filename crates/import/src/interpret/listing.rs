//! Finds a table of a declared kind by the names in its header. Its rows may be mostly text.

use super::grid::Grid;
use super::lines::Lines;
use super::preamble::HEADER_ROWS;
use super::stages::Oriented;
use super::{calendar, dating, header, labelled, panel, regions, stages};
use esgkit_numerics::Result;
use esgkit_table::class::Class;
use esgkit_table::names::{has_word, tidy_name};
use esgkit_table::records::{Field, Records};
use esgkit_table::{Frame, Kind, Options, Source, Table, keys, list, terms};
use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

/// The most rows in which a header is looked for, and the most names that are tried in each.
const SEARCHED: usize = 4 * HEADER_ROWS;

/// A range or file with the options for reading it, for any crate to read as the kind that it needs.
pub fn source(cells: &Table, options: Options) -> Source<'_> {
    Source { cells, options, find, dates: dating::of_field }
}

fn find(table: &Table, kind: &Kind, options: &Options) -> Result<(Frame, String)> {
    let (mut records, title) = records(table, kind, options)?;
    if kind.may_be_history && is_history(&mut records, kind, options) {
        return Ok((stages::series(table, Oriented { records, is_renamed: true }, options)?, title));
    }
    panel::leave_out(&mut records, options)?;
    Ok((stages::undated(table, records, false, options)?.prepare(&stages::with_date_system(table, options))?, title))
}

/// The stages from cells to orientation, and the title.
fn records<'a>(table: &'a Table, kind: &Kind, options: &Options) -> Result<(Records<'a>, String)> {
    let mapped: Vec<String> =
        options.prefixed_lazily(&keys::RENAME).iter().map(|(_, heading)| tidy_name(heading.peek())).collect();
    let is_known = |text: &&str| kind.knows(text) || mapped.contains(&tidy_name(text));
    let known = |grid: &Grid, row: usize| grid.words(row).take(SEARCHED).filter(is_known).count();
    let mut grid = Grid::new(table, options, Some(false))?;
    let rows = |grid: &Grid| 0..grid.rows.min(SEARCHED);
    let down_the_side =
        rows(&grid).filter(|&row| grid.filled(row) > 1 && is_known(&grid.text(row, 0).as_str())).count();
    let has_names_alone = rows(&grid).all(|row| known(&grid, row) < 2 && grid.class(row, 0) != Class::Number);
    let orientation = options.choice(&keys::ORIENTATION)?;
    if orientation == "across" || orientation == "auto" && down_the_side > 1 && has_names_alone {
        grid = Grid::new(table, options, Some(true))?;
    }
    let widest = rows(&grid).map(|row| grid.filled(row)).max().unwrap_or(0);
    let named = rows(&grid).filter(|&row| 2 * grid.filled(row) > widest && known(&grid, row) > 0);
    let named = named.min_by_key(|&row| Reverse((known(&grid, row), grid.filled(row))));
    // A matrix may have a blank corner.
    let is_wide = |&row: &usize| grid.filled(row) + usize::from(!grid.is_filled(row, 0)) >= widest;
    let wide = rows(&grid).find(is_wide).filter(|_| kind.unnamed.is_empty());
    let stated = regions::stated_header(&grid, options)?;
    let found = grid.has_header().then_some(0).or(named).or(wide).map(|row| row..row + 1);
    let Some(header) = stated.clone().or(found).filter(|rows| !rows.is_empty()) else {
        return Ok((stages::records(table, options)?.records, String::new()));
    };
    let Section { first_title, mut header, end } = chosen(&grid, header, options)?;
    let lines = Lines::new(&grid, header.end);
    if stated.is_none() && !grid.has_header() {
        header = with_second_row(&lines, header.start);
    }
    let mut block = labelled::under(&lines, header.end - 1, end, false, &options.notes)?;
    block.preamble.stated = Some(header.clone());
    let mut records = header::records(&grid, &lines, &block, options)?;
    // A row of units under the header says what a remark in each heading would.
    if let Some(row) = block.preamble.units {
        for field in &mut records.fields {
            field.heading.text += &format!(" ({})", grid.text(row, field.source_column - grid.source_column(0)));
        }
    }
    stages::name_all(&mut records, options);
    panel::filter(&mut records, options)?;
    // A separator within a title has split it.
    let title = (first_title..header.start).find(|&row| grid.words(row).next().is_some());
    let words = title.into_iter().flat_map(|row| grid.words(row).take(50)).collect::<Vec<_>>();
    Ok((records, words.join(" ").chars().take(200).collect()))
}

/// The rows of one of several tables that stand one under another.
struct Section {
    first_title: usize,
    header: Range<usize>,
    end: usize,
}

/// The table that is wanted. A header that repeats straight after a record is a page break, and any other starts
/// another table.
fn chosen(grid: &Grid, header: Range<usize>, options: &Options) -> Result<Section> {
    let last = header.end - 1;
    let is_header = |&row: &usize| grid.are_same_rows(row, last);
    let is_record = |row: usize| grid.has_number(row) && grid.filled(row) > 1;
    let others = (last + 1..grid.rows).filter(is_header).filter(|&row| !is_record(row - 1));
    let starts: Vec<usize> = [last].into_iter().chain(others).collect();
    let count = starts.len();
    let number = if count > 1 { options.optional_count(&keys::TABLE_NUMBER)? } else { Some(1) };
    if number.is_none() {
        let places = list(starts.iter().take(12).map(|&row| grid.place(row)), "and");
        options
            .notes
            .ask(format!("there are {count} tables, which start at {places}; choose one, as with table_number=1"));
    }
    let index = regions::table_index(number, count)?;
    let own = starts[index];
    Ok(Section {
        first_title: (0..own).rfind(|&row| index > 0 && is_record(row)).map_or(0, |row| row + 1),
        header: own + 1 - header.len()..own + 1,
        end: starts.get(index + 1).copied().unwrap_or(grid.rows),
    })
}

/// The rows of a header whose names are blank or repeat, and that the row below or above tells apart.
fn with_second_row(lines: &Lines, header: usize) -> Range<usize> {
    let grid = lines.grid;
    let below = header + 1;
    let names: HashSet<String> =
        (0..grid.columns).map(|column| grid.text(header, column)).filter(|it| !it.is_empty()).collect();
    let repeats = names.len() < grid.filled(header);
    let is_lower_tier = below < grid.rows
        && !grid.is_filled(below, 0)
        && grid.is_filled(header, 0)
        && (repeats
            || (0..grid.columns).any(|column| !grid.is_filled(header, column) && grid.is_filled(below, column)))
        && !(lines.is_units(below) || lines.is_detail(below));
    // Cboe's repeated names are told apart by the side that they stand on.
    let is_upper_tier = repeats && header > 0 && grid.filled(header - 1) > 1 && !names.contains("Calls");
    header - usize::from(is_upper_tier && !is_lower_tier)..below + usize::from(is_lower_tier)
}

/// Whether the records have a column for each term, and none of terms. Headings in months are then restated.
fn is_history(records: &mut Records, kind: &Kind, options: &Options) -> bool {
    let has_term = |field: &Field| {
        field.heading.aliases.iter().chain([&field.heading.name]).any(|it| terms::in_heading(it).is_some())
    };
    let is_mapped = options.prefixed_lazily(&keys::RENAME).iter().any(|(name, _)| terms::in_heading(name).is_some());
    // The Bank of England heads its column of dates with the unit of the terms.
    let holds_terms = |field: &Field| {
        let is_dates = field.mostly(|cell| calendar::precision(cell).is_some());
        kind.roles[0].is_named(&field.heading.text)
            && (!is_dates || has_word(field.name(), &["expiry", "expiration", "days"]))
    };
    let is_wide = (is_mapped || records.fields.iter().any(has_term)) && !records.fields.iter().any(holds_terms);
    if is_wide && records.position("months").is_some() {
        records
            .fields
            .iter_mut()
            .filter(|field| field.head.number().is_some())
            .for_each(|field| field.heading.text += "m");
    }
    is_wide || options.has(&keys::SPREAD_BY)
}
