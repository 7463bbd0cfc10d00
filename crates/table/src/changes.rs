//! A rate that is listed only when it changes, as central banks list theirs. Each value holds until the next.

use super::ambiguity::looks_like_returns;
use super::frequency::{Frequency, regularity};
use super::names::is_yield;
use super::{Column, Date, Frame, Options, keys};
use esgkit_numerics::Result;

/// The last month that has ended by the end of this day, month or year.
fn last_whole_month(date: Date) -> i32 {
    match date {
        Date { month: 0, .. } => date.in_months() + 11,
        Date { day: 1.., .. } if date.days_to_month_end() > 0 => date.in_months() - 1,
        _ => date.in_months(),
    }
}

/// Whether days are weeks or more apart and follow no calendar, not even one with gaps.
fn are_occasional(dates: &[Date]) -> bool {
    let all = |test: &dyn Fn(&Date) -> bool| dates.iter().all(test);
    let keeps_to_one_day = all(&|date| date.day <= 4)
        || all(&|date| date.days_to_month_end() <= 4)
        || all(&|date| date.day == dates[0].day);
    let is_sparse = !matches!(Frequency::of(dates), Some(Frequency::Daily | Frequency::Weekly));
    dates.len() > 3 && is_sparse && !keeps_to_one_day && regularity(dates) < 0.9
}

impl Frame {
    /// Settles whether the rows are changes: by `gaps=hold`, or by occasional dates on which rates nearly always move.
    pub(crate) fn recognise_changes(&mut self, options: &Options) -> Result<()> {
        let is_stated = options.choice(&keys::GAPS)? == "hold";
        ensure!(
            keys::resamples(options) || !is_stated,
            Argument,
            "option gaps=hold needs frequency=monthly, quarterly or annual"
        );
        let is_moving_rate = |column: &&Column| {
            let repeats = column.values.windows(2).filter(|pair| pair[0] == pair[1]).count();
            is_yield(&column.name) && 5 * repeats < column.values.len()
        };
        // The heading of the dates may have said so already.
        let is_headed_so = self.lists_changes && self.frequency.is_some_and(|found| found != Frequency::Daily);
        let is_shown = !options.has(&keys::GAPS)
            && !options.has(&keys::PERIODS_PER_YEAR)
            && self.dates().is_some_and(|dates| dates[0].day > 0)
            && (is_headed_so
                || self.dates().is_some_and(are_occasional) && self.columns_in_use().iter().all(is_moving_rate));
        self.lists_changes = is_stated || is_shown;
        if self.lists_changes && self.dates.is_some() {
            self.frequency = Some(Frequency::Irregular);
        }
        Ok(())
    }

    /// The values in force at the end of every period of so many months, up to the last row or to the option `to`.
    pub(crate) fn held_to_period_ends(&self, months: i32, end_month: i32, options: &Options) -> Result<Self> {
        let dates = self.dates().unwrap_or_default();
        let end = match options.text(&keys::TO) {
            Some(text) => self.dates_and_bound("option to", text)?.1,
            None => dates[dates.len() - 1],
        };
        let start = dates[0].in_months();
        let first = start + (end_month - 1 - start).rem_euclid(months);
        let ends: Vec<Date> = (first..=last_whole_month(end)).step_by(months as usize).map(Date::of_months).collect();
        ensure!(!ends.is_empty(), Data, "the data reach the end of no whole period; say how long they hold with to");
        Self::make_room(ends.len(), self.columns.len())?;
        let mut filled = self.clone();
        for column in &mut filled.columns {
            let is_returns = column.input().map_or(looks_like_returns(&column.values), |_| !column.is_level());
            if is_returns && !is_yield(&column.name) {
                column.flaw = Some("looks like returns, which do not hold from one period to the next".into());
            }
            for row in 1..column.values.len() {
                if column.values[row].is_nan() {
                    column.values[row] = column.values[row - 1];
                }
            }
            column.is_sampled = true;
        }
        let held = filled.select(ends.iter().map(|&end| dates.partition_point(|date| date.is_by(end)) - 1));
        let frequency = Frequency::Months(months);
        self.notes.add(format!(
            "took each of the {} rows to hold until the next, which gives {} {} rows",
            self.rows(),
            ends.len(),
            frequency.name()
        ));
        Ok(Self { dates: Some(ends), frequency: Some(frequency), lists_changes: false, ..held })
    }
}
