//! The American Academy of Actuaries' generator.

use crate::model::Family;

pub static FAMILIES: &[&Family] = &[];
