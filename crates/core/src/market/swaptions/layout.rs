//! Finds each entry's expiry and tenor in a list, or in a matrix that runs either way.

use super::conventions::{QUOTE, SHIFT};
use esgkit_numerics::Result;
use esgkit_table::kind::role;
use esgkit_table::terms::{in_a_year, labelled, term_of};
use esgkit_table::{Key, Kind, Listing, Quantity, quoted};

pub const MATRIX_ROWS: Key = Key::open_choice("matrix_rows", &["expiries", "tenors"]);

pub static KIND: Kind = Kind {
    name: "swaptions",
    roles: &[
        role(
            "expiry",
            Quantity::Term,
            "expiries option_expiry option_tenor option_term option_maturity option expiry_date",
        ),
        role("tenor", Quantity::Term, "tenors swap_tenor swap_term swap_length swap underlying"),
        role("weight", Quantity::Number, ""),
        role("quote", Quantity::Text, ""),
        role("strike", Quantity::Share, ""),
        role("offset", Quantity::Share, "strike_offset strike_spread"),
        role("volatility", Quantity::Quote, "vol iv *volatility *vol *vols *iv"),
    ],
    value: "volatility",
    conventions: &[&QUOTE, &SHIFT, &MATRIX_ROWS],
    ..Kind::PLAIN
};

/// Where a swaption is struck.
#[derive(Clone, Copy, PartialEq)]
pub enum Strike {
    /// The strike lies this far above the forward rate.
    Offset(f64),
    Rate(f64),
}

pub const AT_THE_MONEY: Strike = Strike::Offset(0.0);

/// A table's number for one swaption, which is a volatility or a weight.
#[derive(Clone, Copy)]
pub struct Entry {
    pub expiry: f64,
    pub tenor: f64,
    pub strike: Strike,
    /// The value is in decimals if it `has_unit`, which the table or the user states.
    pub value: f64,
    pub has_unit: bool,
    pub weight: f64,
}

impl Entry {
    pub fn at_the_money(expiry: f64, tenor: f64, value: f64, has_unit: bool) -> Self {
        Self { expiry, tenor, strike: AT_THE_MONEY, value, has_unit, weight: 1.0 }
    }
}

#[derive(Default)]
pub struct Layout {
    pub entries: Vec<Entry>,
    /// The names that may say what kind of entries they are: their column's or the corner's, and a column `quote`'s.
    pub headings: Vec<String>,
}

pub fn read(listing: &Listing) -> Result<Layout> {
    if listing.has("expiry") && listing.has("tenor") { list(listing) } else { matrix(listing) }
}

/// The offset that heads a column of a cube: `ATM`, `-0.005`, `+50bps`, `ATM-50` or `0.5%`.
fn offset_in(heading: &str) -> Option<f64> {
    let rest = heading.trim_start_matches("atm").replace("minus", "-").replace("plus", "");
    let (number, unit) = rest.split_at(rest.find(|it: char| it.is_alphabetic() || it == '%').unwrap_or(rest.len()));
    match (number.parse::<f64>(), unit) {
        _ if heading == "atm" => Some(0.0),
        (Ok(number), "%") => Some(number / 100.0),
        (Ok(number), "") if number.abs() < 0.1 => Some(number),
        (Ok(number), _) if unit.starts_with("bp") || unit.is_empty() && number.abs() >= 10.0 => Some(number / 1e4),
        _ => None,
    }
}

fn list(listing: &Listing) -> Result<Layout> {
    let expiries = listing.required("expiry")?;
    let tenors = listing.required("tenor")?;
    let offset = |column: usize| Some((column, offset_in(listing.column(column).aliases.first()?)?));
    let cube: Vec<(usize, f64)> =
        listing.columns().filter_map(offset).inspect(|&(column, _)| listing.mark(column)).collect();
    let columns = match listing.find("volatility").or(listing.bound("weight").filter(|_| cube.is_empty())) {
        Some(column) if listing.picked().is_some() || cube.is_empty() => vec![offset(column).unwrap_or((column, 0.0))],
        None if !cube.is_empty() => cube.clone(),
        Some(column) => [&cube[..], &[(column, 0.0)]].concat(),
        None => vec![(listing.require("volatility")?, 0.0)],
    };
    let (first_column, _) = columns[0];
    let weights = listing.numbers("weight")?.filter(|weights| weights.column != first_column);
    let kinds = listing.find("quote");
    let strikes = listing.numbers("strike")?;
    let offsets = listing.numbers("offset")?;
    let in_heading = columns.iter().find(|&&(_, offset)| offset != 0.0).map(|&(column, _)| column);
    let of_strikes: Vec<usize> = strikes.iter().chain(&offsets).map(|it| it.column).chain(in_heading).collect();
    if let [first, second, ..] = of_strikes[..] {
        fail!(
            Data,
            "{} and {} both give the strikes; leave one out, as {} does",
            listing.column(first).title(),
            listing.column(second).title(),
            listing.ignoring(&[first])
        );
    }
    let mut layout = Layout { headings: vec![listing.column(first_column).name.clone()], ..Layout::default() };
    for (column, offset) in columns {
        let values = listing.numbers_in(column, Quantity::Quote)?;
        layout.entries.extend(listing.each_row(0..listing.rows(), |row| {
            let expiry = expiries.needed(row)?;
            let tenor = tenors.needed(row)?;
            let Some(value) = values.at(row)? else { return Ok(None) };
            let given = [&strikes, &offsets].map(|it| it.as_ref().filter(|it| listing.word(row, it.column) != "atm"));
            let strike = match given {
                [Some(strikes), _] => Strike::Rate(strikes.needed(row)?),
                [_, offsets] => Strike::Offset(offsets.map_or(Ok(offset), |offsets| offsets.needed(row))?),
            };
            if let Some(column) = kinds {
                let kind = QUOTE.choose(&listing.word(row, column));
                layout.headings.push(kind.ok_or_else(|| error!(Data, "its quote must be normal or lognormal"))?.into());
            }
            let weight = weights.as_ref().map_or(Ok(1.0), |weights| weights.needed(row))?;
            Ok(Some(Entry { expiry, tenor, strike, value, has_unit: values.scale.is_stated, weight }))
        })?);
    }
    Ok(layout)
}

