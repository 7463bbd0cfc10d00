//! The tables of credit: a year's transitions between ratings, and spreads by rating and term.

use super::by_term::{self, DATE, TERM};
use crate::model::credit::{find_rating, rating_name};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::kind::role;
use esgkit_table::names::is_among;
use esgkit_table::{Kind, Listing, Numbers, Quantity, Source, Table, terms};
use std::cell::RefCell;
use std::ops::RangeInclusive;

pub static TRANSITIONS: Kind = Kind {
    name: "transitions",
    roles: &[
        role("from", Quantity::Text, "from_to from_rating rating initial_rating"),
        role("to", Quantity::Text, "to_rating"),
        role("probability", Quantity::Quote, "prob value"),
    ],
    ..Kind::PLAIN
};

pub static SPREADS: Kind = Kind {
    name: "spreads",
    roles: &[
        TERM,
        DATE,
        role("rating", Quantity::Text, ""),
        role("spread", Quantity::Quote, "credit_spread zero_spread"),
    ],
    ..Kind::PLAIN
};

/// Spreads beyond these need their units stated.
const USUAL_SPREADS: RangeInclusive<f64> = -0.01..=0.2;

/// The rating at the head of a column, whose name has lost its plus or minus unless another would have had the same.
fn rating_of(listing: &Listing, column: usize) -> String {
    let own = listing.column(column);
    let name = listing.name(column);
    let is_of_rating = |word: &&str| !is_among(word, "pct bp bps basis points decimal in spread");
    let letters = name.split('_').filter(is_of_rating).collect::<Vec<_>>().join("_");
    let heading = own.aliases.first().filter(|_| name == own.name);
    let after_letters = heading.and_then(|heading| heading.split_once(letters.as_str())?.1.chars().next());
    rating_name(&letters.chars().chain(after_letters.filter(|sign| "+-−–".contains(*sign))).collect::<String>())
}

/// The columns that have no role and hold numbers or nothing.
fn unclaimed(listing: &Listing) -> Vec<usize> {
    let is_free = |&column: &usize| listing.role_of(column).is_none() && !listing.name(column).is_empty();
    let holds_numbers =
        |&column: &usize| listing.column(column).has_numbers() || listing.column(column).filled_rows().is_none();
    listing.columns().filter(is_free).filter(holds_numbers).collect()
}

pub struct Transition {
    pub from: String,
    pub to: String,
    pub probability: f64,
}

/// Reads a matrix with a row for each initial rating, or a list of pairs. A blank is 0.
pub fn transitions(source: &Source) -> Result<Vec<Transition>> {
    source.read(&TRANSITIONS, |listing| {
        let first = Some(0).filter(|&first| !listing.column(first).has_numbers());
        let side = listing.find("from").or(first).map_or_else(|| listing.require("from"), Ok)?;
        listing.mark(side);
        let ends = listing.find("to");
        let columns = if ends.is_some() { vec![listing.require("probability")?] } else { unclaimed(listing) };
        ensure!(!columns.is_empty(), Data, "the matrix needs the ratings along its top, with default among them");
        // Default and withdrawal have columns too.
        let max = limits::RATINGS.most + 2;
        if columns.len() > max || listing.rows() > max * max {
            limits::RATINGS.check(columns.len().max(listing.rows()))?;
        }
        let numbers = |&column: &usize| Ok(listing.numbers_in(column, Quantity::Quote)?.within(0.0..=1.001));
        let columns = columns.iter().map(numbers).collect::<Result<Vec<_>>>()?;
        let rows = listing.each_row(0..listing.rows(), |row| {
            let from = rating_name(&listing.word(row, side));
            ensure!(!from.is_empty(), Data, "its rating is missing");
            let transition = |values: &Numbers| {
                let to =
                    ends.map_or_else(|| rating_of(listing, values.column), |it| rating_name(&listing.word(row, it)));
                ensure!(!to.is_empty(), Data, "the rating to which it moves is missing");
                ensure!(
                    !listing.is_marked_missing(row, values.column),
                    Data,
                    "a probability is missing; give 0 for none"
                );
                Ok(Transition { from: from.clone(), to, probability: values.at(row)?.unwrap_or(0.0) })
            };
            columns.iter().map(transition).collect::<Result<Vec<_>>>().map(Some)
        })?;
        let mut all: Vec<Transition> = rows.into_iter().flatten().collect();
        let order: Vec<String> = all.iter().map(|it| it.from.clone()).collect();
        let place = |rating: &String| order.iter().position(|known| known == rating).unwrap_or(usize::MAX);
        all.sort_by_cached_key(|it| (place(&it.from), place(&it.to), it.to.clone()));
        for (place, Transition { from, to, .. }) in all.iter().enumerate() {
            let is_new = all[..place].iter().all(|other| (&other.from, &other.to) != (from, to));
            ensure!(is_new, Data, "the move from {from} to {to} is given twice; keep one matrix, for one year");
        }
        Ok(all)
    })
}

/// A zero-coupon spread over the riskless curve, continuously compounded.
#[derive(Clone, Copy)]
pub struct Spread {
    /// The rating's place among the model's ratings.
    pub rating: usize,
    pub term: f64,
    pub spread: f64,
}

