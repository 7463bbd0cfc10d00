//! The simulation engine, sets of its scenarios in memory, and their files.

mod engine;
pub mod export;
pub mod sampling;
mod shocks;
mod simulation;

pub use engine::Plan;
pub use shocks::Grouping;
pub use simulation::{SCENARIOS, Simulation, options};
