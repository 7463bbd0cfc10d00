//! Tests of a model against its data, and of the data alone.

mod goodness;
pub mod models;
pub mod refit;
pub mod series;

use super::Function;

pub static GROUPS: &[&[Function]] = &[models::FUNCTIONS, series::FUNCTIONS, goodness::FUNCTIONS];
