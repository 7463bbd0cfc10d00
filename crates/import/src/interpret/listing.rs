//! Finds the header and the body of a table whose rows are things and not dates.

use super::grid::Grid;
use super::lines::Lines;
use super::stack::HEADER_ROWS;
use super::trail::Trail;
use super::{header, labelled, numbers, panel, regions, units};
use esgkit_numerics::Result;
use esgkit_table::class::Class;
use esgkit_table::names::tidy_name;
use esgkit_table::records::Field;
use esgkit_table::{Frame, Listing, Notes, Options, Table, quoted};
use std::collections::HashSet;

/// The first row that has one of the `known` names, or else the first that is about as wide as any.
fn header_row(grid: &Grid, known: &[&str]) -> usize {
    let rows = || 0..grid.rows.min(4 * HEADER_ROWS);
    let widest = rows().map(|row| grid.filled(row)).max().unwrap_or(0);
    // A corner may read "Expiry \ Tenor", or be blank.
    let is_known = |text: &str| tidy_name(text).split('_').next().is_some_and(|word| known.contains(&word));
    let width = |row: usize| grid.filled(row) + usize::from(grid.classes(row)[0] == Class::Blank);
    let named = rows().filter(|&row| 2 * grid.filled(row) > widest && grid.words(row).any(is_known));
    let wide = || rows().find(|&row| width(row) >= widest);
    named.min_by_key(|&row| std::cmp::Reverse(grid.filled(row))).or_else(wide).unwrap_or(0)
}

/// See [`esgkit_table::Source::listing`].
pub fn listing<'a>(table: &'a Table, known: &[&str], options: &Options, notes: &Notes) -> Result<Listing<'a>> {
    let (grid, trail) = (Grid::new(table, options, false)?, Trail::new(notes.clone()));
    let stated = regions::stated_header(&grid, options)?;
    ensure!(stated != Some(0..0), Argument, "this table needs a header, so option header_rows cannot be none");
    let found = || if grid.has_header() { 0 } else { header_row(&grid, known) };
    let header = stated.as_ref().map_or_else(found, |rows| rows.end - 1);
    let lines = Lines::new(&grid, header + 1);
    let mut block = labelled::under(&lines, header, false, &trail)?;
    // A lone row is the whole header, since text above a column of text cannot be told from a title.
    block.stack.stated = stated.or(Some(header..header + 1));
    let mut records = header::records(&grid, &lines, &block, options, &trail)?;
    let mut names = HashSet::new();
    if let Some(name) = records.fields.iter().map(Field::name).find(|name| !name.is_empty() && !names.insert(*name)) {
        fail!(Data, "two columns are named {}; name them apart in the header", quoted(name));
    }
    panel::filter(&mut records, options, &trail)?;
    let mut columns = numbers::columns(&records, false, options)?;
    units::settle(&mut columns, &records, &trail);
    // A row of units under the header says what a remark in each heading would.
    if let Some(row) = block.stack.units {
        for field in &mut records.fields {
            let unit = grid.text(row, field.source_column - grid.source_column(0));
            field.heading.text += &format!(" ({unit})");
        }
    }
    let mut frame = Frame::undated(columns, records.source_rows.clone(), trail.notes).read_as(options);
    frame.mark_missing(options);
    Ok(Listing::new(records, frame))
}
