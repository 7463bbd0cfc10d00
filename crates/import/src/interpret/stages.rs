//! The stages, in order.

use super::dating::{self, DateReader};
use super::grid::Grid;
use super::intraday::RowOrder;
use super::lines::Lines;
use super::{calendar, header, intraday, labelled, numbers, orientation, panel, regions, units};
use esgkit_numerics::Result;
use esgkit_table::names::{has_word, tidy_name};
use esgkit_table::records::{Field, Records};
use esgkit_table::unit::Unit;
use esgkit_table::{Date, Frame, Options, Table, keys};

/// The series in a range or file, with or without titles, a header, dates and footers.
pub fn frame(table: &Table, options: &Options) -> Result<Frame> {
    series(table, records(table, options)?, options)
}

/// A table of a workbook that counts from 1904, with the day numbers of its dates as text, which means the same anywhere.
pub fn with_dates_as_text(mut table: Table) -> Table {
    let options = Options::default();
    let places = || {
        let records = records(&table, &options).ok()?.records;
        let own = DateReader::of_series(&records, &options).date_columns().ok()?;
        let is_dates = |(column, field): &(usize, &Field)| own.first() == Some(column) || calendar::holds_days(field);
        let fields = records.fields.iter().enumerate().filter(is_dates).map(|(_, field)| field);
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

/// The options, with the date system that a workbook states.
pub fn with_date_system(table: &Table, options: &Options) -> Options {
    if table.counts_from_1904 { options.or_else(&keys::DATE_SYSTEM, "1904") } else { options.clone() }
}

/// The stage of units: a column of numbers for each field.
pub fn undated(table: &Table, records: Records, is_dated: bool, options: &Options) -> Result<Frame> {
    let mut columns = numbers::columns(&records, is_dated, options)?;
    units::settle(&mut columns, &records, &options.notes);
    Ok(Frame {
        row_word: records.row_word,
        ends_may_be_blank: true,
        // An add-in gives its sheet's date system with every range.
        hides_formats: table.hides_formats || options.has(&keys::DATE_SYSTEM),
        ..Frame::undated(columns, records.source_rows, options.notes.clone())
    })
}

/// What the stages from cells to orientation give.
pub struct Oriented<'a> {
    pub records: Records<'a>,
    /// Whether the option `columns` has been applied.
    pub is_renamed: bool,
}

/// What the stage of dates leaves for the later ones.
#[derive(Default)]
struct Timing {
    dates: Option<Vec<Date>>,
    /// Whether the heading of the dates calls them changes.
    lists_changes: bool,
    /// The order of the records, if they are intraday.
    intraday: Option<RowOrder>,
    /// The source column from which the fields belong to another table.
    other_table: Option<usize>,
}

/// The stages from dates to series.
pub fn series(table: &Table, oriented: Oriented, options: &Options) -> Result<Frame> {
    let Oriented { mut records, is_renamed } = oriented;
    let notes = &options.notes;
    panel::leave_out(&mut records, options)?;
    let input = panel::take_input(&mut records);
    let mut timing = take_dates(&mut records, &with_date_system(table, options))?;
    match (options.words(&keys::SPREAD_BY), timing.dates.as_mut()) {
        (Some(names), Some(dates)) => {
            (records, *dates) = panel::spread(&records, dates, &names, notes)?;
            timing.intraday = None;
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
        splice_question.take().into_iter().for_each(|question| notes.ask(question));
    }

    let mut frame = undated(table, records, dates.is_some(), options)?;
    for column in &mut frame.columns {
        if timing.other_table.is_some_and(|start| column.source_column > start) {
            column.flaw = Some("belongs to a second table with other dates; choose it with the option cells".into());
        }
        if column.name.contains("return") && column.input().is_none() {
            column.earlier_input = input;
        }
    }
    ensure!(!frame.columns.is_empty(), Data, "the data hold dates and nothing else");
    frame =
        Frame { dates, lists_changes: timing.lists_changes, splice_question: splice_question.map(Into::into), ..frame };
    if !is_renamed {
        frame.name_columns(options)?;
    }
    if timing.intraday == Some(RowOrder::NewestFirst) {
        frame = frame.select((0..frame.rows()).rev());
    }
    if timing.intraday.is_some() && frame.dates.is_some() {
        frame = intraday::days(frame, options)?;
    }
    frame.arrange(&with_date_system(table, options))
}

/// The stages from cells to orientation.
pub fn records<'a>(table: &'a Table, options: &Options) -> Result<Oriented<'a>> {
    let orientation = options.choice(&keys::ORIENTATION)?;
    let may_transpose = orientation != "down";
    let must_run_across = orientation == "across";
    let needs_rows = options.has(&keys::WHERE) || options.has(&keys::HEADER_ROWS);
    let grid = Grid::new(table, options, (!may_transpose || needs_rows).then_some(false))?;
    let extent = format!("{} to {} are in use", grid.place(0), grid.place(grid.rows - 1));
    let reason = if options.has(&keys::CELLS) { "the option cells says so" } else { "the rest are blank" };
    options.notes.decide("cells", extent, reason);
    let stated = regions::stated_header(&grid, options)?;
    let dates_header = (may_transpose && !grid.runs_across)
        .then(|| orientation::dates_header(&grid, options, stated.clone(), must_run_across));
    if let Some(header) = dates_header.flatten() {
        let lines = Lines::new(&grid, header + 1);
        let block = labelled::under(&lines, header, grid.rows, true, &options.notes)?;
        let mut records = header::records(&grid, &lines, &block, options)?;
        panel::filter(&mut records, options)?;
        let transposed = orientation::transposed(&records, &options.notes)?;
        // The rows may be the months of the years across.
        let mut records = orientation::unstacked(&transposed, options, false)?.unwrap_or(transposed);
        let is_renamed = name_all(&mut records, options);
        return Ok(Oriented { records, is_renamed });
    }
    let lines = Lines::new(&grid, stated.as_ref().map_or(0, |rows| rows.end));
    let block = regions::find(&lines, stated, options)?;
    let mut records = header::records(&grid, &lines, &block, options)?;
    let is_renamed = name_all(&mut records, options);
    panel::filter(&mut records, options)?;
    if may_transpose && let Some(unstacked) = orientation::unstacked(&records, options, must_run_across)? {
        return Ok(Oriented { records: unstacked, is_renamed });
    }
    ensure!(
        !must_run_across || grid.runs_across,
        Data,
        "orientation=across needs a header of three or more dates, or of the months or quarters beside a column of years"
    );
    match grid.runs_across {
        true => options.notes.decide("orientation", "time runs across", "there is one row, or the top row holds dates"),
        false => {
            options.notes.decide("orientation", "time runs down", "the header holds no dates or months to read across")
        }
    }
    Ok(Oriented { records, is_renamed })
}

