//! A model as a block of names and values, and the checks that a block was selected whole.
//!
//! Sheets find a block's rows by position, so its `format` is its last row. A block whose meaning would change without
//! its last rows, as an economy's does, has `format` near its top instead, and ends with `periods_per_year`.

use super::Spec;
use super::format::{self, FORMAT, UNMARKED_BLOCK};
use super::name::Entries;
use esgkit_numerics::Result;
use esgkit_numerics::check::significant_digits;
use esgkit_table::{Cell, Table};

/// No one types a number to this many significant digits.
const FULL_PRECISION: usize = 12;

const SELECT_ALL: &str = "select it down to its last row, as D1# does for a spilled block";

/// The block that a sheet shows of a model's entries, with each standard error beside its parameter.
pub fn write(spec: &Spec, mut rows: Entries) -> Table {
    rows.push(("format".into(), FORMAT.into()));
    if spec.family.has_parts || !spec.replacements().is_empty() || !format::old_defaults(spec).is_empty() {
        let last = rows.len() - 1;
        let frequency = rows.iter().position(|(name, _)| name == "periods_per_year");
        rows.swap(frequency.unwrap_or(last), last);
    }
    let beside_parameter = |name: &str| name.strip_prefix("se.").is_some_and(|name| spec.optional(name).is_some());
    let has_errors = spec.report.iter().any(|(name, _)| beside_parameter(name));
    let width = if has_errors { 3 } else { 2 };
    let mut table = Table::with_header(["name", "value", "std_error"].into_iter().take(width));
    for (name, value) in rows.into_iter().filter(|(name, _)| !beside_parameter(name)) {
        let error = spec.optional(&name).and(spec.reported(&format!("se.{name}"))).cloned().unwrap_or_default();
        table.push([name.into(), value, error].into_iter().take(width));
    }
    table
}

/// Adds a block's standard errors and its format to the entries of its first two columns, unless it was cut short.
pub fn read(table: &Table, mut entries: Entries) -> Result<Entries> {
    let heading = |column: usize, name: &str| table.row(0).get(column).and_then(Cell::text) == Some(name);
    let position = |name: &str| entries.iter().position(|(known, _)| known == name);
    let format = position("format");
    let frequency = position("periods_per_year");
    if frequency.is_none() {
        ensure!(
            format.is_none(),
            Model,
            "the model's block is cut short, as it has no row periods_per_year; {SELECT_ALL}"
        );
        let has_errors = table.iter_rows().any(|row| matches!(row.get(2), Some(Cell::Number(_))));
        let is_estimate =
            |(_, value): &&(String, Cell)| value.number().is_some_and(|it| significant_digits(it) >= FULL_PRECISION);
        let is_one_of_ours = heading(2, "std_error") || has_errors || entries.iter().filter(is_estimate).count() > 1;
        let names_its_model = table.iter_rows().any(|row| row[0].text() == Some("model"));
        ensure!(
            !(is_one_of_ours && names_its_model),
            Model,
            "the model's block seems cut short, as it has no row periods_per_year; {SELECT_ALL}, or add that row if you made the block yourself"
        );
    }
    // Entries after the format are overrides, so it goes after all that was stored.
    let stored = match format.zip(frequency) {
        Some((format, frequency)) => {
            let entry = entries.remove(format);
            Some((format.max(frequency), entry))
        }
        None => {
            // Without its header, an economy's block still starts with its model, its measure and its frequency.
            let starts_as_written = frequency == Some(2) && entries[1].1.number().is_none();
            let is_stored =
                frequency.is_some() && (heading(0, "name") || position("status").is_some() || starts_as_written);
            is_stored.then(|| (entries.len(), ("format".into(), UNMARKED_BLOCK.into())))
        }
    };
    let with_error = table.iter_rows().skip(1).filter(|row| heading(2, "std_error") && !row[2].is_blank());
    let errors = with_error.map(|row| (format!("se.{}", row[0].to_string().trim().to_lowercase()), row[2].clone()));
    let end = stored.as_ref().map_or(entries.len(), |(end, _)| *end);
    entries.splice(end..end, errors.chain(stored.map(|(_, entry)| entry)));
    Ok(entries)
}

/// Refuses a fitted block with no format that stops before its state, or among its covariances.
pub(super) fn check_unmarked(spec: &Spec) -> Result<()> {
    let named = |prefix: &'static str| spec.report.iter().filter_map(move |(name, _)| name.strip_prefix(prefix));
    let is_fitted = spec.reported("loglik").is_some() || named("se.").next().is_some();
    let has_covariances = named("cov.").next().is_some();
    // The state comes before the covariances, which every converged estimate has.
    let is_above_zero = |name: &str| spec.reported_number(name).is_some_and(|value| value > 0.0);
    let is_partial = spec.state.is_empty() || is_above_zero("k") && is_above_zero("converged");
    let lacks_state = is_fitted && !has_covariances && is_partial && spec.state.len() < spec.family.state.len();
    let lacks_status = is_fitted && !has_covariances && spec.reported("status").is_none();
    let lacks_variance = |name: &str| spec.optional(name).is_some() && spec.covariance(name, name).is_none();
    let uncertain = named("se.").chain(named("cov.").filter_map(|pair| Some(pair.split_once('.')?.1)));
    let lacks_covariances = has_covariances && uncertain.into_iter().any(lacks_variance);
    ensure!(
        !(lacks_state || lacks_status || lacks_covariances),
        Model,
        "the model's block is cut short, as it stops before the end of its fit; {SELECT_ALL}"
    );
    Ok(())
}
