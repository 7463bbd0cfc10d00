//! The simulation engine, and sets of its scenarios in memory.

mod engine;
pub mod sampling;
mod shocks;
mod simulation;

pub use engine::{Plan, check_range};
pub use shocks::Grouping;
pub use simulation::{SCENARIOS, Simulation, options};
