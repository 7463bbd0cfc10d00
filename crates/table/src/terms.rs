//! Terms as markets write them: labels such as `6M`, and headings such as `10 Yr` or `DGS10`.

use crate::Cell;

/// How many of the unit that a word names make a year.
pub fn in_a_year(word: &str) -> Option<f64> {
    match word.strip_suffix('s').unwrap_or(word) {
        "y" | "yr" | "year" => Some(1.0),
        "q" | "quarter" => Some(4.0),
        "m" | "mo" | "mth" | "month" => Some(12.0),
        "w" | "wk" | "week" => Some(52.0),
        "d" | "day" => Some(365.0),
        _ => None,
    }
}

/// The years in a name such as `0.25`, `0d`, `3_month` or `1y6m`.
fn years_in(name: &str) -> Option<f64> {
    let is_digit = |character: char| character.is_ascii_digit() || character == '.';
    let (number, rest) = name.split_at(name.find(|it| !is_digit(it)).unwrap_or(name.len()));
    let (unit, rest) = rest.split_at(rest.find(is_digit).unwrap_or(rest.len()));
    let per_year = if unit.is_empty() { 1.0 } else { in_a_year(unit.trim_matches(['_', '-']))? };
    let has_months = per_year == 1.0 && rest.len() <= 3 && rest.ends_with('m');
    let months = if rest.is_empty() { 0.0 } else { has_months.then(|| years_in(rest))?? };
    Some(number.parse::<f64>().ok()? / per_year + months)
}

/// The years in a name such as `3_month`, if they are above 0.
pub fn term_of(name: &str) -> Option<f64> {
    years_in(name.trim_end_matches("_pct")).filter(|years| *years > 0.0)
}

/// The years in a cell that holds a label such as `6M`, `0D` or `O/N`.
pub fn labelled(cell: &Cell) -> Option<f64> {
    let label = cell.text()?.to_lowercase().replace([' ', '/'], "");
    years_in(if ["on", "overnight"].contains(&label.as_str()) { "1d" } else { &label })
}

/// The term that a column's name gives, and its other words: 10 and `par` for `10y_par`.
pub fn in_heading(name: &str) -> Option<(f64, String)> {
    let name = name.trim_end_matches("_pct");
    // FRED's codes, and the series of an export.
    let plain = ["", "dgs", "zero.", "zero_", "annual_", "par.", "par_"]
        .into_iter()
        .find_map(|lead| Some((term_of(name.strip_prefix(lead)?)?, lead.trim_end_matches(['.', '_']).to_owned())));
    let words: Vec<&str> = name.split('_').collect();
    let spans = (0..words.len()).flat_map(|start| [start..start + 1, start..start + 2]);
    let mut found = spans.filter_map(|span| {
        let label = Some(words.get(span.clone())?.concat()).filter(|label| label.ends_with(char::is_alphabetic))?;
        Some((term_of(&label)?, [&words[..span.start], &words[span.end..]].concat().join("_")))
    });
    // Two terms, as in `1y_5y`, are those of a forward rate.
    plain.or_else(|| found.next().filter(|_| found.next().is_none()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn headings_give_terms() {
        for name in ["0.5", "6m", "6_month", "6_months_pct", "26w", "dgs6mo", "zero.0.5", "yield_at_6_month_maturity"] {
            assert_eq!(super::in_heading(name).map(|found| found.0), Some(0.5), "{name}");
        }
        for name in ["close", "3_cats", "0", "", "1y_5y", "zc025yr"] {
            assert_eq!(super::in_heading(name), None, "{name}");
        }
    }
}
