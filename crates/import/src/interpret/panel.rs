//! Long tables, such as Statistics Canada's, in which a column of labels says which series each row belongs to.

use super::lines::UNIT_LABELS;
use esgkit_numerics::Result;
use esgkit_table::class::{Class, plain_number};
use esgkit_table::names::{is_among, tidy_name};
use esgkit_table::records::{BLANK, Field, Heading, Records};
use esgkit_table::unit::Unit;
use esgkit_table::{Date, Frame, Notes, Options, keys, list_at_most, quoted};
use std::collections::{HashMap, HashSet};

/// What statistical offices call the one column of values, among their columns of numeric codes.
const VALUE_NAMES: [&str; 3] = ["value", "obs_value", "valeur"];
/// What statistical offices call a column that says which series a row is of.
const SERIES_NAMES: &str =
    "series vector indicator variable geo country ticker symbol isin security fund index asset name code id";
/// The names of a column that says which series a row is of by labels that may be numbers.
const CODE_NAMES: [&str; 5] = ["series", "series_id", "id", "permno", "scenario"];
/// The most columns that are tried as labels.
const MAX_LABELS: usize = 40;

/// The different texts of a field in the order that they first occur, and which of them each row has.
fn groups(rows: usize, text: impl Fn(usize) -> Vec<String>) -> (Vec<Vec<String>>, Vec<usize>) {
    let mut labels = Vec::new();
    let mut numbers = HashMap::new();
    let group_of = |row: usize| {
        *numbers.entry(text(row)).or_insert_with_key(|label| {
            labels.push(label.clone());
            labels.len() - 1
        })
    };
    let groups = (0..rows).map(group_of).collect();
    (labels, groups)
}

fn labels_of(field: &Field) -> (Vec<String>, Vec<usize>) {
    let (labels, groups) = groups(field.cells.len(), |row| vec![field.text(row)]);
    (labels.concat(), groups)
}

fn some_of(labels: &[String], last_word: &str) -> String {
    list_at_most(8, labels.iter().map(|label| quoted(label)), last_word)
}

fn units_field<'r, 'a>(records: &'r Records<'a>) -> Option<&'r Field<'a>> {
    records.fields.iter().find(|field| UNIT_LABELS.contains(&field.name()))
}

/// Applies `where.<column>`.
pub fn filter(records: &mut Records, options: &Options) -> Result<()> {
    for (name, wanted) in options.prefixed_texts(&keys::WHERE) {
        let field = &records.fields[records.require(name)?];
        let (labels, groups) = labels_of(field);
        let number = plain_number(&wanted.into());
        let is_same = |label: &String| {
            label.to_lowercase() == wanted.to_lowercase() || number.is_some() && label.parse().ok() == number
        };
        let mut matches: Vec<bool> = labels.iter().map(is_same).collect();
        // An option cannot hold a semicolon, and a shell makes other punctuation a trouble.
        if !matches.contains(&true) {
            matches = labels.iter().map(|label| tidy_name(label) == tidy_name(wanted)).collect();
            ensure!(
                matches.iter().filter(|&&found| found).count() == 1,
                Data,
                "no row has just {} in column {}; use {}",
                quoted(wanted),
                quoted(field.name()),
                some_of(&labels, "or")
            );
        }
        let rows: Vec<usize> = (0..records.rows()).filter(|&row| matches[groups[row]]).collect();
        let decision = format!("kept {} of {} rows", rows.len(), records.rows());
        options.notes.announce("orientation", decision, format!("their {} is {}", field.name(), quoted(wanted)));
        records.keep(&rows);
    }
    Ok(())
}

/// Gives the column of values the unit that a column of units has throughout.
pub fn take_unit(records: &mut Records) {
    let unit = units_field(records).filter(|units| units.is_constant()).and_then(|units| units.cells.first());
    if let Some(unit) = unit.map(ToString::to_string) {
        value_columns(records, &[]).into_iter().for_each(|column| records.fields[column].heading.set_unit(&unit));
    }
}

fn value_columns(records: &Records, labels: &[usize]) -> Vec<usize> {
    let has_numbers = |column: &usize| !labels.contains(column) && records.fields[*column].is_numbers();
    let named = VALUE_NAMES.iter().find_map(|name| records.position(name));
    named.map_or_else(|| (0..records.fields.len()).filter(has_numbers).collect(), |column| vec![column])
}

/// Refuses dates that repeat because the rows hold several series, and says how to separate them.
pub fn refuse_mixed_series(records: &Records, dates: &[Date]) -> Result<()> {
    let repeats = dates.len() - dates.iter().collect::<std::collections::BTreeSet<_>>().len();
    if repeats < 2 {
        return Ok(());
    }
    let is_candidate = |field: &&Field| !field.name().is_empty() && !VALUE_NAMES.contains(&field.name());
    let mut candidates: Vec<&Field> = records.fields.iter().filter(is_candidate).collect();
    // Words make better labels than codes or terms do.
    candidates.sort_by_key(|field| !field.is_labels());
    let mut needed = Vec::new();
    let mut series = vec![0; dates.len()];
    let mut pairs = dates.len() - repeats;
    for field in candidates.into_iter().take(MAX_LABELS) {
        let (labels, own) = labels_of(field);
        let mut numbers = HashMap::new();
        let number = |pair| {
            let next = numbers.len();
            *numbers.entry(pair).or_insert(next)
        };
        let finer: Vec<usize> = series.iter().copied().zip(own).map(number).collect();
        let distinct_pairs =
            dates.iter().map(|date| (date.year, date.month, date.day)).zip(&finer).collect::<HashSet<_>>().len();
        if distinct_pairs > pairs && 2 * numbers.len() <= dates.len() {
            series = finer;
            pairs = distinct_pairs;
            needed.push((field.name(), labels));
        }
        if pairs == dates.len() {
            let (name, labels) = &needed[0];
            let filters: Vec<String> =
                needed.iter().map(|(name, labels)| format!("where.{name}={}", as_option(&labels[0]))).collect();
            fail!(
                Data,
                "the dates repeat because column {} holds {} series ({}); keep one with an option such as {}, or make \
                 a column of each with spread_by={}",
                quoted(name),
                labels.len(),
                some_of(labels, "and"),
                filters.join(";"),
                needed.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(",")
            );
        }
    }
    Ok(())
}

