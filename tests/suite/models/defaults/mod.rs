//! Models' defaults: each gives the right figure, leaves it missing or refuses.

mod fits;
mod growth;
mod moments;
mod substeps;

use crate::support::*;
