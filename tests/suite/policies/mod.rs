//! Books of guarantees.

mod books;
mod dates;
mod decrements;
mod large;
mod published;
mod real_world;
mod refusals;
mod results;
mod twin;
mod values;

use crate::support::*;
use esgkit::{ErrorKind, Table};

const LOGNORMAL: &str = "lognormal;sigma=0.2";
const LAW: &str = "{a,b,c;0.00022,0.0000027,1.124}";

/// Asserts that a column's first value is within three of its standard errors of what is expected.
#[track_caller]
fn assert_within_errors(valued: &Table, name: &str, expected: f64) {
    assert_near(column(valued, name)[0], expected, 3.0 * column(valued, &format!("{name}_std_error"))[0]);
}
