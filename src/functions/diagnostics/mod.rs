//! Tests of a model against its data, and of the data alone.

pub mod models;
pub mod series;

use super::Function;

pub static GROUPS: &[&[Function]] = &[models::FUNCTIONS, series::FUNCTIONS];
