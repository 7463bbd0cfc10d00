//! Small changes to a table, a model and an option, each meant to leave the input valid.

use crate::catalogue::examples::Example;
use crate::support::body;
use esgkit::internal::{Key, Kind};
use esgkit::{Cell, Table};

/// Values for an option that has neither choices nor a default. Most options accept one of them.
const GUESSES: [&str; 3] = ["2", "0.03", "2012"];

/// The table with each column changed in turn, under that column's name.
pub fn of_columns(table: &Table) -> Vec<(String, Table)> {
    let first = usize::from(table.row(0).iter().any(|cell| cell.text().is_some()));
    let of_column = |column: usize| {
        let cells: Vec<&Cell> = (first..table.rows()).map(|row| &table.row(row)[column]).collect();
        let is_whole = cells.iter().filter_map(|cell| cell.number()).all(|value| value.fract() == 0.0);
        let is_constant = cells.iter().all(|&cell| cell == cells[0]);
        let mut changed = table.cells().to_vec();
        for (row, cell) in cells.iter().enumerate() {
            changed[(first + row) * table.columns() + column] = match cell {
                Cell::Number(value) if is_whole => (value + 1.0).into(),
                Cell::Number(value) if is_constant => (value * 1.01).into(),
                // A common factor would leave the returns of prices as they were.
                Cell::Number(value) => (value * (1.0 - 1e-5 * (1 + row % 3) as f64)).into(),
                Cell::Text(text) if is_constant => format!("{text}x").into(),
                _ if cells.iter().any(|cell| cell.text().is_some()) => cells[cells.len() - 1 - row].clone(),
                blank => (*blank).clone(),
            };
        }
        let name = if first == 1 { table.row(0)[column].to_string() } else { (column + 1).to_string() };
        (name, Table::new(table.columns(), changed))
    };
    (0..table.columns()).map(of_column).collect()
}

/// Two overrides of one entry of a model.
pub struct Entry {
    pub name: String,
    pub kept: String,
    pub changed: String,
}

pub fn of_entries(block: &Table) -> Vec<Entry> {
    let of_row = |row: &[Cell]| {
        let name = row[0].to_string();
        let value = row[1].to_string();
        let other = match (row[1].number(), value.as_str()) {
            (Some(0.0), _) => "0.001".into(),
            (Some(number), _) if number.fract() == 0.0 => (2.0 * number).to_string(),
            (Some(number), _) => (0.9 * number).to_string(),
            (None, "risk_neutral") => "real_world".into(),
            (None, "real_world") => "risk_neutral".into(),
            (None, "zero") => "par".into(),
            (None, "nominal") => "real".into(),
            (None, "normal") => "t".into(),
            (None, _) => "none".into(),
        };
        Entry { kept: format!("{name}={value}"), changed: format!("{name}={other}"), name }
    };
    body(block).map(of_row).collect()
}

/// An option's value in the example, or its default, which is "" if it depends on the model or the data.
pub fn value_in_force<'a>(example: &'a Example, key: &Key) -> &'a str {
    example.option(key.name).unwrap_or(key.default)
}

/// Each name under which to give an option, with the values to try until one moves the result.
pub fn of_option(example: &Example, key: &Key) -> Vec<(String, Vec<String>)> {
    // A table's last column suits the options that name one.
    let table = example.given(Kind::Data).map(|(_, table)| table).find(|table| table.rows() > 1);
    let column = table.and_then(|table| table.row(0).last()?.text());
    let names = match key.prefix() {
        Some("fix.") => vec!["fix.unheard_of".into(), "fix.mu".into(), "fix.p12".into()],
        Some(prefix) => ["unheard_of"].into_iter().chain(column).map(|name| format!("{prefix}{name}")).collect(),
        None => vec![key.name.into()],
    };
    let in_force = value_in_force(example, key);
    let values: Vec<String> = match in_force.parse::<f64>() {
        _ if !key.choices.is_empty() => {
            key.choices.iter().filter(|&&choice| choice != in_force).map(ToString::to_string).collect()
        }
        Ok(0.0) => vec!["0.01".into(), "2".into()],
        Ok(value) if value.fract() == 0.0 => vec![(value + 1.0).to_string(), (value / 2.0).to_string()],
        Ok(value) => vec![(0.9 * value).to_string()],
        Err(_) if key.prefix().is_some() => ["0.03"].into_iter().chain(column).map(String::from).collect(),
        // A thousand further starts, as its help suggests, would take minutes.
        Err(_) if key.name == "random_starts" => vec!["2".into()],
        Err(_) => {
            let suggested = esgkit::internal::option_help(key)
                .split("such as ")
                .nth(1)
                .and_then(|rest| rest.split([' ', ';']).next());
            let suggested = suggested.map(|text| text.trim_end_matches(['.', ',', ':']));
            let column = column.filter(|_| esgkit::internal::option_help(key).contains("column"));
            suggested.into_iter().chain(column).chain(GUESSES).map(String::from).collect()
        }
    };
    names.into_iter().map(|name| (name, values.clone())).collect()
}
