//! Curves from tables of zero rates, par rates or discount factors.

mod agreement;
mod instrument;
mod keys;
mod quoting;
mod tables;

pub use instrument::{Instrument, name_instrument_column};
pub use keys::{ArgumentKeys, COUPONS, CURVE, CURVES, NOMINAL, OPTIONS, REAL};
pub use quoting::Quoting;
