//! A book of guarantees, projected along scenarios: its value, its risk and the cost of hedging it.

mod book;
mod decrements;
pub mod hedge;
mod mortality;
mod paths;
mod policy;
mod projection;
pub mod risk;
mod sweep;
mod tally;
pub mod value;

pub use book::{Book, TOTAL};
pub use decrements::{Decrements, LAPSE};
pub use mortality::Mortality;
pub use sweep::Sampling;
