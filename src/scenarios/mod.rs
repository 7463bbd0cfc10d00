//! The simulation engine, and what is made of its scenarios: summaries, risk measures, validation and files.

pub mod backtest;
mod engine;
pub mod export;
pub mod guarantee;
pub mod sampling;
pub mod subset;
pub mod uncertainty;
pub mod validation;
pub mod wealth;

pub use engine::{Plan, options};
