//! Scenarios and their summaries.

pub mod projection;
pub mod simulation;

use super::Function;

pub static GROUPS: &[&[Function]] = &[simulation::FUNCTIONS, projection::FUNCTIONS];
