//! Fetching and tidying data, and listing what is built in.

pub mod about;
pub mod joining;
pub mod tidying;

use super::Function;

pub static GROUPS: &[&[Function]] = &[tidying::FUNCTIONS, joining::FUNCTIONS, about::FUNCTIONS];