/// Applies the option `columns` if it names the dates too, and not only the columns beside them, and says whether it
/// did.
pub fn name_all(records: &mut Records, options: &Options) -> bool {
    let Some(names) = options.words(&keys::COLUMNS).filter(|names| names.len() == records.fields.len()) else {
        return false;
    };
    for (field, name) in records.fields.iter_mut().zip(names) {
        let heading = &mut field.heading;
        if heading.unit == Unit::Unknown {
            heading.unit = Unit::stated_in(&name);
        }
        heading.name = tidy_name(&name);
        heading.text = name;
        heading.parts.clear();
    }
    true
}

/// Finds and reads the dates, and takes their fields out of the records.
fn take_dates(records: &mut Records, options: &Options) -> Result<Timing> {
    let mut taken = DateReader::of_series(records, options).date_columns()?;
    let mut timing = Timing::default();
    if let Some(&own) = taken.first() {
        // Formulas filled down past the data leave rows of #N/A.
        let is_used = |&row: &usize| records.fields.iter().any(|it| !it.classes[row].is_missing());
        let used: Vec<usize> = (0..records.rows()).filter(is_used).collect();
        ensure!(!used.is_empty(), Data, "the data hold no numbers");
        if used.len() < records.rows() {
            records.keep(&used);
        }
        let reader = DateReader::of_series(records, options);
        let dates = reader.dates(&taken)?;
        timing.lists_changes = has_word(records.fields[own].name(), &["change", "changed", "changes"]);
        timing.intraday = intraday::order(records, own, &dates);
        timing.other_table = reader.other_dates(own).map(|column| records.fields[column].source_column);
        timing.dates = Some(dates);
    }
    taken.sort_unstable();
    taken.into_iter().rev().for_each(|column| drop(records.fields.remove(column)));
    Ok(timing)
}
