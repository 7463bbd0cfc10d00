//! Curves, options on interest rates, and the calibration and stress of an economy.

mod calibration;
mod contracts;
pub mod curve_arguments;
pub mod curves;
mod rate_options;
mod stress;

use super::Function;

pub static GROUPS: &[&[Function]] =
    &[curves::FUNCTIONS, rate_options::FUNCTIONS, calibration::FUNCTIONS, stress::FUNCTIONS, contracts::FUNCTIONS];
