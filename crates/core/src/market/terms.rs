//! Terms as markets write them: labels such as `6M`, and numbers in the unit that their heading states.

use esgkit_numerics::Result;
use esgkit_table::{Cell, Column, Frame, Listing, Table, quoted};

/// The names of a column of terms, in order of preference.
const TERM_NAMES: [&str; 8] = ["term", "years", "expiry", "maturity", "tenor", "months", "days", "weeks"];
/// Words that may stand in such a name and say nothing of its unit, as in `time_to_expiry`.
const FILLERS: [&str; 6] = ["in", "to", "time", "option", "swap", "calendar"];

/// The term in years that a column's name gives: `0.25`, `3m`, `3_month`, `10y`.
pub fn term_of(name: &str) -> Option<f64> {
    let (number, unit) = name.split_at(name.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(name.len()));
    let per_year = match unit.trim_end_matches("_pct").trim_start_matches(['_', '-']).trim_end_matches('s') {
        "" | "y" | "yr" | "year" => 1.0,
        "m" | "mo" | "month" => 12.0,
        "w" | "wk" | "week" => 52.0,
        "d" | "day" => 365.0,
        _ => return None,
    };
    number.parse().ok().map(|number: f64| number / per_year).filter(|years| *years > 0.0)
}

/// The term in a cell: years, or a label such as `6M` or `10Y`.
pub fn term_in(cell: &Cell) -> Option<f64> {
    let labelled = || term_of(&cell.text()?.trim().to_lowercase().replace(' ', ""));
    cell.number().filter(|years| *years > 0.0 && years.is_finite()).or_else(labelled)
}

/// The words of a column's name.
pub fn words(name: &str) -> impl Iterator<Item = &str> + Clone {
    name.split('_')
}

/// How many of the unit that a word names make a year.
fn unit_in_year(word: &str) -> Option<f64> {
    match word.strip_suffix('s').unwrap_or(word) {
        "y" | "yr" | "year" => Some(1.0),
        "q" | "quarter" => Some(4.0),
        "m" | "mo" | "mth" | "month" => Some(12.0),
        "w" | "wk" | "week" => Some(52.0),
        "d" | "day" => Some(365.0),
        _ => None,
    }
}

/// The units of time that a name states, each as its number in a year.
pub fn units_in(name: &str) -> impl Iterator<Item = f64> {
    words(name).filter_map(unit_in_year)
}

fn is_understood(name: &str) -> bool {
    words(name).all(|word| TERM_NAMES.contains(&word) || FILLERS.contains(&word) || unit_in_year(word).is_some())
}

/// Whether this is the name of a column of terms with one of these words, such as `expiry_in_months`.
fn names_terms(name: &str, wanted: &[&str]) -> bool {
    is_understood(name) && words(name).any(|word| wanted.contains(&word))
}

/// How many of a column's units make a year. Terms are years unless the heading says otherwise.
fn per_year(name: &str) -> Result<f64> {
    let mut units = units_in(name);
    let unit = units.next().unwrap_or(1.0);
    ensure!(
        is_understood(name) && units.all(|other| other == unit),
        Data,
        "the unit of the column {} is not known; head it term (years), term (months), term (weeks) or term (days)",
        quoted(name)
    );
    Ok(unit)
}

/// The column of a listing that has one of these names, with or without a unit.
pub fn find(listing: &Listing, names: &[&str]) -> Option<usize> {
    listing.find(names).or_else(|| listing.names().position(|name| names_terms(name, names)))
}

/// The term in years in a row of a table, if the cell is not blank.
pub fn term_at(listing: &Listing, row: usize, column: usize) -> Result<Option<f64>> {
    term_under(listing, row, column, || per_year(listing.name(column)))
}

/// The same, where `per_year` gives the unit of a plain number. A label has its own.
pub fn term_under(
    listing: &Listing,
    row: usize,
    column: usize,
    per_year: impl Fn() -> Result<f64>,
) -> Result<Option<f64>> {
    let cell = listing.cell(row, column);
    if cell.is_blank() || *cell == Cell::Missing {
        return Ok(None);
    }
    let term = match listing.number(row, column) {
        Ok(Some(number)) if number > 0.0 => Some(number / per_year()?),
        _ => term_in(cell),
    };
    let unreadable = || {
        error!(
            Data,
            "{} has the term {}; give years above 0, or a label such as 6M",
            listing.place(row),
            quoted(&cell.to_string())
        )
    };
    term.map(Some).ok_or_else(unreadable)
}

/// A frame's column of terms, if it has one.
pub fn column_of(data: &Frame) -> Option<&Column> {
    data.find(&TERM_NAMES).or_else(|| data.columns().iter().find(|column| names_terms(&column.name, &TERM_NAMES)))
}

/// That column's terms in years.
pub fn years(data: &Frame, column: &Column) -> Result<Vec<f64>> {
    let per_year = per_year(&column.name)?;
    Ok(data.complete(column)?.values.iter().map(|term| term / per_year).collect())
}

/// A cell's text in the form of a column's name.
pub fn name_in(cell: &Cell) -> Option<String> {
    let words = cell.text()?.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty());
    Some(words.take(20).collect::<Vec<_>>().join("_").to_lowercase())
}

/// Puts numbers, which a frame can hold, in place of labels such as `6M` under a heading of terms.
pub fn replace_labels(table: &mut Table) {
    let columns = table.columns();
    for column in 0..columns {
        let mut unit = None;
        for cell in table.cells_mut()[column..].iter_mut().step_by(columns).filter(|cell| cell.number().is_none()) {
            match unit.zip(term_in(cell)) {
                Some((per_year, term)) => *cell = Cell::Number(term * per_year),
                None => {
                    let heading = name_in(cell).filter(|name| names_terms(name, &TERM_NAMES));
                    unit = heading.and_then(|name| per_year(&name).ok()).or(unit);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_give_terms() {
        let names = ["0.5", "6m", "6_month", "6_months_pct", "26w", "30y", "close", "3_cats", "0", ""];
        let terms = [0.5, 0.5, 0.5, 0.5, 0.5, 30.0].map(Some).into_iter().chain([None; 4]);
        assert!(names.into_iter().map(super::term_of).eq(terms));
    }
}
