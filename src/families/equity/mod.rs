//! Models of one index's returns.

mod batch;
pub mod deterministic;
pub mod garch;
pub mod heston;
pub mod regimes;
pub mod returns;
