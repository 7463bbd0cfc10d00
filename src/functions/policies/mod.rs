//! The value, the risk and the hedging of a book of guarantees.

pub mod inputs;
mod risk;
mod trace;
mod value;

use super::Function;

pub static GROUPS: &[&[Function]] = &[value::FUNCTIONS, risk::FUNCTIONS, trace::FUNCTIONS];
