//! Curves, options on interest rates, and the calibration and stress of an economy.

mod calibration;
pub mod curves;
mod rate_options;

use super::Function;

pub static GROUPS: &[&[Function]] = &[curves::FUNCTIONS, rate_options::FUNCTIONS, calibration::FUNCTIONS];
