//! Long-term volatility, after *Estimating long-term volatility parameters for market-consistent models*.

pub mod arbitrage;
pub mod blend;
pub mod break_even;
pub mod canonical;
pub mod comparison;
pub mod forwards;
pub mod historical;
pub mod history;
pub mod ratios;

mod bars;
mod bootstrap;
mod condensed;
mod entropy;
mod fixed_point;
mod hedging;
mod levels;
mod section;
mod surface;

pub use history::{History, Inputs};
pub use surface::{Grid, check_terms};
