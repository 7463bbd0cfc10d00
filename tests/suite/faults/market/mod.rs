//! Curves and quotes: each is read as it is stated, or refused with an option that works.

mod curves;
mod defaults;
mod extrapolation;
mod legs;
mod options;
mod swaptions;

use crate::support::*;
use esgkit::Table;

/// A flat 3%, as one discount factor.
const FLAT: &str = "{term,discount;1,0.970446}";
const RATES: &str = "hull-white;a=0.03;sigma=0.008";

fn file(name: &str) -> Table {
    call!("read", root().join("tests/suite/faults/market/files").join(name).to_str().unwrap())
}

/// The word of a message that starts so, as a user would paste it.
#[track_caller]
fn remedy(message: &str, start: &str) -> String {
    let word = message.split(' ').find(|word| word.starts_with(start));
    word.unwrap_or_else(|| panic!("{message:?} offers no {start}")).trim_end_matches([',', ';', '.']).into()
}
