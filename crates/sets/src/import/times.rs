//! From the times that files give to steps.

use super::keys::{INTERPOLATE, PERIODS_PER_YEAR, UNEVEN, VALUATION_DATE};
use super::vendors::Layout;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::names::tidy_name;
use esgkit_table::{Date, Options, keys, quoted, spelling};

/// What a heading says that times are counted in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unit {
    /// Times count steps, or years if some are not whole.
    Unstated,
    Months,
    Years,
    Dates,
}

impl Unit {
    /// The unit of a column of times, if this is the heading of one.
    pub fn of_heading(heading: &str) -> Option<Self> {
        Some(match tidy_name(heading).as_str() {
            "step" | "timestep" | "time_step" | "time" | "t" | "period" => Self::Unstated,
            "month" | "months" => Self::Months,
            "year" | "years" => Self::Years,
            "date" => Self::Dates,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Time {
    /// The bits of a number of some unit.
    Count(u64, Unit),
    /// A date, as the number of its month since the year 0. A year alone stands for its December.
    Month(i32),
}

fn month_of(date: Date) -> i32 {
    Date { month: if date.month == 0 { 12 } else { date.month }, ..date }.in_months()
}

fn date_in(text: &str) -> Option<Date> {
    text.parse().ok().and_then(Date::from_number).or_else(|| Date::parse(text)).or_else(|| spelling::unambiguous(text))
}

impl Time {
    fn of_count(count: f64, unit: Unit) -> Option<Self> {
        // Adding 0 makes one number of the two zeros.
        (count >= 0.0).then_some(Self::Count((count + 0.0).to_bits(), unit))
    }

    /// A field of a column of times. `value` is its number, if it is one.
    pub fn in_field(text: &str, value: Option<f64>, unit: Unit) -> Option<Self> {
        match value {
            // No projection has so many steps or years, so these are dates such as 202512 and 2025.
            Some(count) if unit == Unit::Dates || count > 150_000.0 || unit == Unit::Years && count >= 1900.0 => {
                Date::from_number(count).map(|date| Self::Month(month_of(date)))
            }
            Some(count) => Self::of_count(count, unit),
            None => date_in(text).map(|date| Self::Month(month_of(date))),
        }
    }

    /// A heading of a table with time across, such as `12`, `202512` or `year_3`.
    pub fn in_heading(text: &str, value: Option<f64>) -> Option<Self> {
        let labelled = || {
            let (word, count) = text.split_at(text.find(|character: char| character.is_ascii_digit())?);
            Self::in_field(count, Some(count.parse().ok()?), Unit::of_heading(word)?)
        };
        Self::in_field(text, value.filter(|value| !value.is_nan()), Unit::Unstated).or_else(labelled)
    }
}

/// The steps that the files' times stand for.
pub struct Steps {
    pub periods_per_year: f64,
    /// The step of each time, by its number.
    pub of_time: Vec<usize>,
}

/// The month of step 0, for files with dates.
fn first_month(times: &[Time], layout: Layout, options: &Options) -> Result<Option<i32>> {
    let months = times.iter().filter_map(|time| if let Time::Month(month) = time { Some(*month) } else { None });
    let Some(earliest) = months.clone().min() else { return Ok(None) };
    ensure!(
        months.count() == times.len(),
        Data,
        "the files give some times as dates and some as numbers; give one kind"
    );
    let Some(text) = options.text(&VALUATION_DATE) else {
        if layout != Layout::Keyed {
            let first = Date::of_months(earliest);
            options.notes.ask(format!(
                "the files have dates, and do not say which is the start; give valuation_date={first} if it is their first, or else its own date"
            ));
        }
        return Ok(Some(earliest));
    };
    let date = date_in(text)
        .ok_or_else(|| error!(Argument, "option valuation_date must be like 2025-12-31, not {}", quoted(text)))?;
    ensure!(
        month_of(date) <= earliest,
        Argument,
        "the files start in {}, before valuation_date",
        Date::of_months(earliest)
    );
    Ok(Some(month_of(date)))
}

impl Steps {
    pub fn new(times: &[Time], layout: Layout, options: &Options) -> Result<Self> {
        let first_month = first_month(times, layout, options)?;
        let has_fractions =
            times.iter().any(|time| matches!(time, Time::Count(bits, _) if f64::from_bits(*bits).fract() != 0.0));
        // Each time as a count, and how many of that count make a year, unless it counts steps.
        let measured = |time: &Time| match *time {
            Time::Month(month) => (f64::from(month - first_month.unwrap_or(0)), Some(12.0)),
            Time::Count(bits, unit) => (
                f64::from_bits(bits),
                match unit {
                    Unit::Months => Some(12.0),
                    Unit::Years => Some(1.0),
                    _ => has_fractions.then_some(1.0).or(layout.periods_per_year()),
                },
            ),
        };
        let implied = times.iter().filter_map(|time| measured(time).1).reduce(f64::max).filter(|_| !has_fractions);
        let given = options.optional_number(&PERIODS_PER_YEAR)?.map(keys::periods_per_year).transpose()?;
        let Some(periods_per_year) = given.or(implied) else {
            options.notes.ask("the files do not say how long a step is; give periods_per_year=12 for months, or periods_per_year=1 for years");
            return Ok(Self { periods_per_year: 1.0, of_time: (0..times.len()).collect() });
        };
        let step = |time: &Time| {
            let (count, per_year) = measured(time);
            let steps = per_year.map_or(count, |per_year| count * periods_per_year / per_year);
            ensure!(
                (steps - steps.round()).abs() < 0.01,
                Argument,
                "the files' time {} is {} steps with periods_per_year={}; give a frequency at which every time is a whole step",
                show(count),
                show((steps * 1e4).round() / 1e4),
                show(periods_per_year)
            );
            limits::STEPS.check(steps.round() as usize)
        };
        Ok(Self { periods_per_year, of_time: times.iter().map(step).collect::<Result<_>>()? })
    }

    /// The distinct steps after step 0, in order.
    pub fn held(&self) -> Vec<usize> {
        let mut steps: Vec<usize> = self.of_time.iter().copied().filter(|&step| step > 0).collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    }
}

/// Asks about a step that every scenario seems to lack. Steps that only grow longer are usual, but a return must be
/// known to span the whole of a longer one.
pub fn ask_about_gaps(steps: &[usize], has_returns: bool, options: &Options) -> Result<()> {
    let starts = [0].into_iter().chain(steps.iter().copied());
    let lengths: Vec<usize> = starts.zip(steps).map(|(from, to)| to - from).collect();
    let Some(longer) = lengths.windows(2).position(|pair| pair[0] != pair[1]) else { return Ok(()) };
    let suspect = lengths.windows(2).position(|pair| pair[0] > pair[1]).or(has_returns.then_some(longer + 1));
    let is_stated = options.flag(&UNEVEN)? || !has_returns && options.flag(&INTERPOLATE)?;
    if let Some(row) = suspect.filter(|_| !is_stated) {
        let from = steps[row] - lengths[row];
        let to = steps[row];
        options.notes.ask(format!(
            "no scenario has a step between {from} and {to}, though other steps are shorter; mend the files, or give uneven=true if none is missing"
        ));
    }
    Ok(())
}
