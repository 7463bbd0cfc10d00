//! The models. Each family supplies its parameters, a fit and its dynamics; `registry.rs` lists them.

pub mod black_scholes;
pub mod dlm;
pub mod regimes;
pub mod regression;
pub mod wilkie;
pub mod yields;

mod batch;
mod entries;
mod json;
mod mixture;
mod model;
pub mod process;
pub mod registry;
pub mod returns;
mod spec;

pub use mixture::Mixture;
pub use model::{Dynamics, Model};
pub use registry::{Family, Preset};
pub use spec::{Settings, Spec};
