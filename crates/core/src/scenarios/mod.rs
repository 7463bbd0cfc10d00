//! Scenarios from a model or a stored set: the engine, plans that choose from it, and sets in memory.

mod derived;
mod engine;
pub mod nested;
mod plan;
mod roll;
pub mod sampling;
mod selection;
mod shocks;
mod simulation;
mod simulator;
mod source;

pub use crate::model::stored::Grouping;
pub use plan::Plan;
pub use roll::roll_forward;
pub use simulation::{DISCOUNT_SPREAD, SCENARIOS, Simulation, SobolLayout, options};
pub use simulator::Simulator;
