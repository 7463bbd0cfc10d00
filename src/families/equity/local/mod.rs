//! Local volatility.

use crate::model::Family;

pub static FAMILIES: &[&Family] = &[];
