//! Evidence about scenarios.

mod market;
mod market_inputs;
pub mod real_world;
mod verdicts;

use super::Function;

pub static GROUPS: &[&[Function]] = &[market::FUNCTIONS, real_world::FUNCTIONS, market::MARKET_TEST];
