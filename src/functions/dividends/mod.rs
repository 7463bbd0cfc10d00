//! Whether dividend yields predict returns.

mod filtering;
mod forecasts;
mod predictions;

use super::Function;

pub static GROUPS: &[&[Function]] = &[predictions::FUNCTIONS, filtering::FUNCTIONS];