fn matrix(listing: &Listing) -> Result<Layout> {
    let term_of = |column: usize| term_of(listing.name(column)).or(term_of(&listing.column(column).stem));
    let first = listing.columns().skip(1).position(|column| term_of(column).is_some());
    let Some(side) = listing.bound("expiry").or(first.filter(|&side| term_of(side).is_none())) else {
        fail!(
            Data,
            "swaptions need a column expiry and one for each tenor, named like 10 or 10Y; or the options expiries and tenors"
        )
    };
    listing.mark(side);
    let corner = listing.name(side);
    let across: Vec<(usize, f64)> = listing.columns().filter_map(|column| Some((column, term_of(column)?))).collect();
    ensure!(!across.is_empty(), Data, "swaptions need a column tenor, or one for each tenor, named like 10 or 10Y");
    let has_plain_top = across.iter().any(|&(column, _)| listing.column(column).stem.parse::<f64>().is_ok());
    // A unit in the corner is the side's, unless the top has plain numbers that it might also speak of.
    let side_unit = || {
        let units: Vec<f64> = corner.split('_').filter_map(in_a_year).collect();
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
    let down = listing.each_row(0..listing.rows(), |row| {
        let plain = Some(listing.column(side).values[row]).filter(|number| number.is_finite());
        let term = plain.map(|number| Ok(number / side_unit()?)).transpose()?.or(labelled(listing.cell(row, side)));
        let unreadable = || error!(Data, "its term must be years above 0, or a label such as 6M");
        term.filter(|&term| term > 0.0).map(|term| Some((row, term))).ok_or_else(unreadable)
    })?;
    let has_short = |terms: &[(usize, f64)]| terms.iter().any(|&(_, term)| term < 1.0);
    let short_terms = ShortTerms { down: has_short(&down), across: has_short(&across) };
    let given = listing.options().optional_choice(&MATRIX_ROWS)?;
    let rows = what_runs_down(corner, short_terms, given)?.unwrap_or_else(|| {
        let option = listing.notes().option(MATRIX_ROWS.name);
        listing.notes().ask(format!(
            "the corner {} does not show which way the matrix runs; give {option}=expiries if expiries run down it, or {option}=tenors",
            quoted(corner)
        ));
        Axis::Expiry
    });
    let mut entries = Vec::new();
    for &(column, top) in &across {
        let values = listing.numbers_in(column, Quantity::Quote)?;
        let mut lefts = down.iter().map(|&(_, term)| term);
        entries.extend(listing.each_row(down.iter().map(|&(row, _)| row), |row| {
            let left = lefts.next().unwrap_or_default();
            let (expiry, tenor) = if rows == Axis::Expiry { (left, top) } else { (top, left) };
            Ok(values.at(row)?.map(|value| Entry::at_the_money(expiry, tenor, value, values.scale.is_stated)))
        })?);
    }
    Ok(Layout { entries, headings: vec![corner.into()] })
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
    for word in corner.split('_') {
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

/// Whether each edge of a matrix has terms under a year, as options do and swaps do not.
struct ShortTerms {
    down: bool,
    across: bool,
}

/// Finds the axis that runs down a matrix, or `None` if it may run either way. A corner of one word may label the
/// column under it or the row beside it.
fn what_runs_down(corner: &str, short_terms: ShortTerms, given: Option<&str>) -> Result<Option<Axis>> {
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
    let shown = match (axes.contains(&Axis::Tenor), short_terms.down, short_terms.across) {
        (_, true, false) => Some(Axis::Expiry),
        (true, false, true) => Some(Axis::Tenor),
        (true, ..) | (false, false, true) => None,
        (false, ..) => Some(Axis::Expiry),
    };
    Ok(given.or(stated).or(shown))
}
