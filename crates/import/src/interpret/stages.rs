//! The stages, in order.

use super::dating::{self, Dating};
use super::grid::Grid;
use super::lines::Lines;
use super::trail::Trail;
use super::{chain, header, intraday, labelled, numbers, orientation, panel, regions, units};
use esgkit_numerics::Result;
use esgkit_table::class::Class;
use esgkit_table::names::{has_word, tidy_name};
use esgkit_table::records::Records;
use esgkit_table::unit::Unit;
use esgkit_table::{Cell, Column, Date, Frame, Notes, Options, Table, keys, list};

/// The series in a range or file, with or without titles, a header, dates and footers.
pub fn frame(table: &Table, options: &Options, notes: &Notes) -> Result<Frame> {
    read(table, options, &Trail::new(notes.clone()))
}

/// What each stage decides about a table and why, as far as a refusal if there is one.
pub fn decisions(table: &Table, options: &Options, notes: Notes) -> Result<Table> {
    let trail = Trail::new(notes);
    let outcome = read(table, options, &trail).and_then(|frame| {
        let names = list(frame.tidied()?.iter().take(50).map(|column| column.name.clone()), "and");
        let frequency = frame.frequency.map_or("undated", |frequency| frequency.name());
        let reason = format!("the rows run from {} to {}", frame.place(0), frame.place(frame.rows() - 1));
        trail.decide("series", format!("{} {frequency} rows of {names}", frame.rows()), reason);
        Ok(())
    });
    match outcome {
        Err(error) if error.is_fatal() => return Err(error),
        Err(error) => {
            trail.decide("refusal", "the data cannot be read so", error.to_string());
            // The stages that would have used them were not reached.
            keys::DATA.iter().for_each(|key| drop(options.prefixed_texts(key)));
        }
        Ok(()) => {}
    }
    let steps = trail.steps.into_inner().into_iter().map(|step| step.map(Cell::from));
    Ok(Table::listing(["stage", "decision", "reason"], steps))
}

/// A table of a workbook that counts from 1904, with the day numbers of its dates as text, which means the same anywhere.
pub fn with_dates_as_text(mut table: Table) -> Table {
    let (options, trail) = (Options::default(), Trail::new(Notes::default()));
    let places = || {
        let (records, _) = records(&table, &options, &trail).ok()?;
        let expiry = chain::expiry(&records);
        let dates = Dating { records: &records, options: &options, trail: &trail }.date_columns(expiry).ok()?;
        let fields = dates.first().into_iter().chain(&expiry).map(|&column| &records.fields[column]);
        let cells = fields.filter(|field| !dating::is_numbered(field)).flat_map(|field| &field.cells);
        Some(cells.filter_map(|cell| table.position_of(cell)).collect::<Vec<_>>())
    };
    for place in table.counts_from_1904.then(places).flatten().unwrap_or_default() {
        let cell = &mut table.cells_mut()[place];
        let date = cell.number().and_then(|number| Date::from_number(number)?.counted_from_1904(number));
        date.into_iter().for_each(|date| *cell = date.to_string().into());
    }
    table
}

/// What the stage of dates leaves for the later ones.
#[derive(Default)]
struct Timing {
    dates: Option<Vec<Date>>,
    /// Whether the heading of the dates calls them changes.
    lists_changes: bool,
    /// Whether the records are newest first, if they are intraday.
    intraday: Option<bool>,
    /// The terms of an option chain.
    terms: Option<Column>,
    /// The source column from which the fields belong to another table.
    other_table: Option<usize>,
}

fn read(table: &Table, options: &Options, trail: &Trail) -> Result<Frame> {
    let (mut records, all_are_named) = records(table, options, trail)?;
    panel::leave_out(&mut records, options)?;
    let input = panel::take_input(&mut records);
    let options = &if table.counts_from_1904 { options.or_else(&keys::DATE_SYSTEM, "1904") } else { options.clone() };
    let mut timing = take_dates(&mut records, options, trail)?;
    match (options.words(&keys::SPREAD_BY), timing.dates.as_mut()) {
        (Some(names), Some(dates)) => {
            (records, *dates) = panel::spread(&records, dates, &names, trail)?;
            (timing.intraday, timing.terms) = (None, None);
        }
        (Some(_), None) => fail!(Argument, "option spread_by needs data with a column of dates"),
        (None, _) => panel::take_unit(&mut records),
    }
    // Quotes that are all of one day are no time series.
    let is_series = |dates: &Vec<Date>| dates.len() == 1 || dates.iter().any(|date| *date != dates[0]);
    let dates = timing.dates.filter(is_series);
    let rises_or_falls = |dates: &&[Date]| dates.is_sorted_by(|a, b| a < b) || dates.is_sorted_by(|a, b| a > b);
    let mut splice_question = panel::splice_question(&records, dates.is_some());
    if let Some(dates) = dates.as_deref() {
        if timing.intraday.is_none() && !rises_or_falls(&dates) {
            panel::refuse_mixed_series(&records, dates)?;
        }
        splice_question.take().into_iter().for_each(|question| trail.notes.ask(question));
    }

    let mut columns = numbers::columns(&records, dates.is_some(), options)?;
    units::settle(&mut columns, &records, trail);
    for (column, field) in columns.iter_mut().zip(&records.fields) {
        if timing.other_table.is_some_and(|start| field.source_column > start) {
            column.flaw = Some("belongs to a second table with other dates; choose it with the option cells".into());
        }
        if column.name.contains("return") && column.input().is_none() {
            column.holds = input;
        }
    }
    columns.extend(timing.terms);
    ensure!(!columns.is_empty(), Data, "the data hold dates and nothing else");

    let mut frame = Frame {
        dates,
        row_word: records.row_word,
        ends_may_be_blank: true,
        lists_changes: timing.lists_changes,
        splice_question: splice_question.map(Into::into),
        ..Frame::undated(columns, records.source_rows, trail.notes.clone())
    };
    drop(records.fields);
    if !all_are_named {
        frame.name_columns(options)?;
    }
    if timing.intraday == Some(true) {
        frame = frame.select((0..frame.rows()).rev());
    }
    if timing.intraday.is_some() && frame.dates.is_some() {
        frame = intraday::days(frame, options, trail)?;
    }
    frame.arrange(options)
}

