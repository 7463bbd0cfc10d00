//! Swaption volatilities as users paste them: a matrix of expiries and tenors, a list, or a cube with a column for each strike.

mod conventions;
mod layout;
mod reading;

pub use conventions::{QUOTE, SHIFT};
pub use layout::{KIND, MATRIX_ROWS};
pub use reading::{EXPIRIES, Swaption, TENORS, from_options, tidy};
