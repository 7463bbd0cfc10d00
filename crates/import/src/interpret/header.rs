//! Names the columns of a table from the rows of its header.

use super::calendar;
use super::grid::{Grid, letters};
use super::lines::Lines;
use super::naming::{joined, name_call_and_put_sides, spell_symbols, unmerged};
use super::preamble::HEADER_ROWS;
use super::regions::Block;
use esgkit_numerics::Result;
use esgkit_table::class::plain_number;
use esgkit_table::names::tidy_name;
use esgkit_table::records::{BLANK, Field, Heading, Records};
use esgkit_table::unit::Unit;
use esgkit_table::{Frame, Notes, Options, keys, list};

/// The columns of a block that are in use, under their names.
pub fn records<'a>(grid: &Grid<'a>, lines: &Lines, block: &Block, options: &Options) -> Result<Records<'a>> {
    Frame::make_room(block.rows.len(), grid.columns)?;
    let is_filled = |&column: &usize| block.rows.iter().any(|&row| grid.is_filled(row, column));
    let filled: Vec<usize> = (0..grid.columns).filter(is_filled).collect();
    let header =
        block.preamble.header.filter(|&row| block.preamble.stated.is_some() || !is_title(grid, block, &filled, row));
    let headings: Vec<(usize, Heading)> = match header {
        Some(header) => named_columns(lines, block, header, &filled, options)?,
        None => {
            options.notes.decide("header", "there is none", "no row of names stands above the data");
            // Without names a column's position is its meaning, so blank ones between count.
            (filled[0]..=filled[filled.len() - 1]).map(|column| (column, Heading::default())).collect()
        }
    };
    let described = block.preamble.described_units(lines);
    let field = |(column, mut heading): (usize, Heading)| {
        let units = block.preamble.units.map(|row| grid.text(row, column)).filter(|text| !text.is_empty());
        units.iter().for_each(|text| heading.set_unit(text));
        if heading.unit == Unit::Unknown {
            heading.unit = described.get(&heading.name).copied().unwrap_or_default();
        }
        let cells = block.rows.iter().map(|&row| (grid.cell(row, column), grid.class(row, column)));
        let head = header.map_or(&BLANK, |header| grid.cell(header, column));
        Field { head, source_column: grid.source_column(column), ..Field::new(heading, cells) }
    };
    let mut records = Records {
        fields: headings.into_iter().map(field).collect(),
        source_rows: block.rows.iter().map(|&row| grid.source_row(row)).collect(),
        row_word: grid.row_word(),
        title_unit: block.preamble.title_unit(lines),
    };
    // In a sheet's lone column of numbers, a blank row is a missing value.
    let blank = block.rows.iter().find(|&&row| grid.is_blank(row));
    if let Some(&row) = blank.filter(|_| records.fields.len() > 1 || grid.table.has_lines) {
        let word = grid.row_word();
        let place = grid.place(row);
        options.notes.add(format!("left out the blank {word}s within the table; the first is {place}"));
        records.keep(&(0..block.rows.len()).filter(|&at| !grid.is_blank(block.rows[at])).collect::<Vec<_>>());
    }
    Ok(records)
}

/// Whether a header is only a title: one cell of text over the first of several full columns.
fn is_title(grid: &Grid, block: &Block, filled: &[usize], header: usize) -> bool {
    let is_full = |column: usize| block.rows.iter().all(|&row| grid.is_blank(row) || grid.is_filled(row, column));
    filled.len() > 1
        && !calendar::is_date_name(&tidy_name(&grid.text(header, filled[0])))
        && filled[1..].iter().all(|&column| !grid.is_filled(header, column) && is_full(column))
}

