//! A book of guarantees, projected along scenarios: its value, its risk and the cost of hedging it.

#[macro_use]
extern crate esgkit_numerics;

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
pub mod value;

pub use book::Book;
pub use columns::{Columns, KIND as POLICIES};
pub use decrements::Decrements;
pub use life_table::KIND as MORTALITY;
pub use mortality::Mortality;
pub use rows::TOTAL;
pub use sweep::Sampling;

use esgkit_table::Key;

/// The options on a book's decrements.
pub const OPTIONS: &[&Key] = &[&decrements::LAPSE, &decrements::DEATHS];
