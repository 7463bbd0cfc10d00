//! What the tests share.

#[macro_use]
mod calls;

mod assertions;
mod files;
mod statistics;
mod tables;

pub use assertions::*;
pub use calls::*;
pub use files::*;
pub use statistics::*;
pub use tables::*;

/// Property tests that try the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
