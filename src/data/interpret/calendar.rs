//! Whether names and cells look like dates, before any table is known.

use crate::data::class::{Class, plain_number};
use crate::data::column::tidy_name;
use crate::data::frequency::regularity;
use crate::data::spelling::{Order, Spelling};
use crate::data::{Cell, Date};

pub const DAY_NAMES: [&str; 7] = ["date", "dates", "datum", "fecha", "datetime", "timestamp", "caldt"];

pub const PERIOD_NAMES: [&str; 11] =
    ["month", "quarter", "year", "period", "time_period", "time", "day", "week", "yyyymm", "yyyymmdd", "month_end"];

/// Columns whose numbers may look like years or serial dates, and never are.
pub const COUNTERS: [&str; 12] =
    ["scenario", "step", "observation", "path", "id", "n", "row", "index", "strike", "spot", "close", "price"];

pub fn is_day_name(name: &str) -> bool {
    DAY_NAMES.contains(&name) || name.ends_with("_date") || name.starts_with("date_")
}

pub fn is_date_name(name: &str) -> bool {
    is_day_name(name) || PERIOD_NAMES.contains(&name)
}

pub fn spelling_of(cell: &Cell) -> Option<Spelling> {
    let in_words = cell.text().and_then(Spelling::parse);
    in_words.or_else(|| Date::from_number(plain_number(cell)?).map(Spelling::from))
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
    let (name, rest) = (tidy_name(&cells[0].to_string()), &cells[1..]);
    !COUNTERS.contains(&name.as_str()) && rest.len() > 2 && (rest.iter().all(is_date) || are_surely_dates(rest.iter()))
}
