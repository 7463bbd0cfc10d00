//! Finds each figure's expiry and tenor in a list, or in a matrix that runs either way.

use crate::market::terms::{self, term_in, term_under, units_in, words};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Key, Listing, Notes, quoted};

pub const MATRIX_ROWS: Key = Key::open_choice("matrix_rows", &["expiries", "tenors"]);

/// A number for one swaption.
pub struct Figure {
    pub expiry: f64,
    pub tenor: f64,
    pub value: f64,
    /// What turns the value into a decimal, if the table or the user says.
    pub unit: Option<f64>,
    pub weight: f64,
}

pub struct Layout {
    pub figures: Vec<Figure>,
    /// The names that may say what kind of figures they are: their column's or the corner's, and a column `quote`'s.
    pub headings: Vec<String>,
    /// The columns that were read.
    pub read: Vec<usize>,
}

/// `rows` gives the user's word on what runs down a matrix.
pub fn read(listing: &Listing, rows: impl Fn() -> Result<Option<&'static str>>, notes: &Notes) -> Result<Layout> {
    match terms::find(listing, &["expiry"]).zip(terms::find(listing, &["tenor"])) {
        Some((expiries, tenors)) if expiries != tenors => list(listing, expiries, tenors),
        _ => matrix(listing, rows()?, notes),
    }
}

fn required(listing: &Listing, row: usize, term: Result<Option<f64>>) -> Result<f64> {
    term?.ok_or_else(|| error!(Data, "{} has no expiry or tenor", listing.place(row)))
}

fn list(listing: &Listing, expiries: usize, tenors: usize) -> Result<Layout> {
    let is_volatility = |name: &str| words(name).any(|word| ["volatility", "vol", "vols", "iv"].contains(&word));
    let weights = listing.find(&["weight"]);
    let values =
        listing.names().position(is_volatility).or(weights).map_or_else(|| listing.require(&["volatility"]), Ok)?;
    let weights = weights.filter(|&weights| weights != values);
    let kinds = listing.find(&["quote"]);
    let strikes = listing.find(&["strike"]);
    let unit = listing.unit(values)?;
    let mut figures = Vec::new();
    let mut headings = vec![listing.name(values).to_owned()];
    for row in 0..listing.rows() {
        let expiry = required(listing, row, terms::term_at(listing, row, expiries))?;
        let tenor = required(listing, row, terms::term_at(listing, row, tenors))?;
        let Some(value) = listing.number(row, values)? else { continue };
        ensure!(
            strikes.is_none_or(|column| listing.word(row, column) == "atm"),
            Data,
            "{} has a strike, but only at-the-money swaptions can be fitted; give at-the-money volatilities, with no column strike or with atm in it",
            listing.place(row)
        );
        let unweighted = || error!(Data, "{} has no weight; give 0 to leave it out", listing.place(row));
        let weight = weights.map_or(Ok(1.0), |column| listing.number(row, column)?.ok_or_else(unweighted))?;
        if let Some(column) = kinds {
            let kind = super::conventions::QUOTE.choose(&listing.word(row, column));
            headings.push(
                kind.ok_or_else(|| error!(Data, "the quote of {} must be normal or lognormal", listing.place(row)))?
                    .into(),
            );
        }
        figures.push(Figure { expiry, tenor, value, unit, weight });
    }
    let read = [expiries, tenors, values].into_iter().chain(weights).chain(kinds).chain(strikes).collect();
    Ok(Layout { figures, headings, read })
}

