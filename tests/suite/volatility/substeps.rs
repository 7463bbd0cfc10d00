//! Sub-steps for Heston's scenarios, and the warning of too few.

use super::*;
use crate::economies::{HULL_WHITE, economy};

/// The fit to the DAX surface's volatilities.
pub const DAX: &str = "heston;v0=0.195661;kappa=15.6627;theta=0.0745913;eta=3.36192;rho=-0.511491";

#[test]
fn too_few_substeps_warn_and_name_the_number_that_is_chosen() {
    let path = |more: &str| call!("simulate_path", format!("{DAX};{more}"), 1, 0, 3, "rate=0");
    assert_mentions(&warnings!("simulate_path", format!("{DAX};substeps=1"), 1, 0, 3, "rate=0")[0], &["substeps=16"]);
    assert_eq!(path("substeps=16"), path(""));
    assert_eq!(lookup(&call!("model_properties", DAX), "substeps", "value"), 16.0);
    assert_reprices(DAX, 100_000, 12, &[0.7, 1.0, 1.2]);
    for count in ["0", "2.5", "501"] {
        assert_refused(attempt!("model", format!("{DAX};substeps={count}")), ErrorKind::Model, &["substeps"]);
    }
}

#[test]
fn substeps_give_long_steps_their_martingale_correction() {
    let explosive = "heston;v0=0.1;kappa=2;theta=0.1;eta=5;rho=0.9;periods_per_year=1;expected_return=0";
    assert_mentions(
        &refusal!("simulate_path", format!("{explosive};substeps=1"), 1, 0, 3),
        &["martingale", "substeps", "periods_per_year"],
    );
    assert_eq!(call!("simulate_path", explosive, 1, 0, 3).rows(), 4);
}

#[test]
fn a_part_of_an_economy_takes_them_and_keeps_its_correlations() {
    let whole = economy(HULL_WHITE, &[("shares", DAX)], "");
    let coarse = warnings!("simulate_path", format!("{whole}shares.substeps=1"), 1, 0, 3);
    assert_mentions(&coarse[0], &["part shares", "substeps=16"]);
    assert_eq!(
        call!("simulate_path", format!("{whole}shares.substeps=16"), 1, 0, 3),
        call!("simulate_path", whole, 1, 0, 3)
    );
    assert_near(correlation_in_an_economy("heston;v0=0.04;kappa=1;theta=0.04;eta=0.1;rho=-0.7;substeps=4"), 0.5, 0.012);
}
