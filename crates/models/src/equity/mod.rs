//! Models of the returns of an index or fund, or of several together.

mod batch;
mod calibrated;
pub mod deterministic;
pub mod garch;
pub mod heston;
pub mod index;
pub mod joint;
pub mod local;
pub mod lognormal;
pub mod regimes;
pub mod returns;
pub mod stable;
