//! Dates written as numbers that could each be something else, and so can be read only as a whole column.

use super::calendar::is_date_name;
use esgkit_table::Date;
use esgkit_table::frequency::regularity;

/// The serial number of 1970-01-01, from which Unix counts its seconds.
const UNIX_EPOCH: f64 = 25_569.0;

/// The dates in the one way of numbering them that makes a calendar of this column.
pub fn read(numbers: &[f64], name: &str) -> Option<Vec<Date>> {
    let all =
        |date: &dyn Fn(f64) -> Option<Date>| numbers.iter().map(|&number| date(number)).collect::<Option<Vec<_>>>();
    let regular = |date: &dyn Fn(f64) -> Option<Date>| all(date).filter(|dates| is_calendar(dates));
    if is_date_name(name) && numbers.first().is_some_and(|&first| unix_serial(first).is_some()) {
        return all(&|number| Date::from_serial(unix_serial(number)?));
    }
    // Serial numbers from before 1909 pass for years.
    if numbers.iter().any(|&n| n < 3000.0) && numbers.iter().any(|&n| n > 10_000.0) && !numbers.contains(&1.0) {
        return regular(&Date::from_serial);
    }
    let says_quarters = name.starts_with('q') || name.starts_with("yyyyq");
    let has_fraction = numbers.iter().any(|number| number.fract() != 0.0);
    // Up to four such numbers could as well be days in the 1950s.
    regular(&|number| quarter(number, 10.0))
        .filter(|dates| says_quarters || dates.len() > 4)
        .or_else(|| regular(&|number| quarter(number, 100.0)).filter(|_| says_quarters))
        .or_else(|| regular(&shiller_month))
        .or_else(|| regular(&month_then_year))
        .or_else(|| regular(&|number| quarter(10.0 * number, 10.0)).filter(|dates| dates.len() > 4))
        .or_else(|| fractions_of_years(numbers).filter(|dates| has_fraction && dates.len() > 3))
}

/// Whether dates are regular, apart from repeats. A long table repeats each date for every series.
fn is_calendar(dates: &[Date]) -> bool {
    let mut distinct = dates.to_vec();
    distinct.dedup();
    regularity(&distinct) >= 0.9
}

/// The serial number of a Unix time in seconds or milliseconds, from 1973 to 2096.
pub fn unix_serial(number: f64) -> Option<f64> {
    let seconds = if number >= 1e11 { number / 1000.0 } else { number };
    (1e8..4e9).contains(&seconds).then_some(UNIX_EPOCH + seconds / 86_400.0)
}

/// Reads a quarter such as Goyal's 19901, in which the year is multiplied by `scale`.
pub fn quarter(number: f64, scale: f64) -> Option<Date> {
    let whole = Some(number.round()).filter(|whole| (number - whole).abs() < 1e-6)?;
    let year = (whole / scale).floor();
    let quarter = whole % scale;
    let date = Date { year: year as i32, month: 3 * quarter as u32, day: 0 };
    ((1600.0..2200.0).contains(&year) && (1.0..=4.0).contains(&quarter)).then_some(date)
}

/// Reads a month such as 1871.01, in which October is 1871.1.
fn shiller_month(number: f64) -> Option<Date> {
    let hundredths = (100.0 * number).round();
    Date::from_number(hundredths).filter(|date| date.precision() == 2 && (100.0 * number - hundredths).abs() < 1e-6)
}

/// Reads a month such as 01.1871, which a file's reader takes for 1.1871.
fn month_then_year(number: f64) -> Option<Date> {
    let digits = (10_000.0 * number).round() as u32;
    let date = Date { year: (digits % 10_000) as i32, month: digits / 10_000, day: 0 };
    date.valid().filter(|date| date.month > 0 && (1800..2200).contains(&date.year))
}

/// Reads R's 1990.25, or Shiller's 1871.04 for the middle of January, in unbroken months or quarters.
fn fractions_of_years(numbers: &[f64]) -> Option<Vec<Date>> {
    // A tenth of a month makes up for rounding to two decimals.
    let month = |number: &f64| (1600.0..2200.0).contains(number).then(|| (12.0 * number + 0.1) as i32);
    let months: Vec<i32> = numbers.iter().map(month).collect::<Option<_>>()?;
    let step = months.get(1)? - months[0];
    let date = |&month: &i32| Date::of_months(month - month % step.abs() + step.abs() - 1);
    ([1, 3].contains(&step.abs()) && months.windows(2).all(|pair| pair[1] - pair[0] == step))
        .then(|| months.iter().map(date).collect())
}
