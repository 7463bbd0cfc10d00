//! Making a model, and looking inside one.

pub mod fitting;

use super::Function;

pub static GROUPS: &[&[Function]] = &[fitting::FUNCTIONS];
