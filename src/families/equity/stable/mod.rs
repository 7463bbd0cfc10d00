//! Log returns with a stable distribution.

use crate::model::Family;

pub static FAMILIES: &[&Family] = &[];
