//! The two layouts of a curve: a row for each term, or a row for each date and a column for each term.

use super::agreement::is_a_rate_of;
use super::instrument::{Heading, Instrument};
use super::keys::COUPONS;
use super::quoting::Quoting;
use crate::market::by_term::ByTerm;
use crate::market::{Curve, coupons_per_year, terms};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Column, Frame};

/// The names of a column of rates, with those that state an instrument first.
const RATES: [&str; 11] = [
    "zero_rate",
    "annual_rate",
    "par_rate",
    "swap_rate",
    "par_yield",
    "par",
    "zero_yield",
    "continuous_rate",
    "rate",
    "yield",
    "spot_rate",
];
/// What `smith_wilson` and `yield_curve` give beside their rates and discount factors.
const BY_PRODUCTS: [&str; 2] = ["forward_rate", "alpha"];

/// One curve as it was quoted.
pub struct CurveQuotes {
    /// Terms and rates.
    pub points: Vec<(f64, f64)>,
    pub instrument: Instrument,
    /// The value in a column `coupons_per_year`.
    stated_coupons: Option<f64>,
}

impl CurveQuotes {
    pub fn curve(&self) -> Result<Curve> {
        self.instrument.curve(&self.points)
    }

    /// The frequency of the swaps that the curve was made from, if that is known.
    pub fn coupons_per_year(&self) -> Option<f64> {
        if let Instrument::Par(count) = self.instrument { Some(count) } else { self.stated_coupons }
    }
}

/// The columns that hold the same convention in every row.
struct Conventions<'a> {
    instrument: Option<&'static str>,
    coupons: Option<f64>,
    columns: Vec<&'a Column>,
}

impl<'a> Conventions<'a> {
    fn read(data: &'a Frame) -> Result<Self> {
        let marked = |choice: &'static str| Some((choice, data.find(&[&format!("instrument_{choice}")])?));
        let (instrument, marker) = ["zero", "annual", "par"].into_iter().find_map(marked).unzip();
        let column = data.find(&[COUPONS.name]);
        let count = |column| {
            let counts = data.slice(0..data.rows()).complete(column)?.values;
            ensure!(
                counts.iter().all(|count| *count == counts[0]),
                Data,
                "coupons_per_year must be the same in every row"
            );
            coupons_per_year(COUPONS.name, counts[0])
        };
        Ok(Self {
            instrument,
            coupons: column.map(count).transpose()?,
            columns: marker.into_iter().chain(column).collect(),
        })
    }

    /// What a column's name and these conventions say together.
    fn heading(&self, name: &str) -> Result<Heading> {
        let heading = Heading::of(name);
        let Some(instrument) = self.instrument else { return Ok(heading) };
        let agrees = heading.instrument.is_none_or(|named| named == instrument)
            || heading.leaves_compounding_open && instrument == "annual";
        ensure!(agrees, Data, "the column instrument says {instrument}, which the heading of the rates contradicts");
        Ok(Heading { instrument: Some(instrument), leaves_compounding_open: false, ..heading })
    }
}

/// The term that a name such as `10y`, `10y_par` or `zero.10` gives, and its instrument or an empty word.
fn term_and_instrument(name: &str) -> Option<(f64, &'static str)> {
    let name = name.trim_end_matches("_pct");
    let with = |instrument: &'static str| {
        let rest = name.strip_prefix(instrument).or(name.strip_suffix(instrument))?;
        Some((terms::term_of(rest.strip_prefix(['_', '.']).unwrap_or(rest).trim_end_matches('_'))?, instrument))
    };
    ["", "zero", "annual", "par"].into_iter().find_map(with)
}

impl Quoting {
    /// The quotes of a table with a row for each term.
    pub fn quotes(&self, data: &Frame) -> Result<CurveQuotes> {
        let data = &if data.columns().len() == 2 { data.or_named(&["term", "rate"]) } else { data.clone() };
        let unreadable = || {
            error!(
                Data,
                "a curve needs the columns term and rate or discount, or a column for each term, named like 3m, 10y or 120_month"
            )
        };
        let term_column = terms::column_of(data).ok_or_else(unreadable)?;
        let terms = terms::years(data, term_column)?;
        let conventions = Conventions::read(data)?;
        let mut read = [&[term_column], &conventions.columns[..]].concat();
        let (points, instrument) = if let Some(discounts) = data.find(&["discount", "discount_factor"]) {
            let points = zero_rates(data, &terms, discounts)?;
            let rates: Vec<&Column> = RATES.iter().filter_map(|name| data.find(&[name])).collect();
            rates.iter().try_for_each(|column| self.compare(data, column, discounts, &terms, &points))?;
            read.extend(BY_PRODUCTS.iter().filter_map(|name| data.find(&[name])).chain(rates).chain([discounts]));
            (points, Instrument::Continuous)
        } else {
            let column = data.find(&RATES).ok_or_else(unreadable)?;
            let instrument = self.instrument(data, conventions.heading(&column.name)?, conventions.coupons);
            let rates = self.decimals(data, column, &data.complete(column)?.values);
            read.push(column);
            (terms.into_iter().zip(rates).collect(), instrument)
        };
        // To pick one curve from a table of several is to leave the others out.
        if !RATES.iter().chain(&["discount"]).any(|name| data.has_picked(name)) {
            data.ask_about_unread(&read, &self.table(), &self.option("ignore"));
        }
        Ok(CurveQuotes { points, instrument, stated_coupons: conventions.coupons })
    }