/// The stages from cells to orientation. The flag says whether the option `columns` has been applied.
fn records<'a>(table: &'a Table, options: &Options, trail: &Trail) -> Result<(Records<'a>, bool)> {
    let orientation = options.choice(&keys::ORIENTATION)?;
    let (may_turn, insists) = (orientation != "down", orientation == "across");
    let needs_rows = options.has(&keys::WHERE) || options.has(&keys::HEADER_ROWS);
    let grid = Grid::new(table, options, may_turn && !needs_rows)?;
    let extent = format!("{} to {} are in use", grid.place(0), grid.place(grid.rows - 1));
    trail.decide(
        "cells",
        extent,
        if options.has(&keys::CELLS) { "the option cells says so" } else { "the rest are blank" },
    );
    let stated = regions::stated_header(&grid, options)?;
    let dates_header =
        (may_turn && !grid.runs_across).then(|| orientation::dates_header(&grid, options, stated.clone(), insists));

    if let Some(header) = dates_header.flatten() {
        let lines = Lines::new(&grid, header + 1);
        let mut records =
            header::records(&grid, &lines, &labelled::under(&lines, header, true, trail)?, options, trail)?;
        panel::filter(&mut records, options, trail)?;
        let turned = orientation::turned(&records, trail)?;
        // The rows may be the months of the years across.
        let mut records = orientation::unstacked(&turned, options, false, trail)?.unwrap_or(turned);
        let all_are_named = name_all(&mut records, options);
        return Ok((records, all_are_named));
    }
    let lines = Lines::new(&grid, stated.as_ref().map_or(0, |rows| rows.end));
    let block = regions::find(&lines, stated, options, trail)?;
    let mut records = header::records(&grid, &lines, &block, options, trail)?;
    let all_are_named = name_all(&mut records, options);
    panel::filter(&mut records, options, trail)?;
    if may_turn && let Some(unstacked) = orientation::unstacked(&records, options, insists, trail)? {
        return Ok((unstacked, all_are_named));
    }
    ensure!(
        !insists || grid.runs_across,
        Data,
        "orientation=across needs a header of three or more dates, or of the months or quarters beside a column of years"
    );
    match grid.runs_across {
        true => trail.decide("orientation", "time runs across", "there is one row, or the top row holds dates"),
        false => trail.decide("orientation", "time runs down", "the header holds no dates or months to read across"),
    }
    Ok((records, all_are_named))
}

/// Applies the option `columns` if it names the dates too, and not only the columns beside them.
fn name_all(records: &mut Records, options: &Options) -> bool {
    let Some(names) = options.words(&keys::COLUMNS).filter(|names| names.len() == records.fields.len()) else {
        return false;
    };
    for (field, name) in records.fields.iter_mut().zip(names) {
        let heading = &mut field.heading;
        if heading.unit == Unit::Unknown {
            heading.unit = Unit::stated_in(&name);
        }
        (heading.name, heading.text, heading.parts) = (tidy_name(&name), name, Vec::new());
    }
    true
}

/// Finds and reads the dates, and takes their fields out of the records.
fn take_dates(records: &mut Records, options: &Options, trail: &Trail) -> Result<Timing> {
    let expiry = chain::expiry(records);
    let mut taken = Dating { records, options, trail }.date_columns(expiry)?;
    let mut timing = Timing::default();
    if let Some(&own) = taken.first() {
        // Formulas filled down past the data leave rows of #N/A.
        let is_used =
            |&row: &usize| records.fields.iter().any(|it| !matches!(it.classes[row], Class::Blank | Class::Gap));
        let used: Vec<usize> = (0..records.rows()).filter(is_used).collect();
        ensure!(!used.is_empty(), Data, "the data hold no numbers");
        if used.len() < records.rows() {
            records.keep(&used);
        }
        let dating = Dating { records, options, trail };
        let dates = dating.dates(&taken)?;
        if expiry.is_some_and(|expiry| expiry != own) && !options.has(&keys::SPREAD_BY) {
            chain::refuse_several_days(&records.fields[own], &dates)?;
        }
        timing.lists_changes = has_word(records.fields[own].name(), &["change", "changed", "changes"]);
        timing.intraday = intraday::order(records, own, &dates);
        timing.other_table = dating.other_dates(own).map(|column| records.fields[column].source_column);
        timing.dates = Some(dates);
    }
    let has_terms = ["years", "term"].iter().any(|name| records.position(name).is_some());
    if let Some(expiry) = expiry.filter(|expiry| !has_terms && !taken.contains(expiry)) {
        timing.terms = Some(chain::terms(&Dating { records, options, trail }, expiry, timing.dates.as_deref())?);
        taken.push(expiry);
    }
    taken.sort_unstable();
    taken.into_iter().rev().for_each(|column| drop(records.fields.remove(column)));
    Ok(timing)
}
