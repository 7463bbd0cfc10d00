//! The models. Each family supplies its parameters, a fit and its dynamics; `registry.rs` lists them.

pub mod black_scholes;
pub mod compare;
pub mod deterministic;
pub mod dlm;
pub mod garch;
pub mod heston;
pub mod regimes;
pub mod regression;
pub mod stability;
pub mod wilkie;
pub mod yields;

mod batch;
mod entries;
mod json;
mod mixture;
mod model;
pub mod process;
pub mod quotes;
pub mod registry;
pub mod returns;
mod spec;

pub use mixture::Mixture;
pub use model::{Dynamics, Filtered, Model, Observed};
pub use registry::{Family, Preset};
pub use spec::{Settings, Spec};
