//! Studies of real-world sets of several funds and a yield curve, and fits that are held to calibration criteria.

pub mod correlations;
pub mod curves;
pub mod held;