fn named_columns(
    lines: &Lines,
    block: &Block,
    header: usize,
    filled: &[usize],
    options: &Options,
) -> Result<Vec<(usize, Heading)>> {
    let grid = lines.grid;
    let is_used = |column: &usize| grid.is_filled(header, *column) || filled.binary_search(column).is_ok();
    let columns: Vec<usize> = (0..grid.columns).filter(is_used).collect();
    let tiers = block.preamble.tiers(lines, &columns);
    let texts = unmerged(
        tiers.iter().map(|&row| columns.iter().map(|&at| grid.text(row, at)).collect()).collect(),
        &columns,
        lines.key,
    );
    let own = tiers.iter().position(|&row| row == header).unwrap_or(0);
    let mut headings: Vec<(usize, Heading)> =
        columns.iter().copied().zip(joined(&texts, own, block.preamble.stated.is_some())).collect();
    if let Some(name) = name_of_dates(lines, block, header, &tiers)
        && let Some((_, heading)) = headings.iter_mut().find(|(column, _)| *column == lines.key)
    {
        *heading = Heading::new(&name);
    }
    name_call_and_put_sides(&mut headings);
    spell_symbols(&mut headings);
    if !options.has(&keys::COLUMNS) {
        drop_side_columns(lines, block, header, &mut headings, &options.notes)?;
    }
    let reason = match block.preamble.stated {
        Some(_) => "the option header_rows says so",
        None => "it names the columns best of the rows above the data",
    };
    let others = tiers.iter().filter(|&&row| row != header).map(|&row| grid.place(row));
    let other_rows = if tiers.len() > 1 { format!(", with {}", list(others, "and")) } else { String::new() };
    options.notes.decide("header", format!("the names are in {}{other_rows}", grid.place(header)), reason);
    Ok(headings)
}

/// The name that any row above the data gives to the dates. yfinance has a row for it alone, under the tickers.
fn name_of_dates(lines: &Lines, block: &Block, header: usize, tiers: &[usize]) -> Option<String> {
    let mut rows = (header..block.preamble.rows.end).take(HEADER_ROWS).chain(tiers.iter().copied());
    let named = rows.find(|&row| lines.is_heading(row) && !lines.is_detail(row));
    named.map(|row| lines.grid.text(row, lines.key)).or(block.preamble.is_of_details(lines).then(|| "date".into()))
}

/// Leaves out a sheet's unnamed workings to the right of the table, unless they may be the ends of split numbers.
fn drop_side_columns(
    lines: &Lines,
    block: &Block,
    header: usize,
    headings: &mut Vec<(usize, Heading)>,
    notes: &Notes,
) -> Result<()> {
    let grid = lines.grid;
    let is_named = |(column, heading): &(usize, Heading)| !heading.text.is_empty() || grid.is_filled(header, *column);
    let Some(named) = headings.iter().rposition(is_named) else { return Ok(()) };
    let (first, first_heading) = &headings[0];
    let first = *first;
    let (last, _) = headings[named];
    let side: Vec<usize> = headings[named + 1..].iter().map(|(column, _)| *column).collect();
    if !side.iter().any(|&column| block.rows.iter().any(|&row| grid.class(row, column).is_value())) {
        return Ok(());
    }
    let overflows = || block.rows.iter().copied().filter(|&row| grid.class(row, last + 1).is_value());
    let may_be_split = |row: usize| {
        let number = |column: usize| plain_number(grid.cell(row, column));
        let splits = |at: usize| {
            number(at).is_some_and(|high| high.fract() == 0.0 && high.abs() < 1000.0) && number(at + 1) >= Some(0.0)
        };
        (first..=last).any(splits)
    };
    // R leaves out the name of the dates, so that every other name stands one column early.
    let is_shifted =
        lines.key_is_dates && lines.key == first && !first_heading.name.is_empty() && !lines.is_heading(header);
    if let Some(row) =
        overflows().next().filter(|_| grid.table.has_lines || is_shifted || overflows().all(may_be_split))
    {
        let from = grid.source_column(first);
        let to = grid.source_column(last);
        let cells =
            if grid.runs_across { format!("{from}:{to}") } else { format!("{}:{}", letters(from), letters(to)) };
        let rest = if is_shifted { String::new() } else { format!(", or leave the rest out with cells={cells}") };
        fail!(
            Data,
            "{} has more values than the header has names; in a comma-separated file put numbers that hold commas in \
             quotes, or else name every column with the option columns{rest}",
            grid.place(row)
        );
    }
    headings.truncate(named + 1);
    notes.announce("header", format!("left out {} of the columns at the side", side.len()), "they have no names");
    Ok(())
}
