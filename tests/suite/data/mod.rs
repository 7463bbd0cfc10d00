//! Reading users' data.

mod downloads;
mod kinds;
mod layouts;
mod reading;
pub mod saved_files;

use esgkit::{ErrorKind, Table};

/// Asserts that a call failed with this kind of error, whose message names `cause`.
#[track_caller]
pub fn assert_fails_with(outcome: esgkit::Result<Table>, kind: ErrorKind, cause: &str) {
    let error = outcome.map(drop).expect_err("the call should fail");
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?} should be {kind:?}, of {cause:?}");
}
