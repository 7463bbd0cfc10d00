//! The engine, restarts and summaries of scenarios.

pub mod engine;
mod projection;
mod restarts;
