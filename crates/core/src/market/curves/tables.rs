//! The kind `curve`, and the quotes that such a table holds.

use super::agreement::is_a_rate_of;
use super::instrument::Instrument;
use super::quoting::{COUPONS, OPTIONS, Quoting};
use crate::market::Curve;
use crate::market::by_term::{self, DATE, History, TERM, USUAL_RATES};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::kind::role;
use esgkit_table::{Cell, Date, Kind, Listing, Numbers, Quantity, Source, Table};

pub static KIND: Kind = Kind {
    name: "curve",
    roles: &[
        TERM,
        DATE,
        role("discount", Quantity::Share, "discount_factor discount_factors df *discount *df *price"),
        role("forward_rate", Quantity::Text, "*forward *fwd"),
        role("alpha", Quantity::Text, ""),
        role(
            "rate",
            Quantity::Quote,
            "zero_rate annual_rate par_rate swap_rate par_yield par zero_yield continuous_rate yield spot_rate \
             discount_rate *zero *par *swap *spot *rate *rates *yield",
        ),
        role("instrument", Quantity::Text, ""),
        role("coupons_per_year", Quantity::Number, ""),
    ],
    value: "rate",
    unnamed: &[&["term", "rate"]],
    conventions: OPTIONS,
    may_be_history: true,
    ..Kind::PLAIN
};

/// One curve as it was quoted.
pub struct CurveQuotes {
    /// Terms and rates.
    pub points: Vec<(f64, f64)>,
    pub instrument: Instrument,
    /// The frequency of the swaps that the curve was made from, if that is known.
    pub coupons_per_year: Option<f64>,
}

impl CurveQuotes {
    fn new(points: Vec<(f64, f64)>, instrument: Instrument, quoting: &Quoting) -> Self {
        let coupons_per_year = if let Instrument::Par(count) = instrument { Some(count) } else { quoting.coupons };
        Self { points, instrument, coupons_per_year }
    }

    /// The only curve of a table, or the last of a history. `has_swaps` says whether the call's swaps may be what the
    /// option `coupons_per_year` speaks of.
    pub fn read(source: &Source, has_swaps: bool) -> Result<Self> {
        source.read(&KIND, |listing| {
            let quoting = Quoting::new(listing, has_swaps)?;
            let Some(history) = History::read(listing, USUAL_RATES)? else { return by_rows(listing, &quoting) };
            let instrument = quoting.instrument(&history.label)?;
            Ok(Self::new(history.latest(listing), instrument, &quoting))
        })
    }

    pub fn curve(&self) -> Result<Curve> {
        self.instrument.curve(&self.points)
    }

    /// The quotes as a table that states its own conventions.
    pub fn table(&self) -> Result<Table> {
        let is_par = matches!(self.instrument, Instrument::Par(_));
        let header = ["term", if is_par { "par_rate" } else { "continuous_rate" }];
        let mut table = Table::with_header(header.into_iter().chain(self.coupons_per_year.map(|_| COUPONS.name)));
        for (term, rate) in self.instrument.continuous(&self.points)? {
            table.push(row![term, rate].into_iter().chain(self.coupons_per_year.map(Cell::from)));
        }
        Ok(table)
    }
}

/// One curve, or those of a history.
pub struct Curves {
    pub curves: Vec<Curve>,
    pub dates: Option<Vec<Date>>,
}

impl Curves {
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&KIND, |listing| {
            let quoting = Quoting::new(listing, false)?;
            let Some(History { label, rows }) = History::read(listing, USUAL_RATES)? else {
                return Ok(Self { curves: vec![by_rows(listing, &quoting)?.curve()?], dates: None });
            };
            let instrument = quoting.instrument(&label)?;
            listing.frame.require_unbroken(0..listing.rows())?;
            let curve =
                |(row, points): &(usize, Vec<_>)| instrument.curve(points).map_err(|it| it.within(listing.place(*row)));
            let dates = listing.frame.dates().map(|dates| rows.iter().map(|(row, _)| dates[*row]).collect());
            Ok(Self { curves: rows.iter().map(curve).collect::<Result<_>>()?, dates })
        })
    }
}

fn by_rows(listing: &Listing, quoting: &Quoting) -> Result<CurveQuotes> {
    let terms = by_term::term_column(listing)?;
    let rows = by_term::rows_of_one(listing, &terms);
    let discounts = if listing.picked().is_some() { None } else { listing.numbers("discount")? };
    if let Some(discounts) = discounts {
        let rate = |(term, discount): (f64, f64)| {
            let is_price = discount > 0.0 && discount < 5.0;
            ensure!(
                is_price,
                Data,
                "the discount factor at {} years is {}; give the price of 1, above 0",
                show(term),
                show(discount)
            );
            Ok((term, -libm::log(discount) / term))
        };
        let points: Vec<_> =
            by_term::points(listing, &rows, &terms, &discounts)?.into_iter().map(rate).collect::<Result<_>>()?;
        ask_if_rates_disagree(listing, quoting, &rows, &terms, &discounts, &Curve::new(points.iter().copied())?)?;
        return Ok(CurveQuotes::new(points, Instrument::Continuous, quoting));
    }
    let rates = by_term::rates(listing)?;
    let name = listing.name(rates.column);
    let own = &listing.column(rates.column).name;
    let instrument = quoting.instrument(if name == "rate" { own } else { name })?;
    Ok(CurveQuotes::new(by_term::points(listing, &rows, &terms, &rates)?, instrument, quoting))
}

/// Discount factors need no convention, so they are read in place of rates beside them, unless the two disagree.
fn ask_if_rates_disagree(
    listing: &Listing,
    quoting: &Quoting,
    rows: &[usize],
    terms: &Numbers,
    discounts: &Numbers,
    curve: &Curve,
) -> Result<()> {
    // What `smith_wilson` and `yield_curve` give besides.
    let by_products: Vec<usize> = ["forward_rate", "alpha"].iter().filter_map(|role| listing.find(role)).collect();
    let is_rates = |&column: &usize| {
        KIND.roles.iter().any(|it| it.name == "rate" && it.likeness(listing.column(column)).is_some())
    };
    let columns: Vec<usize> =
        listing.unread().into_iter().filter(is_rates).filter(|&it| listing.column(it).has_numbers()).collect();
    let mut stale = Vec::new();
    for &column in &columns {
        quoting.accept_instrument()?;
        let rates = listing.numbers_in(column, Quantity::Quote)?;
        let quoted = listing
            .each_row(rows.iter().copied(), |row| Ok(terms.at(row)?.filter(|&term| term > 0.0).zip(rates.at(row)?)))?;
        let agrees = |unit: f64| quoted.iter().all(|&(term, rate)| is_a_rate_of(curve, term, rate * unit));
        stale.extend((![1.0, 0.01].into_iter().any(agrees)).then_some(column));
    }
    let are_terms_open = listing.column(terms.column).holds_days && listing.notes().settled().is_err();
    if let Some(&first) = stale.first().filter(|_| !are_terms_open) {
        let others =
            [discounts.column].into_iter().chain(by_products).chain(columns.into_iter().filter(|&it| it != first));
        listing.notes().ask(format!(
            "{} disagrees with the discount factors; give {} to use those, or {} to use the rates",
            listing.column(first).title(),
            listing.ignoring(&stale),
            listing.ignoring(&others.collect::<Vec<_>>())
        ));
    }
    Ok(())
}
