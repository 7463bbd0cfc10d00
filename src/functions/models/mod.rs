//! Making a model, and looking inside one.

mod economies;
pub mod finding;
pub mod fitting;
mod parts;
mod transitions;

use super::Function;

pub static GROUPS: &[&[Function]] = &[fitting::FUNCTIONS, economies::FUNCTIONS];
