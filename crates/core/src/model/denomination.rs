//! The entries that any part of an economy may have: the currency that it is in, and how much of that is hedged.

use super::parts;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Cell, quoted};

pub const CURRENCY: &str = "currency";
pub const HEDGE: &str = "hedge";
/// The entry of an economy that names the currency in which it measures value.
pub const BASE: &str = "base";

#[derive(Clone, Default)]
pub struct Denomination {
    /// A part without one is in the base currency. For an economy, this is that base.
    pub currency: Option<String>,
    /// The share of a foreign fund's value that is sold forward at each step.
    pub hedge: Option<f64>,
}

/// A currency as entries and series spell it.
pub fn currency_code(text: &str) -> Result<String> {
    let code = text.trim().to_lowercase();
    let is_code = parts::check_name(&code).is_ok();
    ensure!(is_code, Model, "a currency must be a code such as eur or usd, not {}", quoted(text));
    Ok(code)
}

impl Denomination {
    /// Takes an entry if it is one of these, and says whether it was.
    pub(super) fn take(&mut self, is_economy: bool, name: &str, value: &Cell) -> Result<bool> {
        if name == Self::entry_of_currency(is_economy) {
            self.currency = Some(currency_code(&value.to_string())?);
        } else if name == HEDGE && !is_economy {
            let Some(share) = value.number().filter(|share| (0.0..=1.0).contains(share)) else {
                let given = value.number().map_or(quoted(&value.to_string()).to_string(), show);
                fail!(Model, "hedge must lie from 0 to 1 (0.5 for half), not {given}")
            };
            self.hedge = Some(share);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(super) fn entry_of_currency(is_economy: bool) -> &'static str {
        if is_economy { BASE } else { CURRENCY }
    }
}
