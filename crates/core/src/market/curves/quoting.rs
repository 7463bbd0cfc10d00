//! Settles a curve's instrument, coupons and units from its table and the options, and asks for what neither states.

use super::instrument::{Heading, Instrument};
use super::keys::{ArgumentKeys, COUPONS, INSTRUMENT};
use crate::market::coupons_per_year;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Column, Frame, Key, Options, Tracked};
use std::ops::RangeInclusive;

/// Rates beyond these need their units stated, as they may well be in per cent.
const USUAL_RATES: RangeInclusive<f64> = -0.05..=0.3;

/// A number of coupons that an option gives.
#[derive(Clone, Copy)]
struct GivenCoupons {
    count: f64,
    /// Whether the option can speak only of this curve, and not of a model's swaps.
    is_own: bool,
}

/// What the user says of a curve's rates.
#[derive(Clone)]
pub struct Quoting {
    /// The curve's argument, unless it is the main data.
    argument: Option<&'static str>,
    instrument: Tracked<Option<&'static str>>,
    coupons: Tracked<Option<GivenCoupons>>,
}

impl Quoting {
    /// For the main data if `keys` is `None`. Another argument's own options come before the bare ones.
    pub fn from_options(keys: Option<&ArgumentKeys>, options: &Options) -> Result<Self> {
        let own = |key: fn(&ArgumentKeys) -> &Key| keys.map(key).filter(|key| options.has(key));
        let instrument = own(|keys| &keys.instrument).unwrap_or(&INSTRUMENT);
        let coupons = own(|keys| &keys.coupons);
        let is_own = keys.is_none() || coupons.is_some();
        let coupons = coupons.unwrap_or(&COUPONS);
        let given =
            |count| Ok(GivenCoupons { count: coupons_per_year(&format!("option {}", coupons.name), count)?, is_own });
        Ok(Self {
            argument: keys.map(|keys| keys.argument),
            instrument: options.tracked(|options| options.optional_choice(instrument))?,
            coupons: options.tracked(|options| options.optional_number(coupons)?.map(given).transpose())?,
        })
    }

    /// The name under which the user gives an option for this curve.
    pub(super) fn option(&self, name: &str) -> String {
        self.argument.map_or(name.into(), |argument| format!("{argument}.{name}"))
    }

    /// What a message calls the table.
    pub(super) fn table(&self) -> String {
        match self.argument {
            Some(argument @ ("nominal" | "real")) => format!("the {argument} curve"),
            argument => format!("the {}", argument.unwrap_or("curve")),
        }
    }

    /// Counts the option `instrument` as used. It describes rates, even where discount factors beside them are read.
    pub(super) fn accept_instrument(&self) {
        if *self.instrument.get() == Some("par") {
            self.coupons.get();
        }
    }

    /// The instrument of rates with this heading. `coupons` is the value in a column `coupons_per_year`.
    pub(super) fn instrument(&self, data: &Frame, heading: Heading, coupons: Option<f64>) -> Instrument {
        let table = self.table();
        let option = self.option(INSTRUMENT.name);
        let given = *self.instrument.get();
        if let Some((given, stated)) = given.zip(heading.instrument)
            && given != stated
            && !(heading.leaves_compounding_open && given == "annual")
        {
            data.notes.ask(format!("the rates of {table} are headed as {stated}, but the option says {given}; leave it out, or head them rate"));
        }
        // Only par rates have coupons.
        let has_coupons = || self.coupons.get().is_some_and(|given| given.is_own).then_some("par");
        match given.or(heading.instrument).or_else(has_coupons) {
            Some("par") => Instrument::Par(self.coupons(data, coupons.or(heading.per_year))),
            Some("annual") if heading.instrument.is_some() => Instrument::Compounded(heading.per_year.unwrap_or(1.0)),
            Some(choice) => {
                if let Some(per_year) = heading.per_year.filter(|&per_year| per_year != 1.0) {
                    data.notes.ask(format!(
                        "the rates of {table} are headed as paid {} times a year, which {option}={choice} contradicts; give {option}=par, or put zero in their heading",
                        show(per_year)
                    ));
                }
                if choice == "annual" { Instrument::Compounded(1.0) } else { Instrument::Continuous }
            }
            None => {
                let has_count = coupons.or(heading.per_year).is_some() || self.coupons.get().is_some();
                let count =
                    if has_count { String::new() } else { format!(";{}=1 (or 2 or 4)", self.option(COUPONS.name)) };
                data.notes.ask(format!(
                    "say what the rates of {table} are: give {option}=zero for continuously compounded zero rates, \
                     {option}=annual for annually compounded ones such as EIOPA's, or {option}=par{count} for swap rates or bond yields"
                ));
                Instrument::Continuous
            }
        }
    }

    /// The coupons in a year of par rates, which have no usual number.
    fn coupons(&self, data: &Frame, stated: Option<f64>) -> f64 {
        let table = self.table();
        let option = self.option(COUPONS.name);
        match (stated, *self.coupons.get()) {
            (Some(stated), Some(given)) if stated != given.count => {
                let remedy = if given.is_own {
                    "leave the option out".into()
                } else {
                    format!("leave the option out, or add {option}={} if it is meant for a model's swaps", show(stated))
                };
                data.notes.ask(format!(
                    "{table} states {} coupons a year, and the option {}; {remedy}",
                    show(stated),
                    show(given.count)
                ));
                stated
            }
            (Some(count), _) | (None, Some(GivenCoupons { count, .. })) => count,
            (None, None) => {
                data.notes.ask(format!(
                    "say how often the par rates of {table} pay: give {option}=1 as for euro swaps, {option}=2 as for US Treasuries, or {option}=4 as for rand swaps"
                ));
                1.0
            }
        }
    }

    /// Values from a column of rates, in decimals.
    pub(super) fn decimals(&self, data: &Frame, column: &Column, values: &[f64]) -> Vec<f64> {
        let option = self.option("units");
        let is_usual = |value: &f64| value.is_nan() || USUAL_RATES.contains(value);
        let unit = match data.stated_unit(column) {
            Ok(Some(unit)) => unit,
            Ok(None) if values.iter().all(is_usual) => 1.0,
            Ok(None) => {
                data.notes.ask(format!(
                    "the rates of {} may be in per cent; give {option}=percent, or {option}=decimal if 0.5 means 50%",
                    self.table()
                ));
                0.01
            }
            Err(doubt) => {
                data.notes.ask(doubt.to_string().replace("units=", &format!("{option}=")));
                0.01
            }
        };
        values.iter().map(|value| value * unit).collect()
    }
}
