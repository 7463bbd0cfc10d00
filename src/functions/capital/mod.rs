//! Capital for market risk: by the standard formula, and over one year.

mod one_year;
pub mod rules;
mod standard;

use super::Function;
use super::call::Call;
use esgkit_numerics::Result;
use esgkit_policies::flows::{CLAIMS, LineItem, NET};
use esgkit_table::Key;

pub use one_year::VALUES;

pub static GROUPS: &[&[Function]] = &[standard::FUNCTIONS, one_year::FUNCTIONS];

const LIABILITY: Key = Key::choice("liability", &["net", "claims"]);

fn liability(call: &Call) -> Result<&'static LineItem> {
    Ok(if call.options.choice(&LIABILITY)? == "claims" { &CLAIMS } else { &NET })
}
