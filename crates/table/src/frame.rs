//! Numeric columns with names and dates, oldest row first: what the mathematics is given in place of cells.

use super::frequency::Frequency;
use super::{Cell, Column, Date, Key, Notes, Options, Series, keys, quoted, spelling};
use esgkit_numerics::{Result, limits};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Frame {
    pub columns: Vec<Column>,
    pub dates: Option<Vec<Date>>,
    pub frequency: Option<Frequency>,
    /// Each row's number in the user's range or file, from 1.
    pub source_rows: Vec<usize>,
    /// What the user calls a row: "column", if the data run across a sheet.
    pub row_word: &'static str,
    /// A range may be longer than its data; a C array may not.
    pub ends_may_be_blank: bool,
    pub skips_gaps: bool,
    /// Whether the cells came from a sheet whose number formats are not known.
    pub hides_formats: bool,
    /// Whether a row is listed only when a value changes.
    pub lists_changes: bool,
    /// Whether the option `column` named a group, such as a ticker, whose columns are all that is left.
    pub is_one_group: bool,
    /// The periods in a year of a C array, as the header states them. Such an array holds decimals, and any returns in it
    /// are log returns, unless an option says otherwise.
    pub array_frequency: Option<f64>,
    /// What to ask before the rows of an undated table are taken for one series, if labels part them into several.
    pub splice_question: Option<Arc<str>>,
    /// How its columns are to be read: which one, in what units and how often.
    pub options: Options,
    pub notes: Notes,
}

impl Frame {
    /// Row-major numbers from a C array, a row to a month.
    pub fn from_numbers(numbers: &[f64], width: usize, options: &Options) -> Result<Self> {
        ensure!(width > 0 && numbers.len() >= width, Data, "the data are empty");
        let rows = numbers.len() / width;
        Self::make_room(rows, width)?;
        let column = |j| Column::new("", numbers[j..].iter().step_by(width).take(rows).copied().collect());
        let mut frame = Self::undated((0..width).map(column).collect(), (1..=rows).collect(), options.notes.clone());
        frame.array_frequency = Some(12.0);
        frame.name_columns(options)?;
        frame.arrange(options)
    }

    /// Prices from a C array, one to a trading day. Returns in their place have no usual frequency.
    pub fn from_daily_prices(prices: &[f64], options: &Options) -> Result<Self> {
        let frame = Self::from_numbers(prices, 1, options)?;
        let are_prices = frame.stated_input()?.is_none_or(|input| input == "prices");
        Ok(Self { array_frequency: are_prices.then_some(252.0), ..frame })
    }

    pub fn undated(columns: Vec<Column>, source_rows: Vec<usize>, notes: Notes) -> Self {
        Self { columns, source_rows, row_word: "row", notes, ..Self::default() }
    }

    /// Checks the limits, and that there is memory for copies of the frame and for a method's working arrays.
    pub fn make_room(rows: usize, columns: usize) -> Result<()> {
        let cells = limits::TABLE_CELLS.check_product(&[limits::ROWS.check(rows)?, limits::COLUMNS.check(columns)?])?;
        limits::headroom(24 * cells + 200 * rows)
    }

    /// The frame's dates, and the date in `text`, which the argument `name` gave.
    pub(crate) fn dates_and_bound(&self, name: &str, text: &str) -> Result<(&[Date], Date)> {
        let dates = self.dates().ok_or_else(|| error!(Argument, "{name} needs data with a column of dates"))?;
        let date = spelling::unambiguous(text)
            .ok_or_else(|| error!(Argument, "{name} must be like 1987, 1987-10 or 1987-10-19, not {}", quoted(text)))?;
        let from_1904 = text.trim().parse().ok().and_then(|serial| date.counted_from_1904(serial));
        let system = self.options.peek(&keys::DATE_SYSTEM);
        ensure!(from_1904.is_none() || system != Some("unknown"), Argument, "{}", keys::UNKNOWN_DATE_SYSTEM);
        Ok((dates, from_1904.filter(|_| system == Some("1904")).unwrap_or(date)))
    }