/// What to ask of a table whose series follow one another, so that no date repeats to show them.
pub fn splice_question(records: &Records, is_dated: bool) -> Option<String> {
    let names_series = |field: &&Field| field.name().split('_').any(|word| is_among(word, SERIES_NAMES));
    // A label stays for a run of rows, where a value or a row's own name changes with each.
    let has_runs = |field: &&Field| {
        let changes = field.cells.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let is_label = field.is_labels() || CODE_NAMES.contains(&field.name());
        is_label && changes > 0 && 2 * (changes + 1) <= field.cells.len()
    };
    let is_named_so = |field: &&Field| names_series(field) || CODE_NAMES.contains(&field.name());
    let field = records.fields.iter().filter(is_named_so).find(has_runs)?;
    let name = field.name();
    let first = as_option(&field.text(0));
    let spread = if is_dated { format!(", spread_by={name} to make a column of each") } else { String::new() };
    Some(format!(
        "column {} names several series; give where.{name}={first} to keep one{spread}, or ignore={name} if they are one",
        quoted(name)
    ))
}

/// Applies `ignore`.
pub fn leave_out(records: &mut Records, options: &Options) -> Result<()> {
    for name in options.words(&keys::IGNORE).unwrap_or_default() {
        let is_unnamed = |field: &Field| field.name().is_empty() && name == format!("column_{}", field.source_column);
        let column = records.fields.iter().position(is_unnamed).map_or_else(|| records.require(&name), Ok);
        records.fields.remove(column.map_err(|error| error.within("option ignore"))?);
    }
    ensure!(!records.fields.is_empty(), Argument, "option ignore leaves no column");
    Ok(())
}

/// What a column `input` says of the returns beside it, as the option of that name would. The column is taken out.
pub fn take_input(records: &mut Records) -> Option<&'static str> {
    let column = records.position(keys::INPUT.name)?;
    let field = &records.fields[column];
    let input = keys::INPUT.choose(field.cells.first()?.text()?)?;
    field.is_constant().then(|| records.fields.remove(column)).map(|_| input)
}

/// A label as the value of an option.
fn as_option(label: &str) -> String {
    if label.contains(';') || label.len() > 200 { tidy_name(label) } else { label.into() }
}

/// Applies `spread_by`, which gives a field for each series and a record for each date.
pub fn spread<'a>(
    records: &Records<'a>,
    dates: &[Date],
    names: &[String],
    notes: &Notes,
) -> Result<(Records<'a>, Vec<Date>)> {
    let by = names.iter().map(|name| records.require(name)).collect::<Result<Vec<_>>>()?;
    let (labels, groups) = groups(records.rows(), |row| by.iter().map(|&at| records.fields[at].text(row)).collect());
    let values = value_columns(records, &by);
    let mut calendar = dates.to_vec();
    calendar.sort();
    calendar.dedup();
    Frame::make_room(calendar.len(), labels.len().saturating_mul(values.len().max(1)))?;
    // The record of each series on each date.
    let mut sources = vec![vec![None; calendar.len()]; labels.len()];
    let mut source_rows = vec![0; calendar.len()];
    for (row, date) in dates.iter().enumerate().rev() {
        let at = calendar.partition_point(|earlier| earlier < date);
        source_rows[at] = records.source_rows[row];
        if let Some(duplicate) = sources[groups[row]][at].replace(row) {
            fail!(
                Data,
                "{} and {} are both {} on {date}; add the column that tells them apart to spread_by, or remove one",
                records.place(row),
                records.place(duplicate),
                quoted(&labels[groups[row]].join(", "))
            );
        }
    }
    let units = units_field(records);
    let mut fields = Vec::new();
    for value in values.iter().map(|&column| &records.fields[column]) {
        for (label, rows) in labels.iter().zip(&sources) {
            let whole = Heading::joined(&[std::slice::from_ref(&value.heading.text), label].concat());
            let own = if values.len() == 1 { Heading::joined(label) } else { whole.clone() };
            let unit = if value.heading.unit == Unit::Unknown { whole.unit } else { value.heading.unit };
            let mut heading = Heading { aliases: vec![whole.name], parts: whole.parts, unit, ..own };
            if let Some((units, &row)) = units.zip(rows.iter().flatten().next()) {
                heading.set_unit(&units.text(row));
            }
            let cells = rows.iter().map(|row| row.map_or((&BLANK, Class::Blank), |row| value.at(row)));
            fields.push(Field::new(heading, cells));
        }
    }
    notes.announce("series", format!("made columns of {} series", labels.len()), "the option spread_by says so");
    Ok((Records { fields, source_rows, row_word: records.row_word, title_unit: records.title_unit.clone() }, calendar))
}
