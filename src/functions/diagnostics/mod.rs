//! Tests of a model against its data, and of the data alone.

mod goodness;
mod models;
pub mod refit;
mod series;

use super::Function;

pub static GROUPS: &[&[Function]] = &[models::FUNCTIONS, series::FUNCTIONS, goodness::FUNCTIONS];
