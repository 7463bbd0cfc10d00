//! What a market quotes, with no model behind it: curves, option quotes, contracts and Black's formulas.

pub mod black;
pub mod by_term;
mod curve;
pub mod quotes;

pub use curve::Curve;
