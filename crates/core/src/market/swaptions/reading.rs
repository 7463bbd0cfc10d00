//! From a table of volatilities and the options to the swaptions that a model is fitted to.

use super::conventions::{self, HIGHEST_NORMAL, QUOTE, SHIFT};
use super::layout::{self, AT_THE_MONEY, Entry, KIND, Layout, Strike};
use crate::market::Curve;
use crate::market::black::Right;
use crate::market::swap::{Convention, Swap};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::quantity::ratio;
use esgkit_table::terms::term_of;
use esgkit_table::{Cell, Key, Options, Source, Table, keys, plain_number, quoted};

pub const EXPIRIES: Key = Key::new("expiries", "");
pub const TENORS: Key = Key::new("tenors", "");

/// Terms this close, in years, are the same.
const SAME_TERM: f64 = 2e-3;
/// No market quotes a strike this far from its forward rate.
const MAX_OFFSET: f64 = 0.15;

pub struct Swaption {
    pub swap: Swap,
    pub strike: f64,
    pub normal_volatility: f64,
    pub weight: f64,
}

impl Swaption {
    /// The strike less the forward rate, without the rounding of that sum.
    pub fn offset(&self) -> f64 {
        ((self.strike - self.swap.forward) * 1e12).round() / 1e12 + 0.0
    }

    pub fn is_on_same_swap(&self, other: &Self) -> bool {
        (self.swap.expiry, self.swap.tenor) == (other.swap.expiry, other.swap.tenor)
    }

    /// Names the swaption by its expiry, tenor and any offset, as a model's entry does: `5x10`, or `5x10-0.005`.
    pub fn name(&self) -> String {
        let offset = match self.offset() {
            0.0 => String::new(),
            offset => format!("{offset:+}"),
        };
        format!("{}x{}{offset}", show(self.swap.expiry), show(self.swap.tenor))
    }

    /// Reads the expiry, tenor and offset in a name that [`Swaption::name`] gave.
    pub fn terms_in(name: &str) -> Option<(f64, f64, f64)> {
        let (expiry, rest) = name.split_once('x')?;
        let (tenor, offset) = rest.find(['+', '-']).map_or((rest, "0"), |sign| rest.split_at(sign));
        Some((expiry.parse().ok()?, tenor.parse().ok()?, offset.parse().ok()?))
    }
}

/// The swaptions in order of expiry, tenor and strike. `weights` is laid out like the quotes.
///
/// `require_curve_to` is told the last payment's term before the call's questions are settled, so that it can add one.
pub fn from_options(
    quotes: &Source,
    weights: Option<&Source>,
    curve: &Curve,
    coupons_per_year: f64,
    require_curve_to: impl Fn(f64),
) -> Result<Vec<Swaption>> {
    let options = &quotes.options;
    let Layout { mut entries, headings } = entries_of(quotes)?;
    if let Some(weights) = weights {
        let weights = entries_of(weights)?.entries;
        entries.iter_mut().try_for_each(|entry| weigh(entry, &weights))?;
    }
    ensure!(entries.iter().all(|entry| entry.weight >= 0.0), Data, "weights must be 0 or more");
    entries.retain(|entry| entry.weight > 0.0);
    ensure!(!entries.is_empty(), Data, "no swaption has both a volatility and a weight");
    let (convention, volatilities) = in_decimals(&entries, &headings, options)?;
    require_curve_to(entries.iter().map(|entry| entry.expiry + entry.tenor).fold(0.0, f64::max));
    options.notes.settled()?;
    let swaption = |(entry, volatility): (&Entry, f64)| {
        let swap = Swap::new(curve, entry.expiry, entry.tenor, coupons_per_year)?;
        let quote = || format!("{} has the volatility {}", swap.name(), show(entry.value));
        ensure!(volatility > 0.0, Data, "{}; leave a missing one blank", quote());
        let strike = match entry.strike {
            Strike::Offset(offset) => swap.forward + offset,
            Strike::Rate(rate) => rate,
        };
        ensure!(
            (strike - swap.forward).abs() <= MAX_OFFSET,
            Data,
            "{} has a strike of {}, far from its forward rate of {:.4}; give decimals, or a unit in the heading",
            swap.name(),
            show(strike),
            swap.forward
        );
        let right = Right::out_of_the_money(swap.forward, strike);
        let normal_volatility = match convention {
            _ if strike == swap.forward => swap.price(right, strike, volatility, convention)? / swap.normal_vega(),
            Convention::Normal => volatility,
            _ => swap.quote(right, strike, swap.price(right, strike, volatility, convention)?, Convention::Normal)?,
        };
        ensure!(
            normal_volatility < HIGHEST_NORMAL,
            Data,
            "{}, which as a normal one is {:.0} basis points, beyond any model's reach; check it, and the options quote and units",
            quote(),
            normal_volatility * 1e4
        );
        Ok(Swaption { swap, strike, normal_volatility, weight: entry.weight })
    };
    let mut swaptions = entries.iter().zip(volatilities).map(swaption).collect::<Result<Vec<_>>>()?;
    for smile in swaptions.chunk_by_mut(Swaption::is_on_same_swap) {
        smile.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        if let Some([twice, _]) = smile.windows(2).find(|pair| pair[0].offset() == pair[1].offset()) {
            fail!(Data, "{} is given twice at the strike {:.5}", twice.swap.name(), twice.strike);
        }
    }
    let has_smile = swaptions.iter().any(|swaption| swaption.offset() != 0.0);
    options.notes.add(format!(
        "read {} {}, with {} volatilities and coupons_per_year={}",
        swaptions.len(),
        if has_smile { "swaptions across strikes" } else { "at-the-money swaptions" },
        if convention == Convention::Normal { "normal" } else { "lognormal" },
        show(coupons_per_year)
    ));
    Ok(swaptions)
}

