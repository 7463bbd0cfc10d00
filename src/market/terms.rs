//! Terms as markets write them, and tables that give one figure for each.

use crate::data::{Cell, Listing, Notes, Table, quoted};
use crate::error::Result;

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

/// The term in a row of a table, if the cell is not blank.
pub fn term_at(listing: &Listing, row: usize, column: usize) -> Result<Option<f64>> {
    let cell = listing.cell(row, column);
    if cell.is_blank() || *cell == Cell::Missing {
        return Ok(None);
    }
    let term = term_in(cell).or_else(|| listing.number(row, column).ok()?.filter(|years| *years > 0.0));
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

/// The columns that may hold a table's terms, each with its units in a year.
const TERM_COLUMNS: [(&str, f64); 7] = [
    ("term", 1.0),
    ("years", 1.0),
    ("expiry", 1.0),
    ("maturity", 1.0),
    ("tenor", 1.0),
    ("months", 12.0),
    ("days", 365.0),
];

/// The table with its terms, whether labels, months or days, as a column `term` of years. Any other table is as it was.
pub fn in_years(table: &Table) -> Result<Table> {
    let Ok(listing) = Listing::read(table, &TERM_COLUMNS.map(|column| column.0), &Notes::default()) else {
        return Ok(table.clone());
    };
    let Some((column, per_year)) =
        TERM_COLUMNS.iter().find_map(|&(name, per_year)| Some((listing.find(&[name])?, per_year)))
    else {
        return Ok(table.clone());
    };
    let is_plain = |row: usize| listing.number(row, column).is_ok();
    if listing.find(&["term", "years"]).is_some() && (0..listing.rows()).all(is_plain) {
        return Ok(table.clone());
    }
    let name = |(at, name): (usize, &str)| if at == column { "term".to_owned() } else { name.to_owned() };
    let mut converted = Table::with_header(listing.names().enumerate().map(name));
    converted.reserve(listing.rows())?;
    for row in 0..listing.rows() {
        let term = term_at(&listing, row, column)?.map(|term| term / per_year);
        converted.push(
            (0..listing.columns()).map(|at| if at == column { term.into() } else { listing.cell(row, at).clone() }),
        );
    }
    Ok(converted)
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
