//! Long-term volatility, after *Estimating long-term volatility parameters for market-consistent models*.

pub mod break_even;
mod surface;

pub use surface::{Estimator, Grid};
