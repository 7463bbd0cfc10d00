//! The options that say what a table of rates holds.

use esgkit_numerics::Result;
use esgkit_table::{Key, Options, keys};

pub const INSTRUMENT: Key = Key::open_choice("instrument", &["zero", "annual", "par"]);
pub const COUPONS: Key = Key::new("coupons_per_year", "");
pub const OPTIONS: &[&Key] = &[&INSTRUMENT, &COUPONS];

/// The options of a curve that is not a function's main data, each under the argument's name.
pub struct ArgumentKeys {
    pub argument: &'static str,
    pub(super) instrument: Key,
    pub(super) coupons: Key,
    units: Key,
    ignore: Key,
}

macro_rules! argument_keys {
    ($argument:literal) => {
        ArgumentKeys {
            argument: $argument,
            instrument: Key { name: concat!($argument, ".instrument"), ..INSTRUMENT },
            coupons: Key::new(concat!($argument, ".coupons_per_year"), ""),
            units: Key::open_choice(concat!($argument, ".units"), keys::UNITS.choices),
            ignore: Key::new(concat!($argument, ".ignore"), ""),
        }
    };
}

pub static CURVE: ArgumentKeys = argument_keys!("curve");
pub static CURVES: ArgumentKeys = argument_keys!("curves");
pub static NOMINAL: ArgumentKeys = argument_keys!("nominal");
pub static REAL: ArgumentKeys = argument_keys!("real");

impl ArgumentKeys {
    pub fn all(&'static self) -> Vec<&'static Key> {
        vec![&self.instrument, &self.coupons, &self.units, &self.ignore]
    }

    /// The options with which the argument's frame is read.
    pub fn reading_from_options(&self, options: &Options) -> Result<Options> {
        let given =
            [(&keys::UNITS, options.optional_choice(&self.units)?), (&keys::IGNORE, options.text(&self.ignore))];
        let given = given.into_iter().filter_map(|(key, value)| Some((key, value?)));
        Ok(given.fold(Options::default(), |reading, (key, value)| reading.or_else(key, value)))
    }
}
