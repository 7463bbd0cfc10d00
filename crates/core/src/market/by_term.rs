//! The two layouts of values by term: a row for each term, or a column for each term and a row for each date.

use esgkit_numerics::Result;
use esgkit_table::kind::{Role, role};
use esgkit_table::{Listing, Numbers, Quantity, keys, list, terms};
use std::ops::RangeInclusive;

/// The first role of every kind that is by term.
pub const TERM: Role = role(
    "term",
    Quantity::Term,
    "years year_frac year_fraction time t year expiry maturity tenor months days weeks dte menu main_menu maturity_date \
     end_date pillar pillar_date pay_date payment_date expiry_date expiration expiration_date expire_date exp_date exdate",
);
/// The day of the quotes.
pub const DATE: Role = role("date", Quantity::Text, "quote_date valuation_date trade_date as_of as_of_date");

/// Rates beyond these need their units stated, as they may well be in per cent.
pub const USUAL_RATES: RangeInclusive<f64> = -0.05..=0.3;

/// The column of terms. Without such a heading it may be an unnamed first one, or a `date` that differs in each row.
pub fn term_column<'a>(listing: &'a Listing) -> Result<Numbers<'a>> {
    let first = listing.column(0);
    // pandas numbers its rows from 0.
    let unnamed = (first.name.is_empty() && first.values[0] > 0.0 && listing.columns().len() > 1).then_some(0);
    let differs = |&column: &usize| listing.rows() > 1 && listing.cell(0, column) != listing.cell(1, column);
    let column = listing.find(TERM.name).or(unnamed).or(listing.bound(DATE.name).filter(differs));
    let terms = listing.numbers_in(column.map_or_else(|| listing.require(TERM.name), Ok)?, Quantity::Term)?;
    // Labels and dates beside the terms restate them.
    for other in listing.unread().into_iter().filter(|&other| TERM.is_named(listing.name(other))) {
        if listing.column(other).holds_days || !listing.column(other).has_numbers() {
            listing.mark(other);
            keys::valuation_date(listing.options())?;
        }
    }
    Ok(terms)
}

/// The rows of one curve. Where terms repeat, a column such as `date` or `currency` must choose among several.
pub fn rows_of_one(listing: &Listing, terms: &Numbers) -> Vec<usize> {
    let repeats = (1..listing.rows()).any(|row| listing.cell(row, terms.column) == listing.cell(0, terms.column));
    let labels = listing.unread().into_iter().find(|&column| !listing.column(column).has_numbers());
    let dates = listing.find(DATE.name);
    listing.one_group(dates.or(labels).filter(|_| repeats))
}

/// The column of rates. If no heading calls it that, the user must say that it is meant.
pub fn rates<'a>(listing: &'a Listing) -> Result<Numbers<'a>> {
    let is_candidate = |&column: &usize| listing.column(column).has_numbers() && listing.role_of(column).is_none();
    let others: Vec<usize> = listing.unread().into_iter().filter(is_candidate).collect();
    let guessed = others.first().copied().filter(|_| !listing.has("rate"));
    if let Some(first) = guessed {
        let labels = list(others.iter().take(60).map(|&column| listing.label(column)), "or");
        listing
            .notes()
            .ask(format!("say which column holds the rates, {labels}, as with column.rate={}", listing.label(first)));
    }
    // To pick one curve from a table of several is to leave the others out.
    listing.columns().filter(|_| guessed.or(listing.picked()).is_some()).for_each(|column| listing.mark(column));
    Ok(listing.numbers_in(guessed.map_or_else(|| listing.require("rate"), Ok)?, Quantity::Quote)?.within(USUAL_RATES))
}

/// The rising terms of those rows, each with its value. A row for today is passed over.
pub fn points(listing: &Listing, rows: &[usize], terms: &Numbers, values: &Numbers) -> Result<Vec<(f64, f64)>> {
    let mut points = listing.each_row(rows.iter().copied(), |row| match terms.needed(row)? {
        0.0 => Ok(None),
        term if term > 0.0 && term <= 1000.0 => Ok(values.unless_skipped(row)?.map(|value| (term, value))),
        _ => fail!(Data, "its term must be from 0 to 1000 years, or have a heading such as \"term (days)\""),
    })?;
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    listing.notes().add(format!("read {} at {} terms", listing.column(values.column).title(), points.len()));
    Ok(points)
}

/// A table with a column for each term.
pub struct History {
    /// The words that the headings have besides their terms, such as `par`.
    pub label: String,
    /// Each row that has any values, with its terms and those values.
    pub rows: Vec<(usize, Vec<(f64, f64)>)>,
}

/// A column whose heading names a term.
struct TermColumn {
    column: usize,
    term: f64,
    /// The rest of the heading.
    label: String,
}

impl History {
    /// Reads the table if it has a column for each term, and otherwise gives `None`. Decimals are expected in the
    /// `usual` range.
    pub fn read(listing: &Listing, usual: RangeInclusive<f64>) -> Result<Option<Self>> {
        let heading = |column: usize| {
            let own = listing.column(column);
            let described = || own.aliases.iter().skip(1).find_map(|alias| terms::in_heading(alias));
            let mapped = Some(listing.name(column)).filter(|name| **name != own.name).and_then(terms::in_heading);
            mapped
                .or(terms::in_heading(&own.name))
                .or(terms::in_heading(&own.stem))
                .or_else(described)
                .map(|(term, label)| TermColumn { column, term, label })
        };
        let mut columns: Vec<TermColumn> = listing.columns().filter_map(heading).collect();
        if columns.is_empty() || listing.frame.dates.is_none() && listing.has(TERM.name) {
            return Ok(None);
        }
        columns.sort_by(|a, b| a.term.total_cmp(&b.term));
        let label = columns[0].label.clone();
        ensure!(
            columns.windows(2).all(|pair| pair[0].term < pair[1].term && pair[1].label == label)
                && !label.contains("forward"),
            Data,
            "the columns must be one kind of rate, not forward rates, and each of its own term; leave the rest out with the option ignore"
        );
        let numbers = |&TermColumn { column, term, .. }: &TermColumn| {
            Ok((term, listing.numbers_in(column, Quantity::Quote)?.within(usual.clone())))
        };
        let columns = columns.iter().map(numbers).collect::<Result<Vec<_>>>()?;
        let rows = listing.each_row(0..listing.rows(), |row| {
            let points =
                columns.iter().filter_map(|(term, values)| Some(values.at(row).transpose()?.map(|it| (*term, it))));
            Ok(Some((row, points.collect::<Result<Vec<_>>>()?)).filter(|(_, points)| !points.is_empty()))
        })?;
        ensure!(!rows.is_empty(), Data, "the table holds no values");
        listing.notes().add(format!("read {} rows of {} terms", rows.len(), columns.len()));
        Ok(Some(Self { label, rows }))
    }

    /// The terms and values of the last row.
    pub fn latest(mut self, listing: &Listing) -> Vec<(f64, f64)> {
        let (row, points) = self.rows.swap_remove(self.rows.len() - 1);
        listing.notes().add(format!("took {}, the last", listing.frame.place(row)));
        points
    }
}
