//! Option quotes as implied volatilities.

use super::black::{self, Contract, Right};
use super::terms;
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Column, Frame, Series};

const VOLATILITY: &[&str] = &["implied_vol", "implied_volatility", "volatility", "iv", "vol"];
const SPOT: &[&str] = &["spot", "underlying_price", "underlying_last"];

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
        Self::read_beside(data, "ignore")
    }

    /// The same for quotes that are not the main data, so that another option leaves their columns out.
    pub fn read_beside(data: &Frame, ignore: &str) -> Result<Self> {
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
        let term_column = terms::column_of(data).map_or_else(|| data.require(&["years", "term"]), Ok)?;
        let years = terms::years(data, term_column)?;
        let (mut quotes, mut read) = if is_surface { from_surface(data, &years)? } else { from_rows(data, &years)? };
        read.push(term_column);
        data.ask_about_unread(&read, "the quotes", ignore);
        ensure!(limits::QUOTES.check(quotes.len())? > 0, Data, "the surface holds no volatilities");
        if !is_surface && quotes.len() < data.rows() {
            notes.add(format!("left out {} rows that have expired or have no volatility", data.rows() - quotes.len()));
        }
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
        let lacking = |smile: &[Quote]| {
            error!(
                Data,
                "the term of {:.2} years has no quote within 5% of the forward, or one on each side of it; add one, or leave the term out",
                smile[0].years
            )
        };
        self.smiles().map(|smile| level(smile).ok_or_else(|| lacking(smile))).collect()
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

/// The quotes, and the columns that they were read from.
fn from_rows<'a>(data: &'a Frame, years: &[f64]) -> Result<(Vec<Quote>, Vec<&'a Column>)> {
    let numbers = |names: &[&str]| data.complete(data.require(names)?);
    let decimals = |names: &[&str]| -> Result<Series> {
        let (mut series, unit) = (numbers(names)?, data.stated_unit(data.require(names)?)?);
        series.values.iter_mut().for_each(|value| *value *= unit.unwrap_or(1.0));
        Ok(series)
    };
    // A chain may have a call and a put in each row, with a blank or 0 for one that has no volatility.
    let side = |column: &Column| -> Result<Vec<f64>> {
        let unit = data.stated_unit(column)?.unwrap_or(1.0);
        Ok(data.with_gaps(column)?.iter().map(|value| value * unit).collect())
    };
    let sides = data.find(&["call_iv"]).zip(data.find(&["put_iv"]));
    let (calls, puts) = match sides {
        Some((calls, puts)) => (side(calls)?, side(puts)?),
        None => decimals(VOLATILITY).map(|series| (series.values.clone(), series.values))?,
    };
    let mut read: Vec<&Column> = match sides {
        // The rest of each side is its symbol, its prices and what follows from them.
        Some(_) => data.columns().iter().filter(|column| is_of_a_side(&column.name)).collect(),
        None => vec![data.require(VOLATILITY)?],
    };
    let moneyness = data.find(&["moneyness"]).map(|column| ratios(data, column)).transpose()?;
    read.extend(data.find(&["moneyness"]));
    let market = if moneyness.is_none() && data.find(&["strike"]).is_some() {
        let yields = data.find(&["dividend_yield"]).map(|_| decimals(&["dividend_yield"])).transpose()?;
        let lacking = [SPOT, &["rate"]].into_iter().find(|names| data.find(names).is_none());
        if let Some([name, ..]) = lacking {
            fail!(
                Data,
                "the data have no column \"{name}\", which strikes need; add it, or give the option constant.{name}"
            );
        }
        read.extend([SPOT, &["strike"], &["rate"], &["dividend_yield"]].iter().filter_map(|names| data.find(names)));
        Some((numbers(SPOT)?, strikes(data)?, decimals(&["rate"])?, yields))
    } else {
        None
    };
    let quote = |row: usize| {
        let moneyness = moneyness.as_ref().map_or(1.0, |ratios| ratios[row]);
        let mut quote = Quote { years: years[row], moneyness, volatility: f64::NAN, scale: 1.0 };
        if let Some((spots, strikes, rates, yields)) = &market {
            let dividend_yield = yields.as_ref().map_or(0.0, |series| series.values[row]);
            let terms = [spots.values[row], strikes.values[row], quote.years, rates.values[row], dividend_yield];
            let Contract { strike, forward, discount, .. } = Contract::new(Right::Put, terms)?;
            (quote.moneyness, quote.scale) = (strike / forward, check::result("the forward", forward * discount)?);
        }
        quote.volatility = if quote.right() == Right::Put { puts[row] } else { calls[row] };
        let is_quoted = sides.is_none() || quote.volatility > 0.0;
        is_quoted.then(|| checked(quote)).transpose()
    };
    let unexpired = (0..data.rows()).filter(|&row| sides.is_none() || years[row] != 0.0);
    let quotes = unexpired.filter_map(|row| quote(row).map_err(|error| error.within(data.place(row))).transpose());
    Ok((quotes.collect::<Result<_>>()?, read))
}

fn is_of_a_side(name: &str) -> bool {
    terms::words(name).next().is_some_and(|word| ["call", "calls", "put", "puts"].contains(&word))
}

/// A column of moneyness, which only its own heading can put in per cent.
fn ratios(data: &Frame, column: &Column) -> Result<Vec<f64>> {
    let unit = if column.name.ends_with("_pct") { data.stated_unit(column)?.unwrap_or(1.0) } else { 1.0 };
    Ok(data.complete(column)?.values.iter().map(|ratio| ratio * unit).collect())
}

fn strikes(data: &Frame) -> Result<Series> {
    let column = data.require(&["strike"])?;
    ensure!(
        !terms::words(&column.name).any(|word| word == "pct"),
        Data,
        "{} must be in money, as the spot is; head a share of the forward moneyness (%)",
        column.title()
    );
    data.complete(column)
}

fn from_surface<'a>(data: &'a Frame, years: &[f64]) -> Result<(Vec<Quote>, Vec<&'a Column>)> {
    let mut quotes = Vec::new();
    // A canonical surface says how many returns stand behind each term.
    let mut read = Vec::from_iter(data.find(&["effective_size"]));
    for column in data.columns() {
        let Ok(moneyness) = column.name.parse() else { continue };
        read.push(column);
        let unit = data.stated_unit(column)?.unwrap_or(1.0);
        for (row, &volatility) in data.with_gaps(column)?.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let quote = checked(Quote { years: years[row], moneyness, volatility: volatility * unit, scale: 1.0 });
            quotes.push(quote.map_err(|error| error.within(format!("{} of {}", data.place(row), column.title())))?);
        }
    }
    Ok((quotes, read))
}
