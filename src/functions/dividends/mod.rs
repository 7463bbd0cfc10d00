//! Whether dividend yields predict returns.

pub mod filtering;
mod forecasts;
pub mod predictions;

use super::Function;

pub static GROUPS: &[&[Function]] = &[predictions::FUNCTIONS, filtering::FUNCTIONS];
