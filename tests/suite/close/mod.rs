//! The year-end close: capital, and runs from one file.

mod comparisons;
mod one_year;
mod refusals;
mod runs;
mod standard;

use crate::support::*;
use std::fs;
use std::path::Path;

/// A small close with a set, a test of it, and a valuation. Its curve, volatility, correlation and book are inputs.
const CLOSE: &str = r#"title = "Small"
valuation_date = 2025-12-31
seed = 7

[inputs]
curve = "curve.csv"
book = { file = "book.csv", ignore = "branch" }

[steps.economy]
call = "economy"
curve = "@curve"
correlations = "{shock,rates;shares,0.2}"
parts.rates = "hull-white;a=0.03;sigma=0.008;periods_per_year=1"
parts.shares = "lognormal;sigma=0.2;periods_per_year=1"

[steps.scenarios]
call = "export"
model = "@economy"
count = 8192
steps = 5
sampling = "sobol"
sobol_points = 256

[steps.tests]
call = "market_test"
model = "@scenarios"

[steps.value]
call = "value_policies"
model = "@economy"
policies = "@book"
count = 4096
"#;
const CURVE: &str = "term,zero_rate\n1,0.02\n10,0.03\n";
const BOOK: &str =
    "id,benefit,fund,guarantee,years,fee,branch\n007,maturity,100,100,10,0.01,north\nb,maturity,50,60,5,0.02,south\n";

/// A folder with a close's file and its inputs.
fn laid_out(close: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("close.toml", close), ("curve.csv", CURVE), ("book.csv", BOOK)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn run(folder: &Path, output: &str) -> String {
    stdout(esgkit(folder, &["run", "close.toml", "-o", output]))
}

/// The message of a command that must end with this status.
#[track_caller]
fn message(folder: &Path, words: &[&str], status: i32) -> String {
    let output = esgkit(folder, words);
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{said}");
    said
}
