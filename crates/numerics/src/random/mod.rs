//! The random stream: Philox4x32-10, addressed by seed, scenario, channel and block. docs/scenarios.md defines it.

mod philox;
mod shocks;
mod sobol;
mod stream;

pub use shocks::{Shock, Source};
pub use sobol::Sobol;
pub use stream::Stream;

/// The version of the stream. A seed keeps its scenarios for as long as this stays the same.
pub const STREAM_VERSION: u32 = 1;
