//! Curves from tables of zero rates, par rates or discount factors.

mod agreement;
mod instrument;
mod quoting;
mod tables;

pub use instrument::Instrument;
pub use quoting::{COUPONS, OPTIONS};
pub use tables::{CurveQuotes, Curves, KIND};