    /// The number of rows dated in or before the period in `text`, which the argument `name` gave.
    pub fn rows_by(&self, name: &str, text: &str) -> Result<usize> {
        let (dates, end) = self.dates_and_bound(name, text)?;
        Ok(dates.partition_point(|date| date.is_by(end)))
    }

    /// Some of the rows, as for a sub-period. What is read from them is not noted.
    pub fn slice(&self, rows: Range<usize>) -> Self {
        Self { notes: self.notes.aside(), ..self.select(rows) }
    }

    /// A frame of these rows, in this order.
    pub fn select(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        let column = |column: &Column| column.with_values(rows.clone().map(|row| column.values[row]).collect());
        Self {
            columns: self.columns.iter().map(column).collect(),
            dates: self.dates().map(|dates| rows.clone().map(|row| dates[row]).collect()),
            source_rows: rows.map(|row| self.source_rows[row]).collect(),
            options: self.options.clone(),
            notes: self.notes.clone(),
            splice_question: self.splice_question.clone(),
            ..*self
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
        let word = self.row_word;
        let number = self.source_rows[row];
        self.dates().map_or(format!("{word} {number}"), |dates| format!("{word} {number} ({})", dates[row]))
    }

    /// The name of a result's column of [`Frame::label`]s.
    pub fn label_name(&self) -> &'static str {
        if self.dates.is_some() { "date" } else { "observation" }
    }

    /// A row for a result: its date, or its position from 1.
    pub fn label(&self, row: usize) -> Cell {
        self.dates().map_or((row + 1).into(), |dates| dates[row].to_cell())
    }

    /// The same data, with their columns read as these options say.
    pub fn read_as(self, options: &Options) -> Self {
        Self { options: options.clone(), ..self }
    }

    /// Whether the user gave this option.
    pub fn has_option(&self, key: &Key) -> bool {
        self.options.has(key)
    }

    /// The periods in a year, for a result that is in years. If nothing says, the user is asked.
    pub fn periods_per_year(&self) -> Result<f64> {
        Ok(self.known_periods_per_year()?.unwrap_or_else(|| {
            self.notes.ask(
                "the data have no dates, so say how often they were observed: give periods_per_year=12 for months, \
                 periods_per_year=52 for weeks or periods_per_year=252 for trading days",
            );
            12.0
        }))
    }

    /// The periods in a year, for a model that takes data of one frequency only, which undated rows then have.
    pub fn periods_per_year_or(&self, only: f64) -> Result<f64> {
        Ok(self.shown_periods_per_year()?.unwrap_or(only))
    }

    /// The periods in a year, if the user, the dates or the C header say.
    pub fn known_periods_per_year(&self) -> Result<Option<f64>> {
        Ok(self.shown_periods_per_year()?.or(self.array_frequency))
    }

    /// The periods in a year, if the user or the dates plainly say. It does not count the option as used.
    pub(crate) fn peek_periods_per_year(&self) -> Option<f64> {
        let shown = || self.frequency?.periods_per_year(self.dates()?);
        self.options.peek(&keys::PERIODS_PER_YEAR).and_then(|text| text.parse().ok()).or_else(shown)
    }

    /// The periods in a year by the option if it is given, or else as the dates show.
    fn shown_periods_per_year(&self) -> Result<Option<f64>> {
        let stated = keys::stated_periods_per_year(&self.options)?;
        let Some((dates, frequency)) = self.dates().zip(self.frequency).filter(|_| stated.is_none()) else {
            return Ok(stated);
        };
        ensure!(
            !self.lists_changes,
            Data,
            "the data list a value only when it changes; give frequency=monthly, quarterly or annual"
        );
        let usual = frequency.periods_per_year(dates).map(Some);
        usual.ok_or_else(|| error!(Data, "the dates show no usual frequency; give the option periods_per_year"))
    }

