//! Long-term volatility.

mod arguments;
mod calibrations;
mod histories;
mod quoted;
mod scaling;
mod surfaces;
mod term_structure;

use super::Function;

pub static GROUPS: &[&[Function]] = &[
    histories::FUNCTIONS,
    scaling::FUNCTIONS,
    term_structure::FUNCTIONS,
    surfaces::FUNCTIONS,
    quoted::FUNCTIONS,
    calibrations::FUNCTIONS,
];
