//! The curve and the dividend yield that are in force at each price of a history.

use super::{Given, Inputs};
use esgkit_core::market::Curve;
use esgkit_core::market::curves::Curves;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check};
use esgkit_table::{Column, Frame, HIGHEST_YIELD, Series};
use std::ops::Range;

pub struct CurvesInForce {
    curves: Vec<Curve>,
    /// The place among the curves of the one that holds at each price.
    places: Vec<usize>,
}

impl CurvesInForce {
    /// Reads the curves, and narrows `rows` to those that have one. There are none unless the user gave some rates.
    pub fn read(inputs: &Inputs, rows: &mut Range<usize>) -> Result<Option<Self>> {
        let curves = match (&inputs.curves, &inputs.rate) {
            (Some(_), Some(_)) => fail!(Argument, "give either curves or the option rate, not both"),
            (Some(curves), None) => aligned(inputs, curves, rows).map_err(|error| error.within("curves")),
            (None, Some(rate)) => from_option(inputs, rate, rows),
            (None, None) if inputs.dividend_yield.is_none() => return Ok(None),
            (None, None) => from_option(inputs, &Given::Constant(Curve::flat(0.0)?), rows),
        };
        curves.map(Some)
    }
}

pub struct Rates {
    in_force: CurvesInForce,
    /// The dividend yield at each price.
    pub yields: Vec<f64>,
}

impl Rates {
    /// Reads the dividend yields that go with the curves in these rows.
    pub fn new(in_force: CurvesInForce, inputs: &Inputs, rows: &Range<usize>, prices: Option<&[f64]>) -> Result<Self> {
        Ok(Self { in_force, yields: yields(inputs, rows, prices)? })
    }

    pub fn curve(&self, time: usize) -> &Curve {
        &self.in_force.curves[self.in_force.places[time]]
    }

    /// Adds a time before the first, with the same rates.
    pub fn repeat_first(&mut self) {
        self.in_force.places.insert(0, self.in_force.places[0]);
        self.yields.insert(0, self.yields[0]);
    }
}

/// The curves, and which is in force in each row. Rows before the first curve or after the last are dropped.
fn aligned(inputs: &Inputs, given: &Curves, rows: &mut Range<usize>) -> Result<CurvesInForce> {
    let data = &inputs.prices;
    let curves = given.curves.clone();
    if curves.len() == 1 {
        return Ok(CurvesInForce { curves, places: vec![0; rows.len()] });
    }
    let Some((dates, issued)) = data.dates().zip(given.dates.as_deref()) else {
        let count = curves.len();
        let needed = data.rows();
        ensure!(count == needed, Data, "there are {count} curves for {needed} prices; give one for each, or date both");
        return Ok(CurvesInForce { curves, places: rows.clone().collect() });
    };
    ensure!(issued.is_sorted_by(|a, b| a < b), Data, "each curve needs a date of its own, oldest first");
    let first = issued[0];
    let last = issued[issued.len() - 1];
    let start = rows.start.max(dates.partition_point(|&date| !first.is_by(date)));
    let covered = start..rows.end.min(dates.partition_point(|date| date.is_by(last)));
    ensure!(covered.len() > 1, Data, "they run from {first} to {last}, which does not overlap the prices");
    if covered != *rows {
        let from = dates[covered.start];
        let to = dates[covered.end - 1];
        ensure!(
            2 * covered.len() >= rows.len(),
            Data,
            "only {} of the {} prices have a curve; add curves, or give from={from};to={to}",
            covered.len(),
            rows.len()
        );
        data.notes.add(format!("used the {} prices that have a curve, {from} to {to}", covered.len()));
    }
    *rows = covered;
    let latest = |row: usize| {
        let index = issued.partition_point(|date| date.is_by(dates[row])) - 1;
        let is_fresh = dates[row].in_years() - issued[index].in_years() < 1.1;
        ensure!(is_fresh, Data, "there is none in the year before {} of the prices; fill the gap", data.place(row));
        Ok(index)
    };
    Ok(CurvesInForce { curves, places: rows.clone().map(latest).collect::<Result<_>>()? })
}

fn from_option(inputs: &Inputs, rate: &Given<Curve>, rows: &Range<usize>) -> Result<CurvesInForce> {
    match rate {
        Given::Constant(curve) => Ok(CurvesInForce { curves: vec![curve.clone()], places: vec![0; rows.len()] }),
        Given::Column(name) => {
            let curves = rate_column(inputs, name, rows)?.into_iter().map(Curve::flat).collect::<Result<_>>()?;
            Ok(CurvesInForce { curves, places: (0..rows.len()).collect() })
        }
    }
}

/// The column that an option names.
fn named_column<'a>(data: &'a Frame, name: &str) -> Result<&'a Column> {
    data.require(&[&name.to_lowercase().replace(' ', "_")])
}

/// A column's numbers in these rows, which it must fill.
fn numbers(data: &Frame, name: &str, rows: &Range<usize>) -> Result<Series> {
    let part = data.slice(rows.clone());
    let column = named_column(&part, name)?;
    data.notes.add(format!("read {} for the forwards", column.title()));
    Ok(Series { first_row: rows.start, values: part.complete(column)?.values })
}

fn rate_column(inputs: &Inputs, name: &str, rows: &Range<usize>) -> Result<Vec<f64>> {
    let data = &inputs.prices;
    let column = named_column(data, name)?;
    let rates = data.decimal_rates(column, numbers(data, name, rows)?)?.values;
    let checked = |(row, rate)| check::rate(&column.title(), rate).map_err(|error| error.within(data.place(row)));
    rows.clone().zip(rates).map(checked).collect()
}

fn yields(inputs: &Inputs, rows: &Range<usize>, prices: Option<&[f64]>) -> Result<Vec<f64>> {
    let data = &inputs.prices;
    let of_column = |name: &str| {
        let yields = rate_column(inputs, name, rows)?;
        data.confirm_dividend_yield(named_column(data, name)?, sample::mean(&yields))?;
        Ok(yields)
    };
    let yields = match &inputs.dividend_yield {
        Some(Given::Column(name)) => of_column(name),
        Some(Given::Constant(value)) => Ok(vec![*value; rows.len()]),
        None if data.find(&["dividend_yield"]).is_some() => of_column("dividend_yield"),
        None if data.find(&["dividends_12m"]).is_some() => {
            let Some(prices) = prices else {
                fail!(
                    Data,
                    "dividends_12m gives a yield only beside prices; give the option dividend_yield, or 0 for total returns"
                )
            };
            let continuous = |((row, paid), price): ((usize, f64), &f64)| {
                ensure!(
                    (0.0..*price).contains(&paid),
                    Data,
                    "{}: dividends_12m must lie from 0 to the price",
                    data.place(row)
                );
                Ok(libm::log1p(paid / price))
            };
            rows.clone().zip(numbers(data, "dividends_12m", rows)?.values).zip(prices).map(continuous).collect()
        }
        None => Ok(vec![0.0; rows.len()]),
    }?;
    let mean = sample::mean(&yields);
    if mean > HIGHEST_YIELD {
        data.notes.warn(format!(
            "the dividend yield averages {:.0}% a year; it is a decimal, so 0.005 is 0.5%",
            100.0 * mean
        ));
    }
    Ok(yields)
}
