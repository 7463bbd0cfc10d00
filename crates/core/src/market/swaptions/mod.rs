//! At-the-money swaption volatilities as users paste them: a matrix of expiries and tenors, or a list.

mod conventions;
mod layout;
mod reading;

pub use conventions::{QUOTE, SHIFT};
pub use layout::MATRIX_ROWS;
pub use reading::{EXPIRIES, Swaption, TENORS, WEIGHTS_IGNORE, from_options};
