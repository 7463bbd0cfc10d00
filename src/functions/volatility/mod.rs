//! Long-term volatility.

pub mod histories;
pub mod surfaces;
pub mod term_structure;

use super::Function;

pub static GROUPS: &[&[Function]] = &[histories::FUNCTIONS, term_structure::FUNCTIONS, surfaces::FUNCTIONS];