    /// Gives these names to the first columns of data that have no header.
    pub fn or_named(&self, names: &[&str]) -> Self {
        let mut frame = self.clone();
        if frame.columns.iter().all(|column| column.name.is_empty()) {
            frame.columns.iter_mut().zip(names).for_each(|(column, name)| column.stem = (*name).into());
            frame.columns.iter_mut().for_each(|column| column.name.clone_from(&column.stem));
        }
        frame
    }

    /// The column's numbers, with NaN for its gaps. Text, infinities and missing periods are errors.
    pub fn with_gaps<'a>(&self, column: &'a Column) -> Result<&'a [f64]> {
        let values = self.numbers(column)?;
        let Some(rows) = column.filled_rows() else { return Ok(values) };
        self.require_unbroken(rows.clone())?;
        self.note_reading(&column.title(), rows);
        Ok(values)
    }

    /// Refuses a missing period among these rows, unless the user accepts it.
    pub fn require_unbroken(&self, rows: Range<usize>) -> Result<()> {
        let Some(gap) = self.first_break(rows) else { return Ok(()) };
        ensure!(self.skips_gaps, Data, "{gap}; mend the data, keep to one side with from or to, or give gaps=skip");
        self.notes.add(gap);
        Ok(())
    }

    /// The column's numbers and gaps, whatever the dates.
    pub fn numbers<'a>(&self, column: &'a Column) -> Result<&'a [f64]> {
        column.option.get();
        if let Some(flaw) = &column.flaw {
            fail!(Data, "{} {flaw}", column.title());
        }
        column.question.iter().for_each(|question| self.notes.ask(format!("{} {question}", column.title())));
        if let Some(row) = column.values.iter().position(|value| value.is_infinite()) {
            fail!(Data, "{} of {} {}", self.place(row), column.title(), column.fault(self.source_rows[row]));
        }
        Ok(&column.values)
    }

    /// Describes the first step between these rows that does not fit the frequency.
    pub(crate) fn first_break(&self, rows: Range<usize>) -> Option<String> {
        let (dates, frequency) = self.dates().zip(self.frequency)?;
        let mut breaks = (rows.start + 1..rows.end).filter(|&row| !frequency.fits(dates[row - 1], dates[row]));
        let row = breaks.next()?;
        let from = self.place(row - 1);
        let to = self.place(row);
        let name = frequency.name();
        let others = match breaks.count() {
            0 => String::new(),
            count => format!(", the first of {}", count + 1),
        };
        Some(format!("the {name} dates have a gap or an uneven step from {from} to {to}{others}"))
    }

    /// Tells the user which rows and period were read.
    pub(crate) fn note_reading(&self, what: &str, rows: Range<usize>) {
        let period = match self.dates() {
            Some(dates) => format!(", {} to {}", dates[rows.start], dates[rows.end - 1]),
            None => ", no dates".into(),
        };
        let frequency = self.frequency.map_or(String::new(), |frequency| format!(", {}", frequency.name()));
        self.notes.add(format!("read {what}: {} rows{period}{frequency}", rows.len()));
    }

    /// The column's numbers, which must fill every row.
    pub fn complete(&self, column: &Column) -> Result<Series> {
        self.unbroken(column, 0..self.rows())
    }

    /// The column's numbers from its first to its last, with no gap between.
    pub fn span(&self, column: &Column) -> Result<Series> {
        self.numbers(column)?;
        self.unbroken(column, column.filled_rows().ok_or_else(|| error!(Data, "{} holds no numbers", column.title()))?)
    }

    fn unbroken(&self, column: &Column, rows: Range<usize>) -> Result<Series> {
        let values = self.with_gaps(column)?;
        if let Some(row) = rows.clone().find(|&row| values[row].is_nan()) {
            let remedy = if self.skips_gaps { "leave the row out" } else { "leave such rows out with gaps=skip" };
            fail!(Data, "{} of {} is missing (blank or NaN); fill it in, or {remedy}", self.place(row), column.title());
        }
        Ok(Series { first_row: rows.start, values: values[rows].to_vec() })
    }
}