/// The entries as a list in decimals that states their kind.
pub fn tidy(quotes: &Source) -> Result<Table> {
    let Layout { entries, headings } = entries_of(quotes)?;
    let (convention, volatilities) = in_decimals(&entries, &headings, &quotes.options)?;
    let is_by_rate = entries.iter().any(|entry| matches!(entry.strike, Strike::Rate(_)));
    let name = match convention {
        Convention::Normal => "normal_volatility (decimal)",
        Convention::Lognormal(0.0) => "lognormal_volatility (decimal)",
        _ => "shifted_volatility (decimal)",
    };
    let rows = entries.iter().zip(volatilities).map(|(entry, volatility)| {
        let (Strike::Offset(strike) | Strike::Rate(strike)) = entry.strike;
        let strike = if is_by_rate && entry.strike == AT_THE_MONEY { "atm".into() } else { Cell::from(strike) };
        row![entry.expiry, entry.tenor, strike, volatility, entry.weight]
    });
    Ok(Table::listing(["expiry", "tenor", if is_by_rate { "strike" } else { "offset" }, name, "weight"], rows))
}

fn weigh(entry: &mut Entry, weights: &[Entry]) -> Result<()> {
    let expiry = show(entry.expiry);
    let tenor = show(entry.tenor);
    let none = || error!(Data, "weights has none for the expiry {expiry} and tenor {tenor}; give 0 to leave it out");
    // Weights that have no strikes hold for every strike.
    let has_strikes = weights.iter().any(|weight| weight.strike != AT_THE_MONEY);
    let place = Entry { strike: if has_strikes { entry.strike } else { AT_THE_MONEY }, ..*entry };
    entry.weight *= weights.iter().find(|weight| is_same(weight, &place)).ok_or_else(none)?.value;
    Ok(())
}

/// The entries' kind, and their values in decimals.
fn in_decimals(entries: &[Entry], headings: &[String], options: &Options) -> Result<(Convention, Vec<f64>)> {
    let kind = conventions::stated_kind(headings, options.optional_choice(&QUOTE)?)?;
    let of_heading = headings.first().and_then(|heading| conventions::unit_in(heading));
    let unstated: Vec<f64> =
        entries.iter().filter(|it| !it.has_unit && of_heading.is_none()).map(|it| it.value).collect();
    let shared = match of_heading {
        None if !unstated.is_empty() => conventions::unstated_unit(&unstated, kind, &options.notes),
        unit => unit.unwrap_or(1.0),
    };
    let volatilities: Vec<f64> =
        entries.iter().map(|entry| entry.value * if entry.has_unit { 1.0 } else { shared }).collect();
    if kind.is_none() {
        conventions::ask_for_kind(&volatilities, unstated.is_empty(), &options.notes);
    }
    if kind != Some("lognormal") {
        return Ok((Convention::Normal, volatilities));
    }
    if conventions::is_shifted(headings) && !options.has(&SHIFT) {
        options.notes.ask("the volatilities are headed as shifted; give the size of the shift, such as shift=0.03");
    }
    Ok((Convention::Lognormal(check::rate("option shift", options.number(&SHIFT)?)?), volatilities))
}

