//! Sub-steps for Heston's scenarios, and the warning that asks for them.

use super::*;
use crate::economies::{HESTON, HULL_WHITE, economy};

/// The fit to the DAX surface's volatilities.
pub const DAX: &str = "heston;v0=0.195661;kappa=15.6627;theta=0.0745913;eta=3.36192;rho=-0.511491";

#[test]
fn the_advised_substeps_mend_the_dax_fits_puts() {
    let warnings = warnings!("simulate_path", DAX, 1, 0, 3, "rate=0");
    assert_mentions(&warnings[0], &["too long", "substeps=11"]);
    let mended = format!("{DAX};substeps=11");
    assert!(warnings!("simulate_path", mended, 1, 0, 3, "rate=0").is_empty());
    let exact = scalar(&call!("put_price", DAX, 1, 0.9, 1.0 / 12.0, 0));
    let ratio = |model: &str| {
        let ends = simulate(&Handle::new(model), 1, 0, 2_000_000, 1, "rate=0");
        mean(&ends.iter().map(|end| (0.9 - end).max(0.0)).collect::<Vec<_>>()) / exact
    };
    assert!(ratio(DAX) < 0.98, "{}", ratio(DAX));
    assert_near(ratio(&mended), 1.0, 0.006);
    assert_reprices(&mended, 100_000, 12, &[0.7, 1.0, 1.2]);
}

#[test]
fn ordinary_models_need_none_and_one_changes_no_bit() {
    assert!(warnings!("simulate_path", HESTON, 1, 0, 3, "rate=0").is_empty());
    assert_eq!(call!("simulate_path", format!("{DAX};substeps=1"), 1, 0, 40), call!("simulate_path", DAX, 1, 0, 40));
    for count in ["0", "2.5", "501"] {
        assert_mentions(&refusal!("model", format!("{DAX};substeps={count}")), &["substeps", "whole number"]);
    }
}

#[test]
fn substeps_give_long_steps_their_martingale_correction() {
    let explosive = "heston;v0=0.1;kappa=2;theta=0.1;eta=5;rho=0.9;periods_per_year=1";
    assert_mentions(&refusal!("simulate_path", explosive, 1, 0, 3), &["martingale", "substeps"]);
    assert_eq!(call!("simulate_path", format!("{explosive};substeps=12"), 1, 0, 3).rows(), 4);
}

#[test]
fn a_part_of_an_economy_takes_them_and_keeps_its_correlations() {
    let whole = economy(HULL_WHITE, &[("shares", DAX)], "");
    assert_mentions(&warnings!("simulate_path", whole, 1, 0, 3)[0], &["part shares", "substeps=11"]);
    assert!(warnings!("simulate_path", format!("{whole}shares.substeps=11"), 1, 0, 3).is_empty());
    assert_near(correlation_in_an_economy("heston;v0=0.04;kappa=1;theta=0.04;eta=0.1;rho=-0.7;substeps=4"), 0.5, 0.012);
}
