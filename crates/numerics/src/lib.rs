//! Mathematics that knows nothing of finance: lanes, random streams, special functions, solvers and statistics.
//!
//! The one error type is here too, since every other crate builds on this one.

#[macro_use]
mod error;
mod contained;

pub mod check;
pub mod complex;
pub mod decay;
pub mod dual;
pub mod float_state;
pub mod lanes;
pub mod least_squares;
pub mod limits;
pub mod newton;
pub mod normal;
pub mod optimise;
pub mod parallel;
pub mod progress;
pub mod proxy;
pub mod random;
pub mod roots;
pub mod stats;
pub mod student;

pub use contained::contained;
pub use error::{Error, ErrorKind, Result};
