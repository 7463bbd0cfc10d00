//! Prices and risks of options and guarantees.

mod frequency;
mod pricer;
mod pricing;
pub mod risk;

use super::Function;

pub static GROUPS: &[&[Function]] = &[pricing::FUNCTIONS, risk::FUNCTIONS, frequency::FUNCTIONS];
