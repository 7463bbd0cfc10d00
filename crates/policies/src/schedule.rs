//! A policy's dates, as steps of the model. Boundary `n` is the end of `n` steps, so boundary 0 is today.

use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};

/// Times this close are the same: a calendar's days miss twelfths of a year by as much.
const TWO_DAYS: f64 = 0.006;
/// Where steps are under a month, times are the same only within this share of a step.
const MAX_SHARE_OF_STEP: f64 = 0.07;

/// The regular dates of an event. Each falls on the nearest boundary.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Schedule {
    /// The time of the first date, in steps, which need not be whole.
    pub first: f64,
    /// The steps from one date to the next, which need not be whole.
    pub interval: f64,
    pub count: usize,
    /// The boundary of the last date, which is maturity's if the two are on one day.
    last: usize,
}

impl Schedule {
    /// The boundary of a date, counted from 0, or `usize::MAX` if there is no such date.
    #[inline(always)]
    pub fn boundary(&self, date: usize) -> usize {
        match date + 1 {
            number if number < self.count => (self.first + date as f64 * self.interval + 0.5) as usize,
            number if number == self.count => self.last,
            _ => usize::MAX,
        }
    }
}

/// A place in a schedule.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The number of dates that have passed.
    pub passed: usize,
    /// The boundary of the next date.
    pub next: usize,
}

impl Cursor {
    pub fn new(schedule: &Schedule) -> Self {
        Self { passed: 0, next: schedule.boundary(0) }
    }

    /// Moves past a date on this boundary, and says whether there was one.
    #[inline(always)]
    pub fn passes(&mut self, schedule: &Schedule, boundary: usize) -> bool {
        let is_due = self.next <= boundary;
        if is_due {
            self.passed += 1;
            self.next = schedule.boundary(self.passed);
        }
        is_due
    }
}

/// A policy's term and its time since issue.
#[derive(Clone, Copy)]
pub struct Timing {
    pub per_year: f64,
    /// The steps to maturity, of which the last may be short.
    pub steps: usize,
    /// The share of a whole step that the last one is.
    pub last_step: f64,
    /// Maturity, and the time from which anniversaries count, in steps from today.
    maturity: f64,
    origin: f64,
    tolerance: f64,
}

impl Timing {
    /// `origin` is issue, in years from today, or what stands for it.
    pub fn new(years: f64, origin: f64, per_year: usize) -> Result<Self> {
        let per_year = per_year as f64;
        let maturity = years * per_year;
        let tolerance = MAX_SHARE_OF_STEP.min(TWO_DAYS * per_year);
        let is_whole = (maturity - maturity.round()).abs() < tolerance.min(0.01 * maturity);
        let steps = if is_whole { maturity.round() } else { maturity.ceil() };
        Ok(Self {
            per_year,
            steps: limits::POLICY_STEPS.check(steps as usize)?,
            last_step: if is_whole { 1.0 } else { maturity + 1.0 - steps },
            maturity,
            origin: origin * per_year,
            tolerance,
        })
    }

    pub fn years(&self) -> f64 {
        (self.steps as f64 - 1.0 + self.last_step) / self.per_year
    }

    /// The dates so many steps apart that lie after one time, and by another.
    fn dates(&self, interval: f64, after: f64, by: f64) -> Schedule {
        let first = self.origin + interval * (((after - self.origin) / interval).floor() + 1.0);
        let count = (((by - first) / interval).floor() + 1.0).max(0.0);
        let last = first + (count - 1.0) * interval;
        let last = if last > self.maturity - self.tolerance { self.steps } else { (last + 0.5) as usize };
        Schedule { first, interval, count: count as usize, last }
    }

    /// The dates of an event every so many years, after a start and up to and at a stop, both in years from today.
    pub fn events(&self, name: &str, every: f64, start: f64, stop: f64) -> Result<Schedule> {
        let steps = every * self.per_year;
        // A month may be typed as 0.0833.
        let interval = if (steps - steps.round()).abs() < MAX_SHARE_OF_STEP { steps.round() } else { steps };
        ensure!(
            interval >= 1.0,
            Data,
            "its {name} needs more than the model's {} steps a year; give the model a higher periods_per_year",
            show(self.per_year)
        );
        let by = self.maturity.min(stop * self.per_year) + self.tolerance;
        Ok(self.dates(interval, start.max(0.0) * self.per_year + self.tolerance, by))
    }

    /// The dates of payments in advance for so many years, today's included.
    pub fn premiums(&self, per_year: f64, years: f64) -> Schedule {
        let by = self.maturity.min(years * self.per_year) - self.tolerance;
        self.dates(self.per_year / per_year, -self.tolerance, by)
    }

    /// The time, in steps, from which a payment is in the next policy year.
    pub fn next_anniversary(&self) -> f64 {
        self.dates(self.per_year, self.tolerance, 0.0).first - self.tolerance
    }
}
