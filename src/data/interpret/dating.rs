//! Finds the dates of a table, and settles their order and their century.

use super::calendar::{COUNTERS, are_surely_dates, is_date_name, is_day_name, precision, spelling_of};
use super::grid::Grid;
use crate::data::class::{Class, plain_number};
use crate::data::column::tidy_name;
use crate::data::frequency::regularity;
use crate::data::spelling::{self, Order, Spelling};
use crate::data::{Cell, Date, Notes, Options, keys, quoted, suggest};
use crate::error::Result;

/// The last year that two digits stand for.
const LATEST_SHORT_YEAR: i32 = 2049;

/// The rows of a table, and the name of each of its columns.
pub struct Dating<'a> {
    pub grid: &'a Grid<'a>,
    pub rows: &'a [usize],
    pub columns: &'a [(usize, String)],
    pub options: &'a Options,
    pub notes: &'a Notes,
}

impl Dating<'_> {
    /// The columns that hold the dates: none, one, or a year's and those of its parts.
    pub fn date_columns(&self) -> Result<Vec<usize>> {
        let named = |wanted: &str| self.columns.iter().find(|(_, name)| name == wanted).map(|&(column, _)| column);
        if let Some((_, name)) = self.options.prefixed_texts(&keys::RENAME).iter().find(|(name, _)| *name == "date") {
            let (name, known) = (tidy_name(name), self.columns.iter().take(50).map(|(_, name)| name.as_str()));
            let column = named(&name);
            ensure!(
                column.is_some() || name == "none",
                Data,
                "the data have no column {}; {}",
                quoted(&name),
                suggest(&name, known)
            );
            return Ok(column.into_iter().collect());
        }
        let first = |test: &dyn Fn(usize, &str) -> bool| {
            self.columns.iter().find(|(column, name)| test(*column, name)).map(|&(column, _)| vec![column])
        };
        let in_parts = || {
            let year = named("year").filter(|&year| self.mostly(year, |cell| precision(cell) == Some(1)))?;
            let is_part = |&column: &usize| self.mostly(column, |cell| part(cell).is_some());
            let month = named("month").or(named("quarter")).filter(is_part)?;
            Some([year, month].into_iter().chain(named("day").filter(is_part)).collect())
        };
        let is_unlabelled = |column: usize, name: &str| {
            column == self.columns[0].0
                && self.columns.len() > 1
                && !COUNTERS.contains(&name)
                && are_surely_dates(self.cells(column))
        };
        let found = first(&|column, name| is_day_name(name) && !self.counts_up(column))
            .or_else(in_parts)
            .or_else(|| first(&|column, _| self.is_in_words(column)))
            .or_else(|| first(&|column, name| is_date_name(name) && self.is_period(column)))
            .or_else(|| first(&is_unlabelled))
            .or_else(|| first(&|column, name| is_date_name(name) && self.may_hide_the_order(column)));
        Ok(found.unwrap_or_default())
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().map(move |&row| self.grid.cell(row, column)).filter(|cell| !cell.is_blank())
    }

    fn mostly(&self, column: usize, test: impl Fn(&Cell) -> bool) -> bool {
        2 * self.cells(column).filter(|cell| test(cell)).count() > self.cells(column).count()
    }

    pub fn is_in_words(&self, column: usize) -> bool {
        2 * self.rows.iter().filter(|&&row| self.grid.classes(row)[column] == Class::Date).count()
            > self.cells(column).count()
    }

    /// Whether a column is a clock that rises but is no calendar, such as 0, 1, 2 or 1990.25, 1990.5.
    fn counts_up(&self, column: usize) -> bool {
        let Some(numbers) = self.cells(column).map(plain_number).collect::<Option<Vec<f64>>>() else { return false };
        let is_calendar =
            numbers.iter().all(|&number| Date::from_number(number).is_some()) || numbers_as_dates(&numbers).is_some();
        numbers.is_sorted() && (numbers.is_empty() || !is_calendar)
    }

    /// Whether a column such as `year` or `month` holds dates, and not a count from the start of a projection.
    fn is_period(&self, column: usize) -> bool {
        let is_date = |cell: &Cell| precision(cell).is_some();
        let is_count = |cell: &Cell| plain_number(cell).is_some_and(|n| n < 1000.0 || n < 3000.0 && n.fract() != 0.0);
        self.mostly(column, is_date) && !self.cells(column).any(is_count)
    }

    /// Whether a column seems to hold dates in an unknown form. To ignore it could be to read a series backwards.
    fn may_hide_the_order(&self, column: usize) -> bool {
        let has_year = |cell: &Cell| {
            cell.to_string()
                .split(|sign: char| !sign.is_ascii_digit())
                .any(|run| run.len() == 4 && ("1600".."2200").contains(&run))
        };
        let is_late = |cell: &Cell| cell.number().is_none_or(|number| number > 1000.0) && has_year(cell);
        !self.counts_up(column) && self.mostly(column, is_late)
    }

    /// One date for each row.
    pub fn dates(&self, columns: &[usize]) -> Result<Vec<Date>> {
        let column = columns[0];
        let cell = |row: usize| self.grid.cell(row, column);
        let numbers: Option<Vec<f64>> = self.rows.iter().map(|&row| plain_number(cell(row))).collect();
        if let Some(dates) = numbers.filter(|_| columns.len() == 1).and_then(|numbers| numbers_as_dates(&numbers)) {
            return Ok(dates);
        }
        let spell = |&row: &usize| {
            let spelling = if columns.len() == 1 { spelling_of(cell(row)) } else { self.joined(row, columns) };
            spelling.ok_or_else(|| self.no_date(row, columns))
        };
        let spellings = self.rows.iter().map(spell).collect::<Result<Vec<_>>>()?;
        let dates = self.settle_order(&spellings, columns)?;
        if let Some(at) = dates.iter().position(|date| date.precision() != dates[0].precision()) {
            let (first, other) = (self.grid.place(self.rows[0]), self.grid.place(self.rows[at]));
            fail!(
                Data,
                "{first} is dated {} but {other} is dated {}; keep tables of different frequency apart",
                dates[0],
                dates[at]
            );
        }
        Ok(dates)
    }

    fn joined(&self, row: usize, columns: &[usize]) -> Option<Spelling> {
        let year =
            Date::from_number(plain_number(self.grid.cell(row, columns[0]))?).filter(|date| date.month == 0)?.year;
        let is_quarter = self.columns.iter().any(|(column, name)| *column == columns[1] && name == "quarter");
        let month = part(self.grid.cell(row, columns[1]))? * if is_quarter { 3 } else { 1 };
        let day = columns.get(2).map_or(Some(0), |&column| part(self.grid.cell(row, column)))?;
        Some(Date { year, month, day }.into())
    }

    fn no_date(&self, row: usize, columns: &[usize]) -> crate::Error {
        let parts: Vec<String> = columns.iter().map(|&column| self.grid.cell(row, column).to_string()).collect();
        let (place, text) = (self.grid.place(row), parts.join(" "));
        let found =
            if text.trim().is_empty() { "no date".into() } else { format!("{}, which is not a date", quoted(&text)) };
        error!(
            Data,
            "{place} has {found}; write one such as 1987-10-19, remove it, or give column.date=none to ignore the dates"
        )
    }

    fn settle_order(&self, spellings: &[Spelling], columns: &[usize]) -> Result<Vec<Date>> {
        let no_date = |at: usize| self.no_date(self.rows[at], columns);
        let stated = self.options.optional_choice(&keys::DATE_ORDER)?.map(|order| match order {
            "day_first" => Order::Day,
            "month_first" => Order::Month,
            _ => Order::Year,
        });
        if stated.is_some() || !spellings.iter().any(|spelling| spelling.needs_order) {
            return read(spellings, stated.unwrap_or(Order::Day)).map_err(no_date);
        }
        let [by_day, by_month, by_year] = [Order::Day, Order::Month, Order::Year].map(|order| read(spellings, order));
        let is_regular = |dates: &Result<Vec<Date>, usize>| dates.as_ref().is_ok_and(|dates| regularity(dates) == 1.0);
        let regular = [&by_day, &by_month, &by_year].map(is_regular);
        let (order, dates) = match (by_day, by_month, regular) {
            (_, _, [false, false, true]) => ("year", by_year.map_err(no_date)?),
            (Err(day), Err(month), _) => return Err(no_date(day.max(month))),
            (Ok(dates), Err(_), _) => ("day", dates),
            (Err(_), Ok(dates), _) => ("month", dates),
            (Ok(dates), Ok(same), _) if dates == same => return Ok(dates),
            // Twelve dates could be the first days of one month, or the months of one year.
            (Ok(dates), _, [true, false, _]) if dates.len() > 12 => ("day", dates),
            (_, Ok(dates), [false, true, _]) if dates.len() > 12 => ("month", dates),
            (Ok(dates), Ok(others), _) => {
                let at = dates.iter().zip(&others).position(|(date, other)| date != other).unwrap_or(0);
                let (place, text) =
                    (self.grid.place(self.rows[at]), self.grid.cell(self.rows[at], columns[0]).to_string());
                fail!(
                    Data,
                    "the dates could be day-first or month-first: {} in {place} is {} or {}; give date_order=day_first or date_order=month_first",
                    quoted(&text),
                    dates[at],
                    others[at]
                );
            }
        };
        self.notes.add(format!("read the dates {order} first, the only order that fits them"));
        Ok(dates)
    }
}

