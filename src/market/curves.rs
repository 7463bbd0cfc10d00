//! Curves from tables of zero rates, par rates or discount factors.

use super::by_term::ByTerm;
use super::{Curve, par};
use crate::data::{Column, Frame, Key, Options, Tracked};
use crate::error::Result;
use crate::numerics::check::{self, show};

pub const INSTRUMENT: Key = Key::open_choice(
    "instrument",
    &["zero", "annual", "par"],
    "What a curve's rates are: continuously compounded zero rates, annually compounded ones, or par swap rates or bond yields.",
);
pub const COUPONS: Key =
    Key::new("coupons_per_year", "1", "For par rates: 2 for US Treasury yields, 4 for rand swaps.");
pub const OPTIONS: &[&Key] = &[&INSTRUMENT, &COUPONS];

#[derive(Clone, Copy, PartialEq)]
pub enum Instrument {
    Zero,
    Annual,
    Par,
}

/// Terms with their rates.
type Points = Vec<(f64, f64)>;

/// What the user says of a curve's rates.
#[derive(Clone)]
pub struct Quoting {
    instrument: Tracked<Option<Instrument>>,
    coupons_per_year: Tracked<f64>,
}

impl Quoting {
    pub fn from_options(options: &Options) -> Result<Self> {
        let instrument = |choice| match choice {
            "par" => Instrument::Par,
            "annual" => Instrument::Annual,
            _ => Instrument::Zero,
        };
        let coupons = |options: &Options| {
            let count = options.count(&COUPONS)?;
            ensure!(count <= 13, Argument, "option coupons_per_year may be at most 13, not {count}");
            Ok(count as f64)
        };
        Ok(Self {
            instrument: options.tracked(|options| Ok(options.optional_choice(&INSTRUMENT)?.map(instrument)))?,
            coupons_per_year: options.tracked(coupons)?,
        })
    }

    pub fn coupons_per_year(&self) -> f64 {
        *self.coupons_per_year.get()
    }

    fn curve(&self, instrument: Instrument, points: &[(f64, f64)]) -> Result<Curve> {
        let continuous = |&(term, rate): &(f64, f64)| Ok((term, libm::log1p(check::rate("a curve's rate", rate)?)));
        match instrument {
            Instrument::Zero => Curve::new(points.iter().copied()),
            Instrument::Annual => Curve::new(points.iter().map(continuous).collect::<Result<Vec<_>>>()?),
            Instrument::Par => par::bootstrap(points, self.coupons_per_year()),
        }
    }

    /// The terms and rates of a table with a row for each term, and what they are, if the user or their name says.
    pub fn quotes(&self, data: &Frame) -> Result<(Points, Option<Instrument>)> {
        const NAMED: [(&[&str], Option<Instrument>); 4] = [
            (&["rate", "yield"], None),
            (&["zero_rate"], Some(Instrument::Zero)),
            (&["annual_rate"], Some(Instrument::Annual)),
            (&["par_rate", "swap_rate", "par_yield", "par"], Some(Instrument::Par)),
        ];
        let data = if data.columns().len() == 2 { data.or_named(&["term", "rate"]) } else { data.clone() };
        let unreadable = || {
            error!(
                Data,
                "a curve needs the columns term and rate or discount, or a column for each term, named like 3m, 10y or 120_month"
            )
        };
        let terms = data.complete(data.find(&["term", "years"]).ok_or_else(unreadable)?)?.values;
        let discounts = data.find(&["discount", "discount_factor"]);
        if let Some((rates, named)) = NAMED.iter().find_map(|&(names, named)| Some((data.find(names)?, named))) {
            let rates = data.decimal_rates(rates, data.complete(rates)?)?.values;
            let points: Points = terms.into_iter().zip(rates).collect();
            let shown = || discounts.is_some_and(|column| are_zero_rates(&points, &data, column));
            let instrument = self.instrument.get().or(named).or_else(|| shown().then_some(Instrument::Zero));
            return Ok((points, instrument));
        }
        let discounts = discounts.ok_or_else(unreadable)?;
        Ok((zero_rates(&data, &terms, discounts)?, Some(Instrument::Zero)))
    }

    /// The curves of a table, each with its row. A table with a row for each term is one curve, and a blank row is none.
    pub fn curves(&self, data: &Frame) -> Result<Vec<(usize, Curve)>> {
        let Some(table) = ByTerm::read(data)? else {
            let (quotes, instrument) = self.quotes(data)?;
            if instrument.is_none() {
                data.notes.add(
                    "took the curve as continuously compounded zero rates; if not, give instrument=par or annual"
                        .into(),
                );
            }
            return Ok(vec![(0, self.curve(instrument.unwrap_or(Instrument::Zero), &quotes)?)]);
        };
        let instrument = self.instrument.get().unwrap_or_else(|| {
            data.notes.warn(
                "the curves were taken as continuously compounded zero rates, but published ones are mostly par yields; \
                 give instrument=par, with coupons_per_year=2 for US Treasuries, or instrument=zero if they are right",
            );
            Instrument::Zero
        });
        let curve = |row| {
            Ok((
                row,
                self.curve(instrument, &table.row(row).collect::<Vec<_>>())
                    .map_err(|error| error.within(data.place(row)))?,
            ))
        };
        let curves: Vec<_> =
            (0..data.rows()).filter(|&row| table.row(row).next().is_some()).map(curve).collect::<Result<_>>()?;
        ensure!(!curves.is_empty(), Data, "the table holds no rates");
        Ok(curves)
    }

    /// The last curve of a table.
    pub fn last_curve(&self, data: &Frame) -> Result<Curve> {
        Ok(self.curves(data)?.pop().ok_or_else(|| error!(Data, "the table holds no rates"))?.1)
    }
}

/// Whether discount factors beside the rates show them to be continuously compounded, as `smith_wilson`'s do.
fn are_zero_rates(points: &Points, data: &Frame, discounts: &Column) -> bool {
    let agrees = |(&(term, rate), discount): (&(f64, f64), &f64)| (libm::exp(-rate * term) - discount).abs() < 1e-9;
    data.complete(discounts).is_ok_and(|discounts| points.iter().zip(&discounts.values).all(agrees))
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
