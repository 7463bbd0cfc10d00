//! Evidence that scenarios are consistent with the market, and prices taken from them.

pub mod checks;
mod comparison;
pub mod contracts;
pub mod index;
mod observed;
pub mod payoff;

pub use comparison::Comparison;
pub use observed::Observed;