    /// Discount factors need no convention, so they are read in place of rates beside them, unless the two disagree.
    fn compare(
        &self,
        data: &Frame,
        rates: &Column,
        discounts: &Column,
        terms: &[f64],
        points: &[(f64, f64)],
    ) -> Result<()> {
        self.accept_instrument();
        let curve = Curve::new(points.iter().copied())?;
        let quiet = data.slice(0..data.rows());
        let values = quiet.with_gaps(rates)?;
        let agrees = |unit: f64| {
            let mut given = terms.iter().zip(values).filter(|(term, rate)| **term > 0.0 && !rate.is_nan());
            given.all(|(&term, rate)| is_a_rate_of(&curve, term, rate * unit))
        };
        if data.stated_unit(rates).ok().flatten().into_iter().chain([1.0, 0.01]).any(agrees) {
            data.notes.add(format!("took the curve from {}, which {} agrees with", discounts.title(), rates.title()));
        } else {
            let option = self.option("ignore");
            let others = RATES.iter().chain(&BY_PRODUCTS).filter_map(|name| data.find(&[name]));
            let others = others.filter(|other| other.name != rates.name).map(|other| other.name.as_str());
            data.notes.ask(format!(
                "{} of {} disagrees with its discount factors; give {option}={} to use those, or {option}={} to use the rates",
                rates.title(),
                self.table(),
                rates.name,
                [discounts.name.as_str()].into_iter().chain(others).collect::<Vec<_>>().join(",")
            ));
        }
        Ok(())
    }

    /// The quotes in each row that has any, if the table has a column for each term.
    fn history(&self, data: &Frame) -> Result<Option<Vec<(usize, CurveQuotes)>>> {
        let named: Vec<_> =
            data.columns().iter().filter_map(|column| Some((column, term_and_instrument(&column.name)?))).collect();
        let Some(&(_, (_, word))) = named.first() else { return Ok(None) };
        ensure!(
            named.iter().all(|(_, named)| named.1 == word),
            Data,
            "the columns must all name the same instrument, or none"
        );
        let conventions = Conventions::read(data)?;
        let instrument = self.instrument(data, conventions.heading(word)?, conventions.coupons);
        // A slice notes nothing, so that one note can stand for all its columns.
        let quiet = data.slice(0..data.rows());
        let rates = |&(column, (term, _)): &(&Column, (f64, &str))| {
            Ok((term, self.decimals(&quiet, column, quiet.with_gaps(column)?)))
        };
        let table = ByTerm::new(data, named.iter().map(rates).collect::<Result<_>>()?)?;
        let read: Vec<&Column> = named.iter().map(|named| named.0).chain(conventions.columns).collect();
        data.ask_about_unread(&read, &self.table(), &self.option("ignore"));
        let quotes = |row| {
            (row, CurveQuotes { points: table.row(row).collect(), instrument, stated_coupons: conventions.coupons })
        };
        let rows: Vec<_> = (0..data.rows()).map(quotes).filter(|(_, quotes)| !quotes.points.is_empty()).collect();
        ensure!(!rows.is_empty(), Data, "the table holds no rates");
        Ok(Some(rows))
    }

    /// The curves of a table, each with its row. A table with a row for each term is one curve, and a blank row is none.
    pub fn curves(&self, data: &Frame) -> Result<Vec<(usize, Curve)>> {
        let Some(history) = self.history(data)? else { return Ok(vec![(0, self.quotes(data)?.curve()?)]) };
        let curve = |(row, quotes): (usize, CurveQuotes)| {
            Ok((row, quotes.curve().map_err(|error| error.within(data.place(row)))?))
        };
        history.into_iter().map(curve).collect()
    }

    /// The only curve of a table, or the last of a history.
    pub fn latest(&self, data: &Frame) -> Result<CurveQuotes> {
        let Some((row, quotes)) = self.history(data)?.and_then(|mut history| history.pop()) else {
            return self.quotes(data);
        };
        data.notes.add(format!("took the curve of {}", data.place(row)));
        Ok(quotes)
    }
}

/// A row for today, whose factor is 1, is passed over.
fn zero_rates(data: &Frame, terms: &[f64], discounts: &Column) -> Result<Vec<(f64, f64)>> {
    let rows = terms
        .iter()
        .copied()
        .zip(data.complete(discounts)?.values)
        .enumerate()
        .filter(|(_, point)| *point != (0.0, 1.0));
    let rate = |(row, (term, discount)): (usize, (f64, f64))| {
        ensure!(
            discount > 0.0 && discount < 5.0,
            Data,
            "{} has the discount factor {} at {} years; give the price of 1, above 0",
            data.place(row),
            show(discount),
            show(term)
        );
        Ok((term, -libm::log(discount) / term))
    };
    rows.map(rate).collect()
}
