//! Option quotes as implied volatilities.

use super::black::{self, Contract, Right};
use super::by_term::{self, DATE, History, TERM};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::kind::role;
use esgkit_table::{Date, Kind, Listing, Numbers, Quantity, Source, Table};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub static KIND: Kind = Kind {
    name: "quotes",
    roles: &[
        TERM,
        DATE,
        role("moneyness", Quantity::Share, ""),
        role("strike", Quantity::Amount, "strike_price"),
        role("spot", Quantity::Amount, "underlying_price underlying_last spot_price ?underlying"),
        role("rate", Quantity::Quote, "interest_rate risk_free_rate ?r"),
        role("dividend_yield", Quantity::Quote, "div_yield ?q ?dividend"),
        role("call_iv", Quantity::Quote, ""),
        role("put_iv", Quantity::Quote, ""),
        role("implied_vol", Quantity::Quote, "implied_volatility volatility iv vol atm *volatility *vol *iv"),
    ],
    value: "implied_vol",
    unnamed: &[
        &["years", "implied_vol"],
        &["years", "moneyness", "implied_vol"],
        &["spot", "strike", "years", "rate", "dividend_yield", "implied_vol"],
    ],
    ..Kind::PLAIN
};
/// Quotes, or else at-the-money volatilities with a row for each date and a column for each term.
pub static OR_HISTORY: Kind = Kind { may_be_history: true, ..KIND };

/// The volatilities that can be decimals.
const POSSIBLE: RangeInclusive<f64> = 0.0..=5.0;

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
    /// Orders quotes by term, and then by moneyness.
    pub fn order(&self, other: &Self) -> Ordering {
        self.years.total_cmp(&other.years).then(self.moneyness.total_cmp(&other.moneyness))
    }

    /// The side that is out of the money.
    pub fn right(&self) -> Right {
        Right::out_of_the_money(1.0, self.moneyness)
    }

    /// The undiscounted value of the side that is out of the money, on a forward of 1.
    pub fn value(&self) -> f64 {
        black::value(self.right(), 1.0, self.moneyness, self.volatility * self.years.sqrt())
    }
}

/// At least one quote, in order of term and then moneyness.
pub struct Quotes(Vec<Quote>);

impl Quotes {
    /// Reads rows with a strike, with a moneyness or at the money, or a surface with a column for each moneyness.
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&KIND, Self::of_one_day)
    }

    fn of_one_day(listing: &Listing) -> Result<Self> {
        let quotes = each_quote(listing, listing.one_group(listing.find(DATE.name)))?;
        let Self(quotes) = Self::new(quotes.into_iter().map(|(_, quote)| quote).collect())?;
        let first = quotes[0].years;
        let last = quotes[quotes.len() - 1].years;
        listing.notes().add(format!("read {} quotes, with terms from {first:.2} to {last:.2} years", quotes.len()));
        Ok(Self(quotes))
    }

    pub fn new(mut quotes: Vec<Quote>) -> Result<Self> {
        ensure!(limits::QUOTES.check(quotes.len())? > 0, Data, "the table holds no volatilities");
        quotes.sort_by(Quote::order);
        Ok(Self(quotes))
    }

    /// The quotes of each day in the column `date`, oldest first.
    pub fn by_date(source: &Source) -> Result<Vec<(Date, Self)>> {
        source.read(&KIND, |listing| {
            let dates = listing.dates(listing.require(DATE.name)?)?;
            let mut days = BTreeMap::<Date, Vec<Quote>>::new();
            let dated = |row: usize| dates[row].map(|_| Some(row)).ok_or_else(|| error!(Data, "it has no date"));
            for (row, quote) in each_quote(listing, listing.each_row(0..listing.rows(), dated)?)? {
                dates[row].into_iter().for_each(|date| days.entry(date).or_default().push(quote));
            }
            days.into_iter().map(|(date, quotes)| Ok((date, Self::new(quotes)?))).collect()
        })
    }

    pub fn table(&self) -> Table {
        Table::listing(
            ["years", "moneyness", "implied_vol"],
            self.0.iter().map(|it| row![it.years, it.moneyness, it.volatility]),
        )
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

/// Today's quotes, or a history of at-the-money volatilities.
pub enum Implied {
    Today(Quotes),
    Dated(Vec<DatedVolatility>),
}

/// An at-the-money volatility that was quoted on some date.
#[derive(Clone, Copy)]
pub struct DatedVolatility {
    pub date: Date,
    pub term: f64,
    pub volatility: f64,
}

impl Implied {
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&OR_HISTORY, |listing| {
            let Some((dates, history)) = listing.frame.dates().zip(History::read(listing, POSSIBLE)?) else {
                return Quotes::of_one_day(listing).map(Self::Today);
            };
            let points = history.rows.iter().flat_map(|(row, points)| points.iter().map(move |point| (*row, *point)));
            let dated = points.map(|(row, (term, value))| {
                Ok(DatedVolatility { date: dates[row], term, volatility: volatility(&listing.place(row), value)? })
            });
            dated.collect::<Result<_>>().map(Self::Dated)
        })
    }
}

