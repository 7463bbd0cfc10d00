//! Scenarios and their summaries.

mod histories;
pub mod importing;
mod projection;
mod sets;
pub mod simulation;

use super::Function;

pub static GROUPS: &[&[Function]] =
    &[simulation::FUNCTIONS, importing::FUNCTIONS, projection::FUNCTIONS, sets::FUNCTIONS, histories::FUNCTIONS];