/// The terms in an option, unless all are wanted.
fn chosen(options: &Options, key: &Key) -> Result<Option<Vec<f64>>> {
    let unreadable =
        |word| error!(Argument, "option {} must be like 1,2,5 or 6m,1y, but has {}", key.name, quoted(word));
    let Some(words) = options.words(key) else { return Ok(None) };
    words.iter().map(|word| term_of(word).ok_or_else(|| unreadable(word))).collect::<Result<_>>().map(Some)
}

/// A table's entries at the chosen terms, in order.
fn entries_of(source: &Source) -> Result<Layout> {
    let expiries = chosen(&source.options, &EXPIRIES)?;
    let tenors = chosen(&source.options, &TENORS)?;
    let mut layout = match expiries.as_deref().zip(tenors.as_deref()).filter(|&terms| is_bare(source.cells, terms)) {
        Some((expiries, tenors)) => {
            let unit = source.options.optional_choice(&keys::UNITS)?.and_then(ratio);
            let places = expiries.iter().flat_map(|&expiry| tenors.iter().map(move |&tenor| (expiry, tenor)));
            let entry = |((expiry, tenor), cell)| {
                let value = plain_number(cell).filter(|value| !value.is_nan())?;
                Some(Entry::at_the_money(expiry, tenor, value * unit.unwrap_or(1.0), unit.is_some()))
            };
            Layout { entries: places.zip(source.cells.cells()).filter_map(entry).collect(), ..Layout::default() }
        }
        None => source.read(&KIND, layout::read)?,
    };
    let entries = &mut layout.entries;
    keep(entries, expiries, "expiry", |entry| entry.expiry)?;
    keep(entries, tenors, "tenor", |entry| entry.tenor)?;
    limits::CONTRACTS.check(entries.len())?;
    entries.sort_by(|a, b| a.expiry.total_cmp(&b.expiry).then(a.tenor.total_cmp(&b.tenor)));
    if let Some([twice, _]) = entries.windows(2).find(|pair| is_same(&pair[0], &pair[1])) {
        fail!(Data, "the expiry {} and tenor {} are given twice", show(twice.expiry), show(twice.tenor));
    }
    Ok(layout)
}

/// Whether a table is a matrix without labels, with a row for each expiry and a column for each tenor.
fn is_bare(table: &Table, (expiries, tenors): (&[f64], &[f64])) -> bool {
    let is_value = |cell: &Cell| cell.is_blank() || *cell == Cell::Missing || plain_number(cell).is_some();
    (table.rows(), table.columns()) == (expiries.len(), tenors.len()) && table.cells().iter().all(is_value)
}

/// Keeps the entries whose `term` is among the `chosen`, each of which must be there.
fn keep(entries: &mut Vec<Entry>, chosen: Option<Vec<f64>>, name: &str, term: fn(&Entry) -> f64) -> Result<()> {
    let Some(chosen) = chosen else { return Ok(()) };
    let has = |entry: &Entry, wanted: &f64| (term(entry) - wanted).abs() < SAME_TERM;
    if let Some(absent) = chosen.iter().find(|wanted| !entries.iter().any(|entry| has(entry, wanted))) {
        fail!(Data, "no swaption has the {name} {}", show(*absent));
    }
    entries.retain(|entry| chosen.iter().any(|wanted| has(entry, wanted)));
    Ok(())
}

fn is_same(first: &Entry, second: &Entry) -> bool {
    (first.expiry - second.expiry).abs() < SAME_TERM
        && (first.tenor - second.tenor).abs() < SAME_TERM
        && first.strike == second.strike
}
