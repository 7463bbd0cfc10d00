//! What a market quotes, with no model behind it: curves, option quotes, contracts and Black's formulas.

pub mod black;
pub mod by_term;
pub mod correlation;
mod curve;
pub mod quotes;
mod schedule;
mod stepwise;

pub use curve::Curve;
pub use schedule::schedule;
pub use stepwise::Stepwise;
