//! Resamples a frame to weeks, months, quarters or years: levels are taken at the end of each period, and returns compounded.

use super::ambiguity::looks_like_returns;
use super::date::runs;
use super::frequency::Frequency;
use super::names::is_dividend;
use super::{Column, Date, Frame, Options, keys, quoted, spelling};
use esgkit_numerics::Result;
use std::ops::Range;

/// The most days that a weekend and its holidays take from either end of a month.
const LONG_WEEKEND: u32 = 4;
/// The most days that the longest usual closure takes from either end of a month. It is believed only if the
/// series goes on after it.
const LONG_HOLIDAY: u32 = 10;

struct Period {
    /// Its first and last months, as [`Date::in_months`] counts them.
    first_month: i32,
    last_month: i32,
    rows: Range<usize>,
}

struct Resampling<'a> {
    dates: &'a [Date],
    source: Frequency,
    /// Whether the periods are weeks from Monday, which belong to no month.
    is_weekly: bool,
    periods: Vec<Period>,
}

/// A month, from 1, in which periods of so many `months` end. Monthly periods leave the option `month` unread.
fn end_month(months: i32, options: &Options) -> Result<i32> {
    if months == 1 {
        return Ok(12);
    }
    let Some(text) = options.text(&keys::MONTH) else { return Ok(12) };
    let month = text.parse().ok().or(spelling::month(text)).filter(|month| (1..=12).contains(month));
    Ok(month.ok_or_else(|| error!(Argument, "option month must be from 1 to 12, not {}", quoted(text)))? as i32)
}

impl Frame {
    /// Applies the options `frequency` and `month`.
    pub(crate) fn resample(self, options: &Options) -> Result<Self> {
        let wanted = options.optional_choice(&keys::FREQUENCY)?.or(options.has(&keys::MONTH).then_some("annual"));
        let Some(name) = wanted else { return Ok(self) };
        let Some((dates, source)) = self.dates().zip(self.frequency) else {
            fail!(Argument, "options frequency and month need data with a column of dates");
        };
        let too_sparse = || error!(Data, "the data are {}, so they cannot be made {name}", source.name());
        let months = match name {
            "daily" | "weekly" if name == source.name() => return Ok(self),
            "weekly" if source == Frequency::Daily => {
                return self.resampled_to(&Resampling::weeks(dates), Frequency::Weekly, options);
            }
            "daily" | "weekly" => return Err(too_sparse()),
            "monthly" => 1,
            "quarterly" => 3,
            _ => 12,
        };
        if self.lists_changes {
            return self.held_to_period_ends(months, end_month(months, options)?, options);
        }
        self.ask_about_uneven_dates();
        if let Frequency::Months(step) = source {
            if step > months {
                return Err(too_sparse());
            }
            if step == months && (months == 1 || dates[0].month == 0 || !options.has(&keys::MONTH)) {
                return Ok(self);
            }
        }
        let resampling = Resampling::new(dates, source, months, end_month(months, options)?);
        self.resampled_to(&resampling, Frequency::Months(months), options)
    }

    fn resampled_to(&self, resampling: &Resampling, frequency: Frequency, options: &Options) -> Result<Self> {
        let source = resampling.source;
        let name = frequency.name();
        let stated = if options.has(&keys::INPUT) { Some(self.return_column()?) } else { None };
        let column = |column: &Column| {
            let input = stated.filter(|(chosen, _)| std::ptr::eq(*chosen, column)).and_then(|(_, input)| input);
            self.resampled(column, input.or(column.input()), resampling)
        };
        let date = |period: &Period| match resampling.is_weekly {
            true => resampling.dates[period.rows.end - 1],
            false => Date::of_months(period.last_month),
        };
        let frame = Self {
            columns: self.columns.iter().map(column).collect(),
            dates: Some(resampling.periods.iter().map(date).collect()),
            frequency: Some(frequency),
            source_rows: resampling.periods.iter().map(|period| self.source_rows[period.rows.end - 1]).collect(),
            notes: self.notes.clone(),
            options: self.options.clone(),
            splice_question: None,
            ..*self
        };
        let in_use = frame.columns_in_use();
        let has_value = |&row: &usize| in_use.iter().any(|column| !column.values[row].is_nan());
        let Some((first, last)) = (0..frame.rows()).find(has_value).zip((0..frame.rows()).rfind(has_value)) else {
            fail!(
                Data,
                "the data reach the end of no whole period, so they cannot be made {name}; check the option month"
            );
        };
        self.notes.add(format!("resampled {} {} rows to {} {name} rows", self.rows(), source.name(), last + 1 - first));
        Ok(frame.select(first..last + 1))
    }

