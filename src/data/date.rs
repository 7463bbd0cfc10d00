//! Dates as data give them: a year, a month or a day.

use chrono::{Datelike, NaiveDate};
use std::fmt;

/// A year, a month of it, or a day of that. Parts that the data do not give are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub(crate) year: i32,
    pub(crate) month: u32,
    pub(crate) day: u32,
}

impl Date {
    /// Reads `1987`, `1987-10` or `1987-10-19`.
    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<u32> = text.trim().split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let part = |index: usize| parts.get(index).copied().unwrap_or(0);
        let date = Self { year: i32::try_from(part(0)).ok()?, month: part(1), day: part(2) };
        let valid = parts.len() <= 3 && !parts.contains(&0) && (1000..=9999).contains(&date.year);
        (valid && date.first_day().is_some()).then_some(date)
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

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.year)?;
        [self.month, self.day].iter().filter(|&&part| part != 0).try_for_each(|part| write!(f, "-{part:02}"))
    }
}