/// The quotes in these rows, each with its row.
fn each_quote(listing: &Listing, rows: Vec<usize>) -> Result<Vec<(usize, Quote)>> {
    let terms = by_term::term_column(listing)?;
    let moneyness = |column: usize| {
        let own = listing.column(column);
        let is_percent = own.aliases.first().is_some_and(|heading| heading.ends_with('%'));
        Some((column, own.stem.parse::<f64>().ok()? / if is_percent { 100.0 } else { 1.0 }))
    };
    let mut across: Vec<(usize, f64)> = listing.columns().filter_map(moneyness).collect();
    if across.is_empty() || listing.picked().is_some() {
        return by_rows(listing, rows, &terms);
    }
    across.extend(listing.columns().find(|&column| listing.name(column) == "atm").map(|column| (column, 1.0)));
    // A canonical surface says how many returns stand behind each term.
    listing.chosen("effective_size").into_iter().for_each(|column| listing.mark(column));
    let mut quotes = Vec::new();
    for (column, moneyness) in across {
        let volatilities = listing.numbers_in(column, Quantity::Quote)?.within(POSSIBLE);
        quotes.extend(listing.each_row(rows.iter().copied(), |row| {
            let quote = |volatility| checked(Quote { years: terms.needed(row)?, moneyness, volatility, scale: 1.0 });
            Ok(volatilities.at(row)?.map(quote).transpose()?.map(|quote| (row, quote)))
        })?);
    }
    Ok(quotes)
}

/// The columns that turn a strike in money into a moneyness.
struct StrikeColumns<'a> {
    strikes: Numbers<'a>,
    spots: Numbers<'a>,
    rates: Numbers<'a>,
    yields: Option<Numbers<'a>>,
}

impl<'a> StrikeColumns<'a> {
    /// Reads the columns, or asks for those that are missing and gives `None`.
    fn read(listing: &'a Listing, strike_column: usize) -> Result<Option<Self>> {
        let is_money = listing.column(strike_column).unit.scale().is_none();
        ensure!(is_money, Data, "strikes in per cent must be those of the forward, and be headed \"moneyness (%)\"");
        for name in ["spot", "rate"].into_iter().filter(|name| !listing.has(name)) {
            listing
                .notes()
                .ask(format!("strikes need a column {name}; add it, or give its value as the option constant.{name}"));
        }
        let rates_in = |role| Ok(listing.numbers(role)?.map(|numbers| numbers.within(-1.0..=1.0)));
        let spots = listing.numbers("spot")?;
        let strikes = listing.required("strike")?;
        let rates = rates_in("rate")?;
        let yields = rates_in("dividend_yield")?;
        Ok(spots.zip(rates).map(|(spots, rates)| Self { strikes, spots, rates, yields }))
    }

    fn contract(&self, row: usize, years: f64) -> Result<Contract> {
        let spot = self.spots.needed(row)?;
        let strike = self.strikes.needed(row)?;
        let rate = self.rates.needed(row)?;
        let dividend_yield = self.yields.as_ref().map_or(Ok(0.0), |yields| yields.needed(row))?;
        Contract::new(Right::Put, [spot, strike, years, rate, dividend_yield])
    }
}

fn by_rows(listing: &Listing, rows: Vec<usize>, terms: &Numbers) -> Result<Vec<(usize, Quote)>> {
    // A chain has a call and a put in each row, with a blank or 0 for one that has no volatility.
    let is_chain = listing.has("call_iv") && listing.has("put_iv");
    let side = |role| Ok(listing.required(if is_chain { role } else { "implied_vol" })?.within(POSSIBLE));
    let calls = side("call_iv")?;
    let puts = side("put_iv")?;
    // The rest of each side is its symbol, its prices and what follows from them.
    let is_of_a_side =
        |&column: &usize| is_chain && ["call", "put"].iter().any(|it| listing.name(column).starts_with(it));
    listing.columns().filter(is_of_a_side).for_each(|column| listing.mark(column));
    let ratios = listing.numbers("moneyness")?;
    let strike_column = listing.bound("strike").filter(|_| ratios.is_none());
    let in_money = strike_column.map(|column| StrikeColumns::read(listing, column)).transpose()?.flatten();
    let count = rows.len();
    let is_readable = strike_column.is_none() || in_money.is_some();
    let quotes = listing.each_row(rows.into_iter().filter(|_| is_readable), |row| {
        let years = terms.needed(row)?;
        let moneyness = ratios.as_ref().map_or(Ok(1.0), |ratios| ratios.needed(row))?;
        let mut quote = Quote { years, moneyness, volatility: f64::NAN, scale: 1.0 };
        if is_chain && quote.years == 0.0 {
            return Ok(None);
        }
        if let Some(columns) = &in_money {
            let Contract { strike, forward, discount, .. } = columns.contract(row, years)?;
            quote.moneyness = strike / forward;
            quote.scale = check::result("the forward", forward * discount)?;
        }
        let side = if quote.right() == Right::Put { &puts } else { &calls };
        let quoted = if is_chain { side.at(row)?.filter(|&value| value > 0.0) } else { side.unless_skipped(row)? };
        quoted.map(|volatility| Ok((row, checked(Quote { volatility, ..quote })?))).transpose()
    })?;
    if quotes.len() < count {
        listing.notes().add(format!("left out {} rows that have expired or have no volatility", count - quotes.len()));
    }
    Ok(quotes)
}
