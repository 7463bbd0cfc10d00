//! Models' defaults: each gives the right figure, leaves it missing or refuses.

mod fits;
mod growth;
mod moments;
mod stored_sets;
mod substeps;

use crate::support::*;

/// The option or entry, such as `fix.nu=4`, that a message recommends.
#[track_caller]
fn remedy(message: &str, key: &str) -> String {
    let word = message.split(' ').find(|word| word.starts_with(key));
    word.unwrap_or_else(|| panic!("no {key} in {message:?}")).trim_end_matches([',', ';', '.']).into()
}

/// The options that state what a column of simulated returns is.
const MONTHLY: &str = "input=log_returns;periods_per_year=12";

fn returns_of(model: &str, seed: i32, steps: i32) -> Vec<f64> {
    column(&call!("simulate_path", model, seed, 0, steps, "series=log_return"), "log_return")
}
