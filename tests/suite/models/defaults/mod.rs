//! Models' defaults: each gives the right value, leaves it missing or refuses.

mod fits;
mod growth;
mod moments;
mod substeps;

use crate::support::*;
use esgkit::ErrorKind;
