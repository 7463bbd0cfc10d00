//! Numeric columns with names and dates, oldest row first: what the mathematics is given in place of cells.

use super::{Cell, Date, Options, Series, Table, keys, list, quoted, suggest};
use crate::error::Result;
use crate::numerics::limits;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// Sentences for the user that are not errors, such as what was read. Clones share one list.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Vec<String>>>);

impl Notes {
    pub fn add(&self, note: String) {
        let mut notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// One column. Gaps and text are NaN here, and errors once the column is used.
#[derive(Clone)]
pub struct Column {
    /// In lower case with underscores, or empty if the data have no header.
    pub name: String,
    pub(super) values: Vec<f64>,
    /// The first text in the column, with its source row.
    text: Option<(usize, String)>,
}

#[derive(Clone)]
pub struct Frame {
    pub(super) columns: Vec<Column>,
    dates: Option<Vec<Date>>,
    /// Each row's number in the user's range or file, from 1.
    source_rows: Vec<usize>,
    /// A range may be longer than its data; a C array may not.
    pub(super) ends_may_be_blank: bool,
    pub notes: Notes,
}

impl Frame {
    /// Row-major numbers from a C array.
    pub fn from_numbers(numbers: &[f64], width: usize, options: &Options) -> Result<Self> {
        ensure!(!numbers.is_empty(), Data, "the data are empty");
        let rows = limits::ROWS.check(numbers.len() / width)?;
        let column = |j| Column {
            name: String::new(),
            values: numbers[j..].iter().step_by(width).copied().collect(),
            text: None,
        };
        let columns = (0..width).map(column).collect();
        Self {
            columns,
            dates: None,
            source_rows: (1..=rows).collect(),
            ends_may_be_blank: false,
            notes: Notes::default(),
        }
        .arrange(options)
    }

    /// A range or file, with or without a header and a first column of dates.
    pub fn from_table(table: &Table, options: &Options, notes: Notes) -> Result<Self> {
        let mut rows: Vec<&[Cell]> =
            if table.rows() == 1 { table.cells().chunks(1).collect() } else { table.iter_rows().collect() };
        while rows.last().is_some_and(|row| row.iter().all(Cell::is_blank)) {
            rows.pop();
        }
        limits::ROWS.check(rows.len())?;
        let is_name =
            |cell: &Cell| cell.text().is_some_and(|text| cell.number().is_none() && Date::parse(text).is_none());
        let skipped = usize::from(rows.first().is_some_and(|row| row.iter().any(is_name)));
        ensure!(rows.len() > skipped, Data, "the data are empty");
        let body = &rows[skipped..];
        let name = |j: usize| {
            if skipped == 1 { rows[0][j].to_string().trim().to_lowercase().replace(' ', "_") } else { String::new() }
        };
        let dated = ["date", "month", "year"].contains(&name(0).as_str()) || body[0][0].number().is_none();
        let dates = dated
            .then(|| body.iter().map(|row| Date::parse(&row[0].to_string())).collect::<Option<Vec<_>>>())
            .flatten();
        let column = |j: usize| Column {
            name: name(j),
            values: body.iter().map(|row| row[j].number().unwrap_or(f64::NAN)).collect(),
            text: body
                .iter()
                .position(|row| !row[j].is_blank() && is_name(&row[j]))
                .map(|i| (i + skipped + 1, body[i][j].to_string())),
        };
        let columns = (usize::from(dates.is_some())..body[0].len()).map(column).collect();
        Self { columns, dates, source_rows: (skipped + 1..=rows.len()).collect(), ends_may_be_blank: true, notes }
            .arrange(options)
    }

    /// Applies `columns`, `from` and `to`.
    fn arrange(mut self, options: &Options) -> Result<Self> {
        if let Some(names) = options.words(&keys::COLUMNS) {
            let (given, width) = (names.len(), self.columns.len());
            ensure!(given == width, Argument, "option columns has {given} names, but the data have {width} columns");
            self.columns.iter_mut().zip(names).for_each(|(column, name)| column.name = name);
        }
        let mut rows = 0..self.rows();
        if let Some(text) = options.text(&keys::FROM) {
            let (dates, from) = self.dates_and("option from", text)?;
            rows.start = dates.partition_point(|date| *date < from);
        }
        if let Some(text) = options.text(&keys::TO) {
            rows.end = self.rows_by("option to", text)?;
        }
        ensure!(!rows.is_empty(), Data, "no rows lie between the options from and to");
        Ok(Self { notes: self.notes.clone(), ..self.slice(rows) })
    }

    fn dates_and(&self, name: &str, text: &str) -> Result<(&[Date], Date)> {
        let dates = self.dates().ok_or_else(|| error!(Argument, "{name} needs data with a column of dates"))?;
        let date =
            Date::parse(text).ok_or_else(|| error!(Argument, "{name} must be like 1987, 1987-10 or 1987-10-19"))?;
        Ok((dates, date))
    }

    /// The number of rows dated in or before the period in `text`, which the argument `name` gave.
    pub fn rows_by(&self, name: &str, text: &str) -> Result<usize> {
        let (dates, end) = self.dates_and(name, text)?;
        Ok(dates.partition_point(|date| date.is_by(end)))
    }

    /// Some of the rows, as for a sub-period. What is read from them is not noted.
    pub fn slice(&self, rows: Range<usize>) -> Self {
        let source_rows = self.source_rows[rows.clone()].to_vec();
        let column = |column: &Column| Column {
            name: column.name.clone(),
            values: column.values[rows.clone()].to_vec(),
            text: column.text.clone().filter(|(row, _)| source_rows.contains(row)),
        };
        Self {
            columns: self.columns.iter().map(column).collect(),
            dates: self.dates().map(|dates| dates[rows.clone()].to_vec()),
            source_rows,
            ends_may_be_blank: self.ends_may_be_blank,
            notes: Notes::default(),
        }
    }

    pub fn rows(&self) -> usize {
        self.source_rows.len()
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// A row for a message: `row 382 (1987-10)`.
    pub fn place(&self, row: usize) -> String {
        let number = self.source_rows[row];
        self.dates().map_or(format!("row {number}"), |dates| format!("row {number} ({})", dates[row]))
    }

    /// The name of a result's column of [`Frame::label`]s.
    pub fn label_name(&self) -> &'static str {
        if self.dates.is_some() { "date" } else { "observation" }
    }

    /// A row for a result: its date, or its position from 1.
    pub fn label(&self, row: usize) -> Cell {
        match self.dates().map(|dates| dates[row]) {
            Some(date) if date.month == 0 => f64::from(date.year).into(),
            Some(date) => date.to_string().into(),
            None => (row + 1).into(),
        }
    }

    /// The option if given, else what the dates show, else the default.
    pub fn periods_per_year(&self, options: &Options, default: f64) -> Result<f64> {
        if let Some(given) = options.optional_number(&keys::PERIODS_PER_YEAR)? {
            return keys::periods_per_year(given);
        }
        let Some([first, .., last]) = self.dates() else { return Ok(default) };
        let rate = (self.rows() - 1) as f64 / (last.in_years() - first.in_years());
        let usual =
            [1.0, 2.0, 4.0, 12.0, 52.0, 252.0, 365.0].into_iter().find(|usual| (rate / usual - 1.0).abs() < 0.15);
        usual.ok_or_else(|| error!(Data, "the dates show no usual frequency; give the option periods_per_year"))
    }

    /// Gives these names to the first columns of data that have no header.
    pub fn or_named(&self, names: &[&str]) -> Self {
        let mut frame = self.clone();
        if frame.columns.iter().all(|column| column.name.is_empty()) {
            frame.columns.iter_mut().zip(names).for_each(|(column, name)| column.name = (*name).into());
        }
        frame
    }

    /// The column with the first of these names that the data have. A `_pct` at the end of its name is ignored.
    pub fn find(&self, names: &[&str]) -> Option<&Column> {
        names
            .iter()
            .find_map(|name| self.columns.iter().find(|c| c.name == *name || c.name.trim_end_matches("_pct") == *name))
    }

    pub fn require(&self, names: &[&str]) -> Result<&Column> {
        self.find(names).ok_or_else(|| {
            let known: Vec<&str> =
                self.columns.iter().map(|c| c.name.as_str()).filter(|name| !name.is_empty()).collect();
            let remedy = if known.is_empty() {
                "add a header row or the option columns".into()
            } else {
                suggest(names[0], known)
            };
            error!(Data, "the data have no column {}; {remedy}", list(names.iter().map(|name| quoted(name)), "or"))
        })
    }

    /// The column's numbers, with NaN for its gaps. Text and infinities are errors.
    pub fn with_gaps<'a>(&self, column: &'a Column) -> Result<&'a [f64]> {
        if let Some((row, text)) = &column.text {
            fail!(Data, "row {row} of {} holds the text {}, not a number", column.title(), quoted(text));
        }
        if let Some(row) = column.values.iter().position(|value| value.is_infinite()) {
            fail!(Data, "{} of {} is infinite", self.place(row), column.title());
        }
        Ok(&column.values)
    }

