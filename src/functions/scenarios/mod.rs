//! Scenarios and their summaries.

mod histories;
pub mod projection;
mod sets;
pub mod simulation;

use super::Function;

pub static GROUPS: &[&[Function]] =
    &[simulation::FUNCTIONS, projection::FUNCTIONS, sets::FUNCTIONS, histories::FUNCTIONS];
