//! Sets of scenarios in files.

#[macro_use]
extern crate esgkit_numerics;

pub mod export;
