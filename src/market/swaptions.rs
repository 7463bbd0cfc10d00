//! At-the-money swaption volatilities as users paste them: a matrix with expiries down and tenors across, or a list.

use super::Curve;
use super::black::Right;
use super::swap::{Convention, Swap};
use super::terms::{term_at, term_in, term_of};
use crate::data::{Cell, Key, Listing, Notes, Options, Table, keys, plain_number, quoted};
use crate::error::Result;
use crate::numerics::check::{self, show};
use crate::numerics::limits;
use crate::stats::sample;

pub const QUOTE: Key = Key::open_choice(
    "quote",
    &["normal", "lognormal"],
    "The kind of the swaption volatilities. Without it they are normal.",
);
pub const SHIFT: Key = Key::new(
    "shift",
    "0",
    "What is added to the rate and the strike of a lognormal volatility, so that they may be negative.",
);
pub const EXPIRIES: Key = Key::new(
    "expiries",
    "",
    "The expiries to fit, such as 1,2,5,10 or 6m,1y. For a matrix without labels, those of its rows.",
);
pub const TENORS: Key = Key::new("tenors", "", "The tenors to fit. For a matrix without labels, those of its columns.");

/// Terms this close, in years, are the same.
const SAME: f64 = 2e-3;
/// No normal volatility has been this high, so a higher figure is of another kind.
const MOST_NORMAL: f64 = 0.05;

pub struct Swaption {
    pub swap: Swap,
    pub normal_volatility: f64,
    pub weight: f64,
}

/// A figure for one expiry and tenor, and its weight.
type Entry = ([f64; 2], f64, f64);

/// What the user says of the quotes.
pub struct Reading {
    convention: Option<Convention>,
    unit: Option<f64>,
    /// The expiries and the tenors.
    chosen: [Option<Vec<f64>>; 2],
}

impl Reading {
    pub fn from_options(options: &Options) -> Result<Self> {
        let convention = match options.optional_choice(&QUOTE)? {
            Some("lognormal") => Some(Convention::Lognormal(check::rate("option shift", options.number(&SHIFT)?)?)),
            quote => quote.map(|_| Convention::Normal),
        };
        let unit = |name| match name {
            "decimal" => 1.0,
            "percent" => 0.01,
            _ => 1e-4,
        };
        let terms = |key: &Key| {
            let term = |word: &String| {
                term_of(word).ok_or_else(|| {
                    error!(Argument, "option {} must be like 1,2,5 or 6m,1y, but has {}", key.name, quoted(word))
                })
            };
            options.words(key).map(|words| words.iter().map(term).collect::<Result<Vec<f64>>>()).transpose()
        };
        Ok(Self {
            convention,
            unit: options.optional_choice(&keys::UNITS)?.map(unit),
            chosen: [terms(&EXPIRIES)?, terms(&TENORS)?],
        })
    }

    /// In order of expiry and then tenor. `weights` is a matrix like the quotes'.
    pub fn swaptions(
        &self,
        table: &Table,
        weights: Option<&Table>,
        curve: &Curve,
        notes: &Notes,
    ) -> Result<Vec<Swaption>> {
        let mut entries = self.entries(table)?;
        if let Some(weights) = weights {
            let weights = self.entries(weights).map_err(|error| error.within("weights"))?;
            for (place, _, weight) in &mut entries {
                *weight *= weights.iter().find(|other| is_same(other.0, *place)).map_or(0.0, |other| other.1);
            }
        }
        ensure!(entries.iter().all(|entry| entry.2 >= 0.0), Data, "weights must be 0 or more");
        entries.retain(|entry| entry.2 > 0.0);
        ensure!(!entries.is_empty(), Data, "no swaption has both a volatility and a weight");
        let (convention, unit) = (self.convention.unwrap_or(Convention::Normal), self.unit_of(&entries, notes)?);
        let swaption = |&([expiry, tenor], value, weight): &Entry| {
            let (swap, volatility) = (Swap::new(curve, expiry, tenor)?, value * unit);
            ensure!(
                volatility > 0.0,
                Data,
                "{} has the volatility {}; leave a missing one blank",
                swap.name(),
                show(value)
            );
            let normal_volatility = swap.price(Right::Call, swap.forward, volatility, convention)? / swap.normal_vega();
            ensure!(
                normal_volatility < MOST_NORMAL,
                Data,
                "{} has the volatility {}, which as a normal one is {:.0} basis points, beyond any model's reach; check it, and the options quote and units",
                swap.name(),
                show(value),
                normal_volatility * 1e4
            );
            Ok(Swaption { swap, normal_volatility, weight })
        };
        let swaptions = entries.iter().map(swaption).collect::<Result<Vec<_>>>()?;
        notes.add(format!("read {} at-the-money swaptions", swaptions.len()));
        Ok(swaptions)
    }

