//! Markets, what any model is, and the engine that makes its scenarios. It names no family of models.

#[macro_use]
extern crate esgkit_numerics;
#[macro_use]
extern crate esgkit_table;

pub mod estimate;
pub mod market;
pub mod model;
pub mod scenarios;
