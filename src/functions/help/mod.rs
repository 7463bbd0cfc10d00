//! Fetching and tidying data, and listing what is built in.

mod about;
mod joining;
mod reference;
mod tidying;

use super::Function;

pub static GROUPS: &[&[Function]] = &[tidying::FUNCTIONS, joining::FUNCTIONS, about::FUNCTIONS, reference::FUNCTIONS];
