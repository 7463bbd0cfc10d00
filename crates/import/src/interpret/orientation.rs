//! Tables in which time runs across: a column for each date, or a row for each year and a column for each month.

use super::calendar::{self, COUNTERS};
use super::grid::Grid;
use super::lines::UNIT_LABELS;
use super::preamble::HEADER_ROWS;
use esgkit_numerics::Result;
use esgkit_table::class::{Class, plain_number};
use esgkit_table::names::tidy_name;
use esgkit_table::records::{BLANK, Field, Heading, Records};
use esgkit_table::unit::Unit;
use esgkit_table::{Cell, Frame, Notes, Options, keys, list, quoted};
use std::collections::HashSet;
use std::ops::Range;

/// The fewest dates in a row that are no coincidence.
const MIN_DATES: usize = 3;

/// Whether an option asks for one of these headings as a column, so that the table must stay as it stands.
fn is_asked_for(options: &Options, mut headings: impl Iterator<Item = String>) -> bool {
    let sources = options.prefixed_lazily(&keys::RENAME).into_iter().map(|(_, source)| *source.peek());
    let asked: Vec<String> = sources.chain(options.peek(&keys::COLUMN)).map(tidy_name).collect();
    !asked.is_empty() && headings.any(|heading| asked.contains(&tidy_name(&heading)))
}

/// The header of a table like the World Bank's: columns of labels, then a column for each date.
///
/// Rows that are labelled with numbers, such as ages or terms, are transposed only if time `must_run_across`.
pub fn dates_header(
    grid: &Grid,
    options: &Options,
    stated: Option<Range<usize>>,
    must_run_across: bool,
) -> Option<usize> {
    let is_header = |&row: &usize| {
        let is_date = |&column: &usize| calendar::precision(grid.cell(row, column)).is_some();
        let Some(first) = (0..grid.columns).find(is_date) else { return false };
        let dated = first..(first..grid.columns).find(|column| !is_date(column)).unwrap_or(grid.columns);
        let cells = || dated.clone().map(|column| grid.cell(row, column));
        let has_labels = || {
            let mut body =
                (row + 1..grid.rows).filter(|&row| grid.classes(row)[dated.clone()].contains(&Class::Number));
            // A lone series needs none.
            let is_labelled = |row: usize| grid.classes(row)[..first].contains(&Class::Word);
            body.next().is_some_and(|row| is_labelled(row) || first == 0 && body.next().is_none())
                && !COUNTERS.contains(&tidy_name(&grid.text(row, 0)).as_str())
                && !is_asked_for(options, cells().map(Cell::to_string))
        };
        dated.len() >= MIN_DATES
            && grid.filled(row) <= dated.end + 2
            && (cells().all(|cell| plain_number(cell).is_none()) || calendar::are_surely_dates(cells()))
            && (must_run_across || has_labels())
    };
    // Only titles may stand above it, and a row of data has several numbers.
    let first_data = (0..grid.rows).position(|row| grid.count(row, Class::Number) >= MIN_DATES.min(grid.columns - 1));
    let rows = 0..first_data.map_or(grid.rows, |row| row + 1).min(2 * HEADER_ROWS);
    stated.unwrap_or(rows).find(is_header)
}

/// Makes a series of each record, and a record of each field that a date heads.
pub fn transposed<'a>(records: &Records<'a>, notes: &Notes) -> Result<Records<'a>> {
    let is_dated = |field: &Field| calendar::precision(field.head).is_some();
    let labels = &records.fields[..records.fields.iter().position(is_dated).unwrap_or(0)];
    let dated: Vec<&Field> = records.fields[labels.len()..].iter().take_while(|field| is_dated(field)).collect();
    let has_numbers = |&row: &usize| dated.iter().any(|field| field.classes[row] == Class::Number);
    let rows: Vec<usize> = (0..records.rows()).filter(has_numbers).collect();
    ensure!(!rows.is_empty(), Data, "the rows hold no numbers under their dates");
    Frame::make_room(dated.len(), rows.len())?;
    let (units, labels): (Vec<&Field>, Vec<&Field>) = labels.iter().partition(|it| UNIT_LABELS.contains(&it.name()));
    let distinct = |field: &Field| rows.iter().map(|&row| field.text(row)).collect::<HashSet<_>>().len();
    // One label may tell the rows apart, as a country does. Otherwise it takes all that vary.
    let naming: Vec<&Field> = match labels.iter().find(|field| distinct(field) == rows.len()) {
        Some(field) => vec![field],
        None => labels.iter().copied().filter(|field| distinct(field) > 1).collect(),
    };
    let series = |&row: &usize| {
        let texts =
            |fields: &[&Field]| fields.iter().map(|field| field.text(row)).filter(|it| !it.is_empty()).collect();
        let (own, all): (Vec<String>, Vec<String>) = (texts(&naming), texts(&labels));
        let unit = all.iter().map(|text| Unit::stated_in(text)).find(|&unit| unit != Unit::Unknown);
        let aliases = all.iter().map(|text| tidy_name(text)).collect();
        let mut heading = Heading { aliases, unit: unit.unwrap_or_default(), ..Heading::joined(&own) };
        units.iter().for_each(|field| heading.set_unit(&field.text(row)));
        Field {
            source_column: records.source_rows[row],
            head: naming.first().map_or(&BLANK, |field| field.cells[row]),
            ..Field::new(heading, dated.iter().map(|field| field.at(row)))
        }
    };
    let dates = Field::new(Heading::new("date"), dated.iter().map(|field| (field.head, Class::of(field.head, &[]))));
    notes.announce("orientation", "read each row as a series", "the header holds dates");
    Ok(Records {
        fields: [dates].into_iter().chain(rows.iter().map(series)).collect(),
        source_rows: dated.iter().map(|field| field.source_column).collect(),
        row_word: "column",
        title_unit: records.title_unit.clone(),
    })
}

