//! Reads the rows of long and wide tables as records, and learns their columns and times on the way.

use super::economies::EconomyRole;
use super::gather::Gathered;
use super::header::Header;
use super::records::{Axis, RowKey, RowShape};
use super::times::{Time, Unit};
use super::vendors::Layout;
use crate::rows::Rows;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::quoted;
use std::collections::HashMap;

const ROWS_PER_REPORT: u64 = 1 << 12;

/// Reads a table with a header. `stem` names its series if nothing in it does.
pub fn read_with_header(gathered: &mut Gathered, rows: &mut dyn Rows, file: &str, stem: &str) -> Result<()> {
    let header = Header::find(rows, gathered.options)?;
    if header.headings[0].starts_with('!') && gathered.layout == Layout::Plain {
        gathered.layout = Layout::Keyed;
    }
    let mut reader = TableReader {
        header,
        file,
        stem,
        kinds: Vec::new(),
        places: HashMap::new(),
        name: String::new(),
        foreign: None,
        last_time: None,
    };
    let mut values = Vec::new();
    let mut count = 0u64;
    while rows.advance()? {
        count += 1;
        if count.is_multiple_of(ROWS_PER_REPORT) {
            progress::report(rows.share_read())?;
        }
        reader.row(gathered, rows, &mut values)?;
    }
    ensure!(count > 0, Data, "the file has no rows under its header");
    Ok(())
}

/// Reads a file of the Academy's: one series, with a row for each scenario from 1 and a column for each month from 0.
pub fn read_academy(gathered: &mut Gathered, rows: &mut dyn Rows, file: &str, stem: &str) -> Result<()> {
    let Some(anchor) = gathered.column(stem)? else { return Ok(()) };
    ensure!(rows.advance()?, Data, "the file is empty");
    let columns: Vec<usize> = (0..limits::COLUMNS.check(rows.filled_width())?).collect();
    let shape = gathered.across(file, 0..columns.len())?;
    let mut values = Vec::new();
    for scenario in 1.. {
        progress::report(rows.share_read())?;
        check_width(rows, columns.len())?;
        values.clear();
        rows.values(&columns, &mut values).map_err(|column| rows.not_a_number(column))?;
        gathered.records.push(RowKey { scenario, line: rows.line(), shape, anchor }, &values)?;
        if !rows.advance()? {
            break;
        }
    }
    Ok(())
}

fn check_width(rows: &dyn Rows, width: usize) -> Result<()> {
    let line = rows.line();
    let found = rows.width();
    ensure!(found >= width, Data, "line {line} has only {found} of {width} fields, so it is cut off or damaged");
    ensure!(
        found == width || rows.filled_width() <= width,
        Data,
        "line {line} has more than the {width} fields of the first"
    );
    Ok(())
}

/// How the rows with one name are recorded.
struct RowKind {
    shape: usize,
    /// The number of their column, where time runs across.
    column: usize,
    /// The fields that hold their values.
    fields: Vec<usize>,
}

/// One table, while its rows are read.
struct TableReader<'a> {
    header: Header,
    file: &'a str,
    stem: &'a str,
    /// How the rows of each name are recorded, unless they are left out.
    kinds: Vec<Option<RowKind>>,
    /// For the base economy and each foreign one: the place in `kinds` of each name that rows give their series.
    places: HashMap<Option<String>, HashMap<String, usize>>,
    /// The name of this row's series.
    name: String,
    /// The economy of this row, if it is foreign.
    foreign: Option<String>,
    /// The number of the last time. Times mostly come in the order in which they first came.
    last_time: Option<usize>,
}