    /// What turns the quotes into decimals.
    fn unit_of(&self, entries: &[Entry], notes: &Notes) -> Result<f64> {
        let usual =
            sample::quantile_of_sorted(&sample::sorted(&entries.iter().map(|entry| entry.1).collect::<Vec<_>>()), 0.5);
        Ok(match (self.unit, self.convention) {
            (Some(unit), _) => unit,
            (None, Some(Convention::Lognormal(_))) if usual > 5.0 => {
                notes.add("took the lognormal volatilities as per cent".into());
                0.01
            }
            (None, Some(Convention::Lognormal(_))) if usual < 0.03 => {
                notes.warn(format!("volatilities of about {} look normal, not lognormal; leave out the option quote, or give units=decimal if they are right", show(usual)));
                1.0
            }
            (None, Some(Convention::Lognormal(_))) => 1.0,
            (None, Some(_)) if usual > 5.0 => {
                notes.add("took the normal volatilities as basis points".into());
                1e-4
            }
            (None, None) if usual > 5.0 => {
                notes.warn("the volatilities were taken as normal, in basis points; give quote=normal if so, or quote=lognormal if they are Black's, in per cent");
                1e-4
            }
            _ if usual >= MOST_NORMAL => fail!(
                Data,
                "volatilities of about {} are too high for normal ones in decimals; give quote=lognormal, or units=percent",
                show(usual)
            ),
            _ => 1.0,
        })
    }

    /// The figures at the chosen expiries and tenors.
    fn entries(&self, table: &Table) -> Result<Vec<Entry>> {
        let mut entries = match &self.chosen {
            [Some(expiries), Some(tenors)] if is_bare(table, expiries, tenors) => {
                let places = expiries.iter().flat_map(|&expiry| tenors.iter().map(move |&tenor| [expiry, tenor]));
                places
                    .zip(table.cells())
                    .filter_map(|(place, cell)| Some((place, plain_number(cell).filter(|value| !value.is_nan())?, 1.0)))
                    .collect()
            }
            _ => labelled(&Listing::read(table, &["expiry", "tenor"], &Notes::default())?)?,
        };
        for (axis, name) in ["expiry", "tenor"].into_iter().enumerate() {
            let Some(chosen) = &self.chosen[axis] else { continue };
            if let Some(absent) =
                chosen.iter().find(|term| entries.iter().all(|entry| (entry.0[axis] - *term).abs() >= SAME))
            {
                fail!(Data, "no swaption has the {name} {}", show(*absent));
            }
            entries.retain(|entry| chosen.iter().any(|term| (entry.0[axis] - term).abs() < SAME));
        }
        limits::CONTRACTS.check(entries.len())?;
        entries.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
        if let Some(pair) = entries.windows(2).find(|pair| is_same(pair[0].0, pair[1].0)) {
            fail!(Data, "the expiry {} and tenor {} are given twice", show(pair[0].0[0]), show(pair[0].0[1]));
        }
        Ok(entries)
    }
}

fn is_same(first: [f64; 2], second: [f64; 2]) -> bool {
    (0..2).all(|axis| (first[axis] - second[axis]).abs() < SAME)
}

fn is_bare(table: &Table, expiries: &[f64], tenors: &[f64]) -> bool {
    let is_figure = |cell: &Cell| cell.is_blank() || *cell == Cell::Missing || plain_number(cell).is_some();
    (table.rows(), table.columns()) == (expiries.len(), tenors.len()) && table.cells().iter().all(is_figure)
}

fn labelled(listing: &Listing) -> Result<Vec<Entry>> {
    let term = |row: usize, column: usize| {
        term_at(listing, row, column)?.ok_or_else(|| error!(Data, "{} has no expiry or tenor", listing.place(row)))
    };
    let mut entries = Vec::new();
    if let Some((expiries, tenors)) = listing.find(&["expiry"]).zip(listing.find(&["tenor"])) {
        let values = listing.require(&["volatility", "vol", "implied_vol", "normal_vol", "weight"])?;
        let weights = listing.find(&["weight"]).filter(|&weights| weights != values);
        for row in 0..listing.rows() {
            let weight = weights.map(|column| listing.number(row, column)).transpose()?.flatten().unwrap_or(1.0);
            let place = [term(row, expiries)?, term(row, tenors)?];
            entries.extend(listing.number(row, values)?.map(|value| (place, value, weight)));
        }
        return Ok(entries);
    }
    let tenor_of = |name: &str| term_in(&name.into());
    let first = listing.names().skip(1).position(|name| tenor_of(name).is_some());
    let Some(side) = first.filter(|&side| tenor_of(listing.name(side)).is_none()) else {
        fail!(
            Data,
            "swaptions need a column expiry and one for each tenor, named like 10 or 10Y; or the options expiries and tenors"
        )
    };
    let runs_across = listing.name(side).trim_end_matches('s') == "tenor";
    for (column, name) in listing.names().enumerate().skip(side + 1).filter(|(_, name)| !name.is_empty()) {
        let across = tenor_of(name)
            .ok_or_else(|| error!(Data, "the column {} names no tenor, as 10 and 10Y do", quoted(name)))?;
        for row in 0..listing.rows() {
            let down = term(row, side)?;
            entries.extend(
                listing
                    .number(row, column)?
                    .map(|value| (if runs_across { [across, down] } else { [down, across] }, value, 1.0)),
            );
        }
    }
    Ok(entries)
}