/// Makes one series, `value`, of a table with a row for each year and a column for each month or quarter.
///
/// Columns headed 1 to 12 may as well be terms, so they count only if time `must_run_across`.
pub fn unstacked<'a>(records: &Records<'a>, options: &Options, must_run_across: bool) -> Result<Option<Records<'a>>> {
    let is_part =
        |field: &&Field| calendar::part(field.head).is_some() && (must_run_across || field.head.number().is_none());
    let parts: Vec<&Field> = records.fields.iter().filter(is_part).collect();
    let numbers: Vec<u32> = parts.iter().filter_map(|field| calendar::part(field.head)).collect();
    let are_quarters =
        numbers.len() == 4 && parts.iter().all(|it| calendar::is_quarter(it.head) || it.head.number().is_some());
    let is_years = |field: &&Field| field.mostly(|cell| calendar::precision(cell) == Some(1));
    let before = || records.fields.iter().take_while(|field| !is_part(field));
    let Some(years) = before().find(is_years).filter(|_| are_quarters || numbers.len() == 12) else { return Ok(None) };
    let others = || records.fields.iter().skip(before().count()).filter(|field| !is_part(field));
    let names = parts.iter().copied().chain(others()).map(|field| field.heading.text.clone());
    if !must_run_across
        && (options.has(&keys::COLUMNS) || is_asked_for(options, names.filter(|name| tidy_name(name) != "value")))
    {
        return Ok(None);
    }
    ensure!(
        numbers.iter().copied().eq(1..=numbers.len() as u32),
        Data,
        "the columns run from {} and not through a calendar year, so the year of each is not known; put them in \
         calendar order, or give orientation=down to read each as a series",
        quoted(&parts[0].heading.text)
    );
    let mut rows: Vec<usize> = (0..records.rows()).collect();
    // The newest year may come first, though its months still run forwards.
    if rows.first().zip(rows.last()).is_some_and(|(&a, &b)| plain_number(years.cells[a]) > plain_number(years.cells[b]))
    {
        rows.reverse();
    }
    let places = || rows.iter().flat_map(|&row| parts.iter().map(move |&part| (row, part)));
    let has_value = |(row, part): (usize, &Field)| !part.classes[row].is_missing();
    let filled: Vec<bool> = places().map(has_value).collect();
    let start = filled.iter().position(|&it| it).unwrap_or(0);
    let end = filled.iter().rposition(|&it| it).unwrap_or(0);
    let places = || places().take(end + 1).skip(start);
    let labels = || before().filter(|field| field.is_labels());
    Frame::make_room(filled.len(), 3 + labels().count())?;
    let repeated = |heading: Heading, field: &Field<'a>| Field::new(heading, places().map(|(row, _)| field.at(row)));
    let part_name = if are_quarters { "quarter" } else { "month" };
    let mut fields = vec![
        repeated(Heading::new("year"), years),
        Field::new(Heading::new(part_name), places().map(|(_, part)| (part.head, Class::Word))),
        Field::new(
            Heading { unit: parts[0].heading.unit, ..Heading::new("value") },
            places().map(|(row, it)| it.at(row)),
        ),
    ];
    fields.extend(labels().map(|field| repeated(field.heading.clone(), field)));
    let unused = list(others().take(5).map(|field| quoted(field.name())), "and");
    let unused = if unused.is_empty() { unused } else { format!(" and left out {unused}") };
    options.notes.announce(
        "orientation",
        format!("read the {part_name}s as one series{unused}"),
        "they stand across the years",
    );
    let source_rows = places().map(|(row, _)| records.source_rows[row]).collect();
    Ok(Some(Records { fields, source_rows, row_word: records.row_word, title_unit: records.title_unit.clone() }))
}
