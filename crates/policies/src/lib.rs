//! A book of guarantees, projected along scenarios: its value, its risk and the cost of hedging it.
//!
//! `reading` turns rows into a `Policy` each, `projection` takes one along a row of scenarios, and `sweep` takes a whole
//! `Book` along them all. The public modules each make one kind of result from that.

#[macro_use]
extern crate esgkit_numerics;

mod balance;
mod book;
pub mod capital;
pub mod cash_flows;
mod decrements;
pub mod fair_fee;
pub mod flows;
pub mod hedge;
pub mod improvement;
mod life_table;
mod mortality;
mod paths;
mod policy;
mod projection;
mod reading;
pub mod risk;
mod schedule;
pub mod stresses;
mod sweep;
mod tally;
pub mod value;

pub use book::{Book, Pages};
pub use decrements::Decrements;
pub use life_table::KIND as MORTALITY;
pub use mortality::Mortality;
pub use paths::Sampling;
pub use reading::{Columns, KIND as POLICIES, Reader, TOTAL};

use esgkit_table::Key;

/// The options on a book's decrements.
pub const OPTIONS: &[&Key] = &[&decrements::LAPSE, &decrements::DEATHS, &improvement::BASE_YEAR];