    /// The column's numbers, which must fill every row.
    pub fn complete(&self, column: &Column) -> Result<Series> {
        self.unbroken(column, 0..self.rows())
    }

    /// The column's numbers from its first to its last, with no gap between.
    pub fn span(&self, column: &Column) -> Result<Series> {
        let values = self.with_gaps(column)?;
        let first = values.iter().position(|value| !value.is_nan());
        let last = values.iter().rposition(|value| !value.is_nan());
        let (first, last) = first.zip(last).ok_or_else(|| error!(Data, "{} holds no numbers", column.title()))?;
        self.unbroken(column, first..last + 1)
    }

    fn unbroken(&self, column: &Column, rows: Range<usize>) -> Result<Series> {
        let values = self.with_gaps(column)?;
        if let Some(row) = rows.clone().find(|&row| values[row].is_nan()) {
            fail!(
                Data,
                "{} of {} is missing (blank or NaN); fill it in or leave the row out",
                self.place(row),
                column.title()
            );
        }
        let period =
            self.dates().map_or(String::new(), |dates| format!(", {} to {}", dates[rows.start], dates[rows.end - 1]));
        self.notes.add(format!("read {}: {} rows{period}", column.title(), rows.len()));
        Ok(Series { first_row: rows.start, values: values[rows].to_vec() })
    }
}

impl Column {
    /// The column for a message.
    pub fn title(&self) -> String {
        if self.name.is_empty() { "the data".into() } else { format!("column {}", quoted(&self.name)) }
    }
}
