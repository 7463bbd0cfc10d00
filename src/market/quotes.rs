//! Option quotes as implied volatilities.

use super::black::{self, Contract, Right};
use crate::data::{Frame, Series};
use crate::error::Result;
use crate::numerics::check::{self, show};
use crate::numerics::limits;

const YEARS: &[&str] = &["years", "term"];
const VOLATILITY: &[&str] = &["implied_vol", "implied_volatility", "volatility", "vol"];

#[derive(Clone, Copy, Debug)]
pub struct Quote {
    pub years: f64,
    /// Strike over forward.
    pub moneyness: f64,
    pub volatility: f64,
    /// The discounted forward, which turns [`Quote::value`] into money. It is 1 for a quote with no spot.
    pub scale: f64,
}

impl Quote {
    /// The side that is out of the money.
    pub fn right(&self) -> Right {
        Right::out_of_the_money(1.0, self.moneyness)
    }

    /// The undiscounted value of that side, on a forward of 1.
    pub fn value(&self) -> f64 {
        black::value(self.right(), 1.0, self.moneyness, self.volatility * self.years.sqrt())
    }
}

/// At least one quote, in order of term and then moneyness.
pub struct Quotes(Vec<Quote>);

impl Quotes {
    /// Reads rows with a strike, with a moneyness or at the money, or a surface with a column for each moneyness.
    pub fn read(data: &Frame) -> Result<Self> {
        // A slice notes nothing, so that one note can stand for all its columns.
        let (notes, data) = (&data.notes, data.slice(0..data.rows()));
        let data = &data.or_named(match data.columns().len() {
            2 => &["years", "implied_vol"],
            3 => &["years", "moneyness", "implied_vol"],
            6 => &["spot", "strike", "years", "rate", "dividend_yield", "implied_vol"],
            _ => &[],
        });
        ensure!(
            data.columns().iter().any(|column| !column.name.is_empty()),
            Data,
            "quotes with no header need 6 columns (spot, strike, years, rate, dividend_yield, implied_vol), \
             3 (years, moneyness, implied_vol) or 2 (years, implied_vol), not {}",
            data.columns().len()
        );
        let is_surface = data.columns().iter().any(|column| column.name.parse::<f64>().is_ok());
        let mut quotes = if is_surface { from_surface(data)? } else { from_rows(data)? };
        ensure!(limits::QUOTES.check(quotes.len())? > 0, Data, "the surface holds no volatilities");
        quotes.sort_by(|a, b| a.years.total_cmp(&b.years).then(a.moneyness.total_cmp(&b.moneyness)));
        let (first, last) = (quotes[0].years, quotes[quotes.len() - 1].years);
        notes.add(format!("read {} quotes, with terms from {first:.2} to {last:.2} years", quotes.len()));
        Ok(Self(quotes))
    }

    pub fn all(&self) -> &[Quote] {
        &self.0
    }

    /// The quotes of each term.
    pub fn smiles(&self) -> impl Iterator<Item = &[Quote]> {
        self.0.chunk_by(|a, b| a.years == b.years)
    }

    /// Each term with its volatility at the forward: between the two nearest strikes, or at one within 5% of it.
    pub fn at_the_money(&self) -> Result<Vec<(f64, f64)>> {
        let level = |smile: &[Quote]| {
            let (below, above) = smile.split_at(smile.partition_point(|quote| quote.moneyness < 1.0));
            let volatility = match (below.last(), above.first()) {
                (Some(low), Some(high)) => {
                    let share = (1.0 - low.moneyness) / (high.moneyness - low.moneyness);
                    low.volatility + share * (high.volatility - low.volatility)
                }
                (low, high) => low.or(high).filter(|quote| (quote.moneyness - 1.0).abs() <= 0.0501)?.volatility,
            };
            Some((smile[0].years, volatility))
        };
        let levels: Vec<_> = self.smiles().filter_map(level).collect();
        ensure!(!levels.is_empty(), Data, "no term has a quote within 5% of the forward, or one on each side of it");
        Ok(levels)
    }
}

/// Checks an implied volatility.
pub fn volatility(name: &str, value: f64) -> Result<f64> {
    let usable = (1e-4..=5.0).contains(&value);
    ensure!(usable, Data, "{name} must lie from 0.0001 to 5, as a decimal (0.2 for 20%), not {}", show(value));
    Ok(value)
}

fn checked(quote: Quote) -> Result<Quote> {
    let Quote { years, moneyness, .. } = quote;
    ensure!((1e-4..=200.0).contains(&years), Data, "the term must lie from 0.0001 to 200 years, not {}", show(years));
    let is_ratio = (1e-3..=20.0).contains(&moneyness);
    ensure!(is_ratio, Data, "the strike over the forward must lie from 0.001 to 20, not {}", show(moneyness));
    volatility("the implied volatility", quote.volatility).map(|_| quote)
}

fn from_rows(data: &Frame) -> Result<Vec<Quote>> {
    let numbers = |names: &[&str]| data.complete(data.require(names)?);
    let decimals = |names: &[&str]| -> Result<Series> {
        let (mut series, unit) = (numbers(names)?, data.stated_unit(data.require(names)?)?);
        series.values.iter_mut().for_each(|value| *value *= unit.unwrap_or(1.0));
        Ok(series)
    };
    let (years, volatilities) = (numbers(YEARS)?.values, decimals(VOLATILITY)?.values);
    let moneyness = data.find(&["moneyness"]).map(|column| data.complete(column)).transpose()?;
    let market = if moneyness.is_none() && data.find(&["strike"]).is_some() {
        let yields = data.find(&["dividend_yield"]).map(|_| decimals(&["dividend_yield"])).transpose()?;
        Some((numbers(&["spot"])?, numbers(&["strike"])?, decimals(&["rate"])?, yields))
    } else {
        None
    };
    let quote = |row: usize| {
        let moneyness = moneyness.as_ref().map_or(1.0, |series| series.values[row]);
        let mut quote = Quote { years: years[row], moneyness, volatility: volatilities[row], scale: 1.0 };
        if let Some((spots, strikes, rates, yields)) = &market {
            let dividend_yield = yields.as_ref().map_or(0.0, |series| series.values[row]);
            let terms = [spots.values[row], strikes.values[row], quote.years, rates.values[row], dividend_yield];
            let Contract { strike, forward, discount, .. } = Contract::new(Right::Put, terms)?;
            (quote.moneyness, quote.scale) = (strike / forward, check::result("the forward", forward * discount)?);
        }
        checked(quote)
    };
    (0..data.rows()).map(|row| quote(row).map_err(|error| error.within(data.place(row)))).collect()
}

fn from_surface(data: &Frame) -> Result<Vec<Quote>> {
    let years = data.complete(data.require(YEARS)?)?.values;
    let mut quotes = Vec::new();
    for column in data.columns() {
        let Ok(moneyness) = column.name.parse() else { continue };
        for (row, &volatility) in data.with_gaps(column)?.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let quote = checked(Quote { years: years[row], moneyness, volatility, scale: 1.0 });
            quotes.push(quote.map_err(|error| error.within(format!("{} of {}", data.place(row), column.title())))?);
        }
    }
    Ok(quotes)
}
