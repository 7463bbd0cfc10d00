//! Models of one index's returns.

mod batch;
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
