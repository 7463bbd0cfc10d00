//! Books of policies and their mortality. The expected values come from separate simulations in NumPy, good to about 1%.

mod benefits;
mod columns;
mod mortality;
mod sensitivities;

use super::*;

const AT_3_PER_CENT: &str = "rate=0.03;count=50000";
const BRIEFLY: &str = "rate=0.03;count=64";

fn path(name: &str) -> String {
    root().join("tests/suite/policies/books/files").join(name).to_str().unwrap().into()
}

fn model(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn file(name: &str) -> Table {
    call!("read", path(name))
}

/// Asserts that a policy's claims are within the reference's 1% and three of their own standard errors.
#[track_caller]
fn assert_claims(valued: &Table, id: &str, expected: f64) {
    assert_near(lookup(valued, id, "claims"), expected, 0.01 * expected + 3.0 * lookup(valued, id, "claims_std_error"));
}
