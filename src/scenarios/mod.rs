//! The simulation engine, and what is made of its scenarios: summaries, risk measures, validation and files.

pub mod backtest;
mod engine;
pub mod guarantee;
pub mod sampling;
pub mod uncertainty;

pub use engine::{Plan, options};