fn matrix(listing: &Listing, given: Option<&str>, notes: &Notes) -> Result<Layout> {
    let term_of = |name: &str| term_in(&name.into());
    let first = listing.names().skip(1).position(|name| term_of(name).is_some());
    let Some(side) = first.filter(|&side| term_of(listing.name(side)).is_none()) else {
        fail!(
            Data,
            "swaptions need a column expiry and one for each tenor, named like 10 or 10Y; or the options expiries and tenors"
        )
    };
    let corner = listing.name(side);
    let across: Vec<(usize, f64)> =
        listing.names().enumerate().skip(side + 1).filter_map(|(at, name)| Some((at, term_of(name)?))).collect();
    let has_plain_top = across.iter().any(|&(column, _)| Cell::from(listing.name(column)).number().is_some());
    // A unit in the corner is the side's, unless the top has plain numbers that it might also speak of.
    let side_unit = || {
        let units: Vec<f64> = units_in(corner).collect();
        let is_clear =
            units.iter().all(|&unit| unit == 1.0) || units.len() == 1 && !has_plain_top && axes(corner).len() < 2;
        ensure!(
            is_clear,
            Data,
            "the corner {} does not show which terms have its unit; write them as labels, such as 6M and 10Y",
            quoted(corner)
        );
        Ok(units.first().copied().unwrap_or(1.0))
    };
    if has_plain_top {
        side_unit()?;
    }
    let down = (0..listing.rows()).map(|row| required(listing, row, term_under(listing, row, side, side_unit)));
    let down = down.collect::<Result<Vec<f64>>>()?;
    let short_terms =
        ShortTerms { down: down.iter().any(|&term| term < 1.0), across: across.iter().any(|&(_, term)| term < 1.0) };
    let rows = what_runs_down(corner, short_terms, given)?.unwrap_or_else(|| {
        notes.ask(format!(
            "the corner {} does not show which way the matrix runs; give matrix_rows=expiries if expiries run down it, or matrix_rows=tenors",
            quoted(corner)
        ));
        Axis::Expiry
    });
    let mut figures = Vec::new();
    for &(column, top) in &across {
        let unit = listing.unit(column)?;
        for (row, &left) in down.iter().enumerate() {
            let (expiry, tenor) = if rows == Axis::Expiry { (left, top) } else { (top, left) };
            figures.extend(listing.number(row, column)?.map(|value| Figure {
                expiry,
                tenor,
                value,
                unit,
                weight: 1.0,
            }));
        }
    }
    Ok(Layout { figures, headings: vec![corner.into()], read: across.iter().map(|it| it.0).chain([side]).collect() })
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Expiry,
    Tenor,
    /// A word such as `maturity`, which markets use for both.
    Either,
}

/// The axes that a corner names, in order. `Option tenor \ Swap tenor` names the expiry and then the tenor.
fn axes(corner: &str) -> Vec<Axis> {
    let mut axes = Vec::new();
    let mut is_qualified = false;
    for word in words(corner) {
        let axis = match word {
            "expiry" | "expiries" | "expiration" | "exp" | "option" => Some(Axis::Expiry),
            "tenor" | "tenors" | "swap" | "underlying" => Some(Axis::Tenor),
            "maturity" | "term" => Some(Axis::Either),
            _ => None,
        };
        let is_qualifier = ["option", "swap", "underlying"].contains(&word);
        axes.extend(axis.filter(|_| is_qualifier || !is_qualified));
        is_qualified = is_qualifier;
    }
    axes.dedup();
    axes
}

/// Which of a matrix's sides have terms under a year. Options are quoted so short, and swaps are not.
#[derive(Clone, Copy)]
struct ShortTerms {
    down: bool,
    across: bool,
}

/// `None` if the matrix may run either way. A corner of one word may label the column under it or the row beside it.
fn what_runs_down(corner: &str, short: ShortTerms, given: Option<&str>) -> Result<Option<Axis>> {
    let given = given.map(|choice| if choice == "tenors" { Axis::Tenor } else { Axis::Expiry });
    let axes = axes(corner);
    let stated = match axes[..] {
        [Axis::Expiry, _] | [Axis::Either, Axis::Tenor] => Some(Axis::Expiry),
        [Axis::Tenor, _] | [Axis::Either, Axis::Expiry] => Some(Axis::Tenor),
        _ => None,
    };
    let agrees = stated.zip(given).is_none_or(|(stated, given)| stated == given);
    ensure!(
        agrees,
        Data,
        "the corner {} says that the matrix runs the other way; leave the option matrix_rows out",
        quoted(corner)
    );
    let shown = match (axes.contains(&Axis::Tenor), short.down, short.across) {
        (_, true, false) => Some(Axis::Expiry),
        (true, false, true) => Some(Axis::Tenor),
        (true, ..) | (false, false, true) => None,
        (false, ..) => Some(Axis::Expiry),
    };
    Ok(given.or(stated).or(shown))
}
