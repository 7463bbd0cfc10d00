//! The engine, restarts and summaries of scenarios.

pub mod assertions;
pub mod engine;
mod projection;
mod restarts;
