//! Exact distributions.

mod index;

use super::Function;

pub static GROUPS: &[&[Function]] = &[index::FUNCTIONS];