/// The ratings that spreads may be of.
pub enum Ratings<'a> {
    OfModel(&'a [String]),
    /// Any rating is accepted, and they are listed here in the order in which they are met.
    Met(RefCell<Vec<String>>),
}

impl Ratings<'_> {
    fn place(&self, text: &str) -> Result<usize> {
        let mut met = match self {
            Self::OfModel(ratings) => return find_rating(ratings, text),
            Self::Met(met) => met.borrow_mut(),
        };
        let name = rating_name(text);
        ensure!(!name.is_empty(), Data, "its rating is missing");
        if !met.contains(&name) {
            limits::RATINGS.check(met.len() + 1)?;
            met.push(name);
        }
        find_rating(&met, text)
    }

    fn name(&self, place: usize) -> String {
        match self {
            Self::OfModel(ratings) => ratings[place].clone(),
            Self::Met(met) => met.borrow()[place].clone(),
        }
    }
}

pub fn tidy_transitions(source: &Source) -> Result<Table> {
    let rows = transitions(source)?.into_iter().map(|it| row![it.from, it.to, it.probability]);
    Ok(Table::listing(["from", "to", "probability"], rows))
}

pub fn tidy_spreads(source: &Source) -> Result<Table> {
    let ratings = Ratings::Met(RefCell::default());
    let mut rows: Vec<_> = spreads(source, &ratings)?.into_iter().map(|it| (ratings.name(it.rating), it)).collect();
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(Table::listing(["rating", "term", "spread"], rows.into_iter().map(|(name, it)| row![name, it.term, it.spread])))
}

/// Reads a column for each rating, a column for each term, or a row for each spread. The spreads are sorted by rating
/// and term.
pub fn spreads(source: &Source, ratings: &Ratings) -> Result<Vec<Spread>> {
    source.read(&SPREADS, |listing| {
        let mut spreads = match listing.find("rating") {
            None => by_rating(listing, ratings)?,
            Some(side) => by_row(listing, side, ratings)?,
        };
        ensure!(limits::CURVE_POINTS.check(spreads.len())? > 0, Data, "the table holds no spreads");
        spreads.sort_by(|a, b| a.rating.cmp(&b.rating).then(a.term.total_cmp(&b.term)));
        if let Some(pair) = spreads.windows(2).find(|it| it[0].rating == it[1].rating && it[0].term == it[1].term) {
            listing.ask_about_unread();
            listing.notes().settled()?;
            fail!(Data, "{} has two spreads at {} years; keep one", ratings.name(pair[0].rating), show(pair[0].term));
        }
        listing.notes().add(format!("read {} zero-coupon spreads, continuously compounded", spreads.len()));
        Ok(spreads)
    })
}

fn values<'a>(listing: &'a Listing, column: usize) -> Result<Numbers<'a>> {
    Ok(listing.numbers_in(column, Quantity::Quote)?.within(USUAL_SPREADS))
}

fn spread(rating: usize, term: f64, value: Option<f64>) -> Result<Option<Spread>> {
    ensure!((1e-4..=200.0).contains(&term), Data, "its term must lie from 0.0001 to 200 years, not {}", show(term));
    Ok(value.map(|spread| Spread { rating, term, spread }))
}

fn by_rating(listing: &Listing, ratings: &Ratings) -> Result<Vec<Spread>> {
    let terms = by_term::term_column(listing)?;
    let rows = by_term::rows_of_one(listing, &terms);
    let mut spreads = Vec::new();
    let mut unknown_columns = Vec::new();
    for column in unclaimed(listing).into_iter().filter(|column| listing.unread().contains(column)) {
        let Ok(rating) = ratings.place(&rating_of(listing, column)) else {
            unknown_columns.push(column);
            continue;
        };
        let values = values(listing, column)?;
        spreads
            .extend(listing.each_row(rows.iter().copied(), |row| spread(rating, terms.needed(row)?, values.at(row)?))?);
    }
    if let Some(Err(unknown)) = unknown_columns.first().map(|&first| ratings.place(&rating_of(listing, first))) {
        fail!(Data, "{unknown}; rename its column, or give {}", listing.ignoring(&unknown_columns));
    }
    Ok(spreads)
}

fn by_row(listing: &Listing, side: usize, ratings: &Ratings) -> Result<Vec<Spread>> {
    let rating = |row: usize| ratings.place(&listing.word(row, side));
    let rows = listing.one_group(listing.find(DATE.name));
    if listing.has(TERM.name) {
        let terms = by_term::term_column(listing)?;
        let values = values(listing, listing.require("spread")?)?;
        return listing.each_row(rows, |row| spread(rating(row)?, terms.needed(row)?, values.unless_skipped(row)?));
    }
    let mut spreads = Vec::new();
    for column in unclaimed(listing) {
        let Some((term, _)) = terms::in_heading(listing.name(column)) else { continue };
        let values = values(listing, column)?;
        spreads.extend(listing.each_row(rows.iter().copied(), |row| spread(rating(row)?, term, values.at(row)?))?);
    }
    Ok(spreads)
}
