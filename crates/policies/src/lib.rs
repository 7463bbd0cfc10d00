//! A book of guarantees, projected along scenarios: its value, its risk and the cost of hedging it.

#[macro_use]
extern crate esgkit_numerics;

mod bad_rows;
mod balance;
mod book;
mod columns;
mod decrements;
pub mod hedge;
mod life_table;
mod mortality;
mod paths;
mod policy;
mod projection;
pub mod risk;
mod rows;
mod sweep;
mod tally;
mod units;
pub mod value;

pub use book::Book;
pub use columns::Columns;
pub use decrements::Decrements;
pub use mortality::Mortality;
pub use rows::TOTAL;
pub use sweep::Sampling;

use esgkit_table::Key;

/// The options on reading a book and its decrements.
pub fn options() -> Vec<&'static Key> {
    [[&decrements::LAPSE, &decrements::DEATHS].as_slice(), columns::OPTIONS, life_table::OPTIONS].concat()
}
