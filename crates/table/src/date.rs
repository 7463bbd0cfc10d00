//! Dates as data give them: a year, a month or a day.

use crate::Cell;
use chrono::{Datelike, NaiveDate};
use std::fmt;
use std::ops::Range;

/// A year, a month of it, or a day of that. Parts that the data do not give are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub year: i32,
    pub month: u32,
    pub day: u32,
}

impl Date {
    /// Reads `1987`, `1987-10` or `1987-10-19`.
    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<u32> = text.trim().split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let part = |index: usize| parts.get(index).copied().unwrap_or(0);
        let date = Self { year: i32::try_from(part(0)).ok()?, month: part(1), day: part(2) };
        date.valid().filter(|_| parts.len() <= 3 && !parts.contains(&0))
    }

    /// A date as a number: 1987, 198710, 19871019, or a spreadsheet's serial number.
    pub fn from_number(number: f64) -> Option<Self> {
        let whole = number as u32;
        let is_whole = number.fract() == 0.0;
        let date = |year: u32, month, day| Self { year: year as i32, month, day };
        match whole {
            1000..=2999 if is_whole => Some(date(whole, 0, 0)),
            3000..=109_574 => Self::from_serial(number),
            150_001..=299_912 if is_whole && !whole.is_multiple_of(100) => date(whole / 100, whole % 100, 0).valid(),
            15_000_101..=29_991_231 if is_whole && !whole.is_multiple_of(100) => {
                date(whole / 10_000, whole / 100 % 100, whole % 100).valid()
            }
            _ => None,
        }
    }

    /// The day with a spreadsheet's serial number. Excel counts a 29 February 1900 that never was.
    pub fn from_serial(serial: f64) -> Option<Self> {
        let days = (1.0..109_575.0).contains(&serial).then_some(serial as i32 + i32::from(serial < 60.0))?;
        let day = NaiveDate::from_num_days_from_ce_opt(693_594 + days)?;
        Some(Self { year: day.year(), month: day.month(), day: day.day() })
    }

    /// The day that `number` is in a sheet that counts from 1904, if this date is that number read as a serial one.
    pub fn counted_from_1904(self, number: f64) -> Option<Self> {
        Self::from_serial(number + 1462.0).filter(|_| Self::from_serial(number) == Some(self))
    }

    /// The date, if it exists and its year has four digits.
    pub fn valid(self) -> Option<Self> {
        let is_whole = (1000..=9999).contains(&self.year) && (self.month > 0 || self.day == 0);
        (is_whole && self.first_day().is_some()).then_some(self)
    }

    /// How many of year, month and day are given.
    pub fn precision(self) -> usize {
        1 + usize::from(self.month > 0) + usize::from(self.day > 0)
    }

    /// The start of the period, in days from Monday 1 January of the year 1, which is day 1.
    pub fn in_days(self) -> i32 {
        self.first_day().map_or(0, |day| day.num_days_from_ce())
    }

    /// The first month of the period, counted from January of the year 0.
    pub fn in_months(self) -> i32 {
        12 * self.year + self.month.max(1) as i32 - 1
    }

    /// The inverse of [`Date::in_months`].
    pub fn of_months(months: i32) -> Self {
        Self { year: months / 12, month: months as u32 % 12 + 1, day: 0 }
    }

    pub(crate) fn days_to_month_end(self) -> u32 {
        self.first_day().map_or(0, |day| u32::from(day.num_days_in_month()) - day.day())
    }

    /// The date in a result: a number for a year, and otherwise text.
    pub(crate) fn to_cell(self) -> Cell {
        if self.month == 0 { f64::from(self.year).into() } else { self.to_string().into() }
    }

    fn first_day(self) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(self.year, self.month.max(1), self.day.max(1))
    }

    /// The start of the period as a year and its fraction, for charts and spacings.
    pub fn in_years(self) -> f64 {
        f64::from(self.year) + self.first_day().map_or(0.0, |day| f64::from(day.ordinal0()) / 365.25)
    }

    /// Whether this date falls in or before `period`.
    pub fn is_by(self, period: Date) -> bool {
        let end = |part: u32| if part == 0 { u32::MAX } else { part };
        self <= Date { year: period.year, month: end(period.month), day: end(period.day) }
    }
}

/// The rows of each run of consecutive dates that have the same `key`.
pub fn runs(dates: &[Date], key: &dyn Fn(&Date) -> i32) -> Vec<Range<usize>> {
    let mut end = 0;
    let rows_of = |run: &[Date]| {
        end += run.len();
        end - run.len()..end
    };
    dates.chunk_by(|a, b| key(a) == key(b)).map(rows_of).collect()
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.year)?;
        [self.month, self.day].iter().filter(|&&part| part != 0).try_for_each(|part| write!(f, "-{part:02}"))
    }
}
