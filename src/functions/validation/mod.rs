//! Evidence about scenarios.

pub mod tests;

use super::Function;

pub static GROUPS: &[&[Function]] = &[tests::FUNCTIONS];
