//! Whether names and cells look like dates, before any table is known.

use esgkit_table::class::{Class, plain_number};
use esgkit_table::frequency::regularity;
use esgkit_table::names::{has_word, is_among, tidy_name};
use esgkit_table::records::Field;
use esgkit_table::spelling::{self, Order, Spelling};
use esgkit_table::{Cell, Date};

const DAY_NAMES: [&str; 7] = ["date", "dates", "datum", "fecha", "datetime", "timestamp", "caldt"];

const PERIOD_NAMES: &str = "month quarter year period time_period time day week yyyy yyyyq yyyyqq yyyymm yyyymmdd \
                            month_end year_month yearmonth qtr jaar jahr année año maand monat mois";

/// Columns whose numbers may look like years or serial dates, and never are.
pub const COUNTERS: [&str; 12] =
    ["scenario", "step", "observation", "path", "id", "n", "row", "index", "strike", "spot", "close", "price"];

pub fn is_day_name(name: &str) -> bool {
    DAY_NAMES.contains(&name) || name.ends_with("_date") || name.starts_with("date_")
}

pub fn is_date_name(name: &str) -> bool {
    is_day_name(name) || is_among(name, PERIOD_NAMES)
}

pub fn spelling_of(cell: &Cell) -> Option<Spelling> {
    let in_words = cell.text().and_then(Spelling::parse);
    // The World Bank's DataBank writes "1990 [YR1990]".
    let number = || plain_number(cell).or_else(|| cell.text()?.split_once("[YR")?.0.trim().parse().ok());
    in_words.or_else(|| Date::from_number(number()?).map(Spelling::from))
}

/// What one date stands for, from the longest to the shortest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Period {
    Year,
    Quarter,
    Month,
    Day,
}

pub fn period_and_year(cell: &Cell) -> Option<(Period, i32)> {
    let spelling = spelling_of(cell)?;
    let date = spelling.in_order(Order::Day);
    let period = match date.precision() {
        1 => Period::Year,
        2 if spelling.is_quarter => Period::Quarter,
        2 => Period::Month,
        _ => Period::Day,
    };
    Some((period, date.year))
}

/// A month, quarter or day in a cell of its own: `3`, `Mar`, `M03` or `Q3`.
pub fn part(cell: &Cell) -> Option<u32> {
    let number = cell.number().or_else(|| cell.text()?.trim().strip_prefix(['Q', 'q', 'M'])?.parse().ok());
    let number = number.filter(|number| number.fract() == 0.0 && (1.0..=31.0).contains(number));
    number.map(|number| number as u32).or_else(|| spelling::month(cell.text()?))
}

pub fn is_quarter(cell: &Cell) -> bool {
    cell.text().is_some_and(|text| text.trim().starts_with(['Q', 'q']))
}

/// How many of year, month and day a cell gives, if it could be a date.
pub fn precision(cell: &Cell) -> Option<usize> {
    spelling_of(cell).map(|spelling| spelling.in_order(Order::Day).precision())
}

/// Whether numbers that no heading calls dates are too regular to be anything else.
pub fn are_surely_dates<'a>(cells: impl Iterator<Item = &'a Cell>) -> bool {
    let date = |cell| {
        let date = Date::from_number(plain_number(cell).filter(|number| number.fract() == 0.0)?)?;
        (if date.day > 0 { 1920..2100 } else { 1600..2200 }).contains(&date.year).then_some(date)
    };
    cells.map(date).collect::<Option<Vec<_>>>().is_some_and(|dates| dates.len() > 2 && regularity(&dates) >= 0.9)
}

/// Whether a table's top row holds its dates, perhaps after a name.
pub fn is_row_of_dates(cells: &[Cell]) -> bool {
    let is_date = |cell: &Cell| cell.text().is_some_and(|text| Class::of_text(text) == Class::Date);
    let name = tidy_name(&cells[0].to_string());
    let rest = &cells[1..];
    !COUNTERS.contains(&name.as_str()) && rest.len() > 2 && (rest.iter().all(is_date) || are_surely_dates(rest.iter()))
}

/// Whether a field holds days, by its first cell. Numbers count only under a name that says so, and from 1954.
pub fn holds_days(field: &Field) -> bool {
    let is_named = has_word(field.name(), &["date", "expiry", "expiration", "exdate", "maturity"]);
    let is_serial = |number: f64| number > 20_000.0 && is_named && !field.name().contains("days");
    field.filled().next().is_some_and(|cell| precision(cell) == Some(3) && plain_number(cell).is_none_or(is_serial))
}
