//! The simulation engine, and what is made of its scenarios: summaries, risk measures, validation and files.

mod engine;

pub use engine::{Plan, options};