    fn resampled(&self, column: &Column, input: Option<&str>, resampling: &Resampling) -> Column {
        let flawed = |flaw: &str| Column { flaw: Some(flaw.into()), ..resampling.period_ends(column) };
        match input {
            Some("log_returns") => resampling.totals(column, |value| value, |sum| sum),
            Some("simple_returns") => match self.stated_unit(column) {
                Ok(unit) if unit.is_some() || !looks_like_percent(&column.values) => {
                    let unit = unit.unwrap_or(1.0);
                    let growth =
                        |value: f64| if value * unit > -1.0 { libm::log1p(value * unit) } else { f64::INFINITY };
                    resampling.totals(column, growth, |sum| libm::expm1(sum) / unit)
                }
                _ => flawed("cannot be compounded until its units are known; give units=percent or units=decimal"),
            },
            None if is_dividend(&column.name) => match self.options.peek(&keys::DIVIDENDS) {
                Some(kind) if keys::DIVIDENDS.choose(kind) == Some("per_period") => {
                    resampling.totals(column, |paid| paid, |sum| sum)
                }
                Some(_) => resampling.period_ends(column),
                None => self.with_question_if_sampled(resampling.period_ends(column)),
            },
            None if looks_like_returns(&column.values) => flawed(
                "looks like returns, which resampling must compound; name it with the option column, and give \
                 input=simple_returns or input=log_returns, or input=prices to take its last value in each period",
            ),
            None => self.with_question_if_sampled(resampling.period_ends(column)),
            _ => resampling.period_ends(column),
        }
    }
}

fn looks_like_percent(values: &[f64]) -> bool {
    let finite = || values.iter().filter(|value| value.is_finite());
    finite().any(|&value| value <= -1.0) || 10 * finite().filter(|value| value.abs() > 0.5).count() > finite().count()
}

fn days_from_monday(date: Date) -> i32 {
    (date.in_days() - 1).rem_euclid(7)
}

/// The runs of dates that share a last month, or any other number.
fn periods(dates: &[Date], months: i32, last_month: impl Fn(&Date) -> i32) -> Vec<Period> {
    let period = |rows: Range<usize>| {
        let last_month = last_month(&dates[rows.start]);
        Period { first_month: last_month + 1 - months, last_month, rows }
    };
    runs(dates, &last_month).into_iter().map(period).collect()
}

impl<'a> Resampling<'a> {
    fn new(dates: &'a [Date], source: Frequency, months: i32, end_month: i32) -> Self {
        let last_month = |date: &Date| date.in_months() + (end_month - 1 - date.in_months()).rem_euclid(months);
        Self { dates, source, is_weekly: false, periods: periods(dates, months, last_month) }
    }

    fn weeks(dates: &'a [Date]) -> Self {
        let periods = periods(dates, 0, |date| date.in_days() - days_from_monday(*date));
        Self { dates, source: Frequency::Daily, is_weekly: true, periods }
    }

    /// The days that an observation may lie from the edge of a month and still stand for it.
    fn slack(&self, is_at_edge_of_series: bool) -> u32 {
        match self.source {
            Frequency::Months(_) => 31,
            Frequency::Daily if is_at_edge_of_series => LONG_WEEKEND,
            _ if is_at_edge_of_series => 6,
            _ => LONG_HOLIDAY,
        }
    }

    /// The row of the column's last value in the period, if that is at the period's end.
    fn closing_row(&self, column: &Column, filled: &Range<usize>, period: &Period) -> Option<usize> {
        let row = period.rows.clone().rfind(|&row| !column.values[row].is_nan())?;
        let date = self.dates[row];
        if self.is_weekly {
            return (row + 1 < filled.end || days_from_monday(date) >= 4).then_some(row);
        }
        (date.in_months() == period.last_month && date.days_to_month_end() <= self.slack(row + 1 == filled.end))
            .then_some(row)
    }

    fn period_ends(&self, column: &Column) -> Column {
        let filled = column.filled_rows().unwrap_or_default();
        let value = |period| self.closing_row(column, &filled, period).map_or(f64::NAN, |row| column.values[row]);
        Column { is_sampled: true, ..column.with_values(self.periods.iter().map(value).collect()) }
    }

    /// Adds up the log growth in each period that the column covers from end to end.
    fn totals(&self, column: &Column, growth: impl Fn(f64) -> f64, finish: impl Fn(f64) -> f64) -> Column {
        let filled = column.filled_rows().unwrap_or_default();
        let total = |period: &Period| {
            self.closing_row(column, &filled, period)?;
            let dates = &self.dates[period.rows.clone()];
            let values = &column.values[period.rows.clone()];
            let starts_in_time = match self.source {
                _ if self.is_weekly => period.rows.start > filled.start || days_from_monday(dates[0]) == 0,
                Frequency::Months(step) => dates[0].in_months() < period.first_month + step,
                _ => {
                    let slack = self.slack(period.rows.start == filled.start);
                    dates[0].in_months() == period.first_month && dates[0].day <= slack + 1
                }
            };
            let is_whole = starts_in_time && dates.windows(2).all(|pair| self.source.fits(pair[0], pair[1]));
            (is_whole && !values.iter().any(|value| value.is_nan()))
                .then(|| finish(values.iter().map(|&value| growth(value)).sum()))
        };
        column.with_values(self.periods.iter().map(|period| total(period).unwrap_or(f64::NAN)).collect())
    }
}
