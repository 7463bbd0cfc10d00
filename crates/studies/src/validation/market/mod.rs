//! Evidence that scenarios are consistent with the market, and prices taken from them.

pub mod basis;
pub mod checks;
mod comparison;
pub mod contracts;
mod credit;
mod martingales;
mod observed;
mod option_prices;
pub mod outcomes;
pub mod payoff;
pub mod quoted;
pub mod suite;
pub mod verdict;

pub use observed::Observed;