impl TableReader<'_> {
    fn kind(&self, gathered: &mut Gathered, rows: &dyn Rows) -> Result<Option<RowKind>> {
        let Header { headings, naming, time, values, .. } = &self.header;
        ensure!(naming.is_empty() || !self.name.is_empty(), Data, "line {} names no series", rows.line());
        let (axis, column, fields) = if time.is_some() {
            let mut columns = Vec::new();
            let mut fields = Vec::new();
            for &field in values {
                let heading = match (naming.is_empty(), values.len()) {
                    (true, _) if gathered.layout == Layout::Academy => format!("UST_{}", headings[field]),
                    (true, _) => headings[field].clone(),
                    (false, 1) => self.name.clone(),
                    (false, _) => format!("{}.{}", self.name, headings[field]),
                };
                ensure!(!heading.is_empty(), Data, "column {} has no heading", field + 1);
                if let Some(column) = gathered.column_in(self.foreign.as_deref(), &heading)? {
                    ensure!(!columns.contains(&column), Data, "two columns have the heading {}", quoted(&heading));
                    columns.push(column);
                    fields.push(field);
                }
            }
            (Axis::Columns(columns), 0, fields)
        } else {
            let Some(column) =
                gathered.column_in(self.foreign.as_deref(), if naming.is_empty() { self.stem } else { &self.name })?
            else {
                return Ok(None);
            };
            let time = |&field: &usize| {
                let heading = &headings[field];
                let time = Time::in_heading(heading, heading.replace(',', ".").parse().ok());
                gathered.time(time.ok_or_else(|| error!(Data, "the heading {} is no time", quoted(heading)))?)
            };
            (Axis::Times(values.iter().map(time).collect::<Result<_>>()?), column, values.clone())
        };
        let shape = gathered.records.shapes.number(&RowShape { file: self.file.into(), axis });
        Ok((!fields.is_empty()).then_some(RowKind { shape, column, fields }))
    }

    fn place_of_kind(&mut self, gathered: &mut Gathered, rows: &dyn Rows) -> Result<usize> {
        if self.header.naming.is_empty() && self.header.economy.is_none() && !self.kinds.is_empty() {
            return Ok(0);
        }
        self.header.name_in(rows, &mut self.name);
        if let Some(&place) = self.places.get(&self.foreign).and_then(|places| places.get(&self.name)) {
            return Ok(place);
        }
        let place = limits::COLUMNS.check(self.kinds.len())?;
        self.kinds.push(self.kind(gathered, rows)?);
        self.places.entry(self.foreign.clone()).or_default().insert(self.name.clone(), place);
        Ok(place)
    }

    fn time(&mut self, gathered: &mut Gathered, rows: &dyn Rows, (column, unit): (usize, Unit)) -> Result<usize> {
        let value = rows.value(column).filter(|value| !value.is_nan());
        let time = if value.is_some() {
            Time::in_field("", value, unit)
        } else {
            Time::in_field(&rows.text(column), None, unit)
        };
        let Some(time) = time else {
            fail!(
                Data,
                "line {} has {} for its step, which is no number from 0 and no date such as 2025-12-31",
                rows.line(),
                quoted(&rows.text(column))
            )
        };
        let next = self.last_time.map_or(0, |last| last + 1);
        let number = if gathered.times.items.get(next) == Some(&time) { next } else { gathered.time(time)? };
        self.last_time = Some(number);
        Ok(number)
    }

    fn row(&mut self, gathered: &mut Gathered, rows: &dyn Rows, values: &mut Vec<f64>) -> Result<()> {
        check_width(rows, self.header.headings.len())?;
        if let Some(column) = self.header.economy {
            self.foreign = match gathered.economies.classify(&rows.text(column))? {
                EconomyRole::Base => None,
                EconomyRole::Foreign(economy) => Some(economy),
                EconomyRole::LeftOut => return Ok(()),
            };
        }
        let Some(scenario) = rows.whole(self.header.scenario) else {
            fail!(
                Data,
                "line {} has {} for its scenario, which is no whole number",
                rows.line(),
                quoted(&rows.text(self.header.scenario))
            )
        };
        let place = self.place_of_kind(gathered, rows)?;
        let time = self.header.time.map(|time| self.time(gathered, rows, time)).transpose()?;
        let Some(kind) = &self.kinds[place] else { return Ok(()) };
        values.clear();
        rows.values(&kind.fields, values).map_err(|column| match self.header.time {
            Some(_) if self.header.naming.is_empty() => {
                let heading = &self.header.headings[column];
                error!(Data, "{}; if that column is no series, give ignore={heading}", rows.not_a_number(column))
            }
            _ => rows.not_a_number(column),
        })?;
        let key = RowKey { scenario, line: rows.line(), shape: kind.shape, anchor: time.unwrap_or(kind.column) };
        gathered.records.push(key, values)
    }
}