/// A month, quarter or day in a column of its own.
fn part(cell: &Cell) -> Option<u32> {
    let number = cell.number().or_else(|| cell.text()?.trim().strip_prefix(['Q', 'q', 'M'])?.parse().ok());
    let number = number.filter(|number| number.fract() == 0.0 && (1.0..=31.0).contains(number));
    number.map(|number| number as u32).or_else(|| spelling::month(cell.text()?))
}

/// Columns that can be read only as a whole: Shiller's 1871.01, 01.1871, and serial numbers from before 1909.
fn numbers_as_dates(numbers: &[f64]) -> Option<Vec<Date>> {
    let as_month = |&number: &f64| {
        let hundredths = (100.0 * number).round();
        Date::from_number(hundredths).filter(|date| date.precision() == 2 && (100.0 * number - hundredths).abs() < 1e-6)
    };
    let as_month_first = |&number: &f64| {
        let digits = (10_000.0 * number).round() as u32;
        let date = Date { year: (digits % 10_000) as i32, month: digits / 10_000, day: 0 };
        date.valid().filter(|date| date.month > 0 && (1800..2200).contains(&date.year))
    };
    let all = |date: &dyn Fn(&f64) -> Option<Date>| numbers.iter().map(date).collect::<Option<Vec<_>>>();
    let is_early =
        numbers.iter().any(|&n| n < 3000.0) && numbers.iter().any(|&n| n > 10_000.0) && !numbers.contains(&1.0);
    let dates = if is_early {
        all(&|&number| Date::from_serial(number))
    } else {
        all(&as_month).or_else(|| all(&as_month_first))
    };
    dates.filter(|dates| regularity(dates) >= 0.9)
}

/// The dates in one order, or the position of the first that does not exist.
fn read(spellings: &[Spelling], order: Order) -> Result<Vec<Date>, usize> {
    let mut dates: Vec<Date> = spellings.iter().map(|spelling| spelling.in_order(order)).collect();
    let are_all_short = dates.iter().all(|date| date.year < 100);
    // Each short year takes the century that puts it nearest to the row before.
    let mut before = dates.iter().map(|date| date.year).find(|&year| year >= 100).unwrap_or(2000);
    for date in &mut dates {
        if date.year < 100 {
            date.year = before - 50 + (date.year - before + 50).rem_euclid(100);
        }
        before = date.year;
    }
    if let Some(latest) = dates.iter().map(|date| date.year).max().filter(|_| are_all_short) {
        let shift = 100 * (LATEST_SHORT_YEAR - latest).div_euclid(100);
        dates.iter_mut().for_each(|date| date.year += shift);
    }
    dates.iter().position(|date| date.valid().is_none()).map_or(Ok(dates), Err)
}
