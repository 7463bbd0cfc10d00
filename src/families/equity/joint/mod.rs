//! Several funds that switch regime together.

use crate::model::Family;

pub static FAMILIES: &[&Family] = &[];
