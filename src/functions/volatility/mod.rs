//! Long-term volatility.

mod arguments;
mod calibrations;
pub mod histories;
mod quoted;
mod scaling;
pub mod surfaces;
pub mod term_structure;

use super::Function;

pub static GROUPS: &[&[Function]] = &[
    histories::FUNCTIONS,
    scaling::FUNCTIONS,
    term_structure::FUNCTIONS,
    surfaces::FUNCTIONS,
    quoted::FUNCTIONS,
    calibrations::FUNCTIONS,
];
