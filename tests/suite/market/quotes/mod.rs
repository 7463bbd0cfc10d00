//! Curves and quotes: each is read as it is stated, or refused with an option that works.

mod curves;
mod defaults;
mod extrapolation;
mod legs;
mod options;
mod swaptions;

use crate::support::*;
use esgkit::{ErrorKind, Table};

/// A flat 3%, as one discount factor.
const FLAT: &str = "{term,discount;1,0.970446}";
const RATES: &str = "hull-white;a=0.03;sigma=0.008";

fn file(name: &str) -> Table {
    fixture(&format!("market/quotes/files/{name}"))
}
