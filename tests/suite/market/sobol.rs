//! Sobol scenarios: a pure function still, nearer the truth, and with honest errors.

use super::*;
use crate::economies::{CURVE, discount};
use crate::hosts::abi::{Handle, simulate};
use crate::scenarios::engine::assert_fingerprints;
use proptest::prelude::*;

fn model() -> String {
    economy(G2, &[SHARES], "correlation.shares.rates_x=-0.1;correlation.shares.rates_y=0.2")
}

#[test]
fn a_seed_keeps_its_scenarios_on_every_instruction_set() {
    assert_fingerprints(&[
        (&model(), "sampling=sobol", 0x14cf117e51c967f1),
        (
            &format!("{HULL_WHITE};curve={CURVE};periods_per_year=1"),
            "sampling=sobol;bridge_years=7;sobol_points=32",
            0x5ec15034b02eca80,
        ),
        ("iln;mu=0.006;sigma=0.04", "sampling=sobol", 0x3fd586b5f6382e40),
    ]);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_split_and_horizon_give_the_same_bits(seed: u64, first in 0..u64::MAX - 100, count in 2..70usize, steps in 1..60usize) {
        let model = Handle::new(&model());
        let options = "sampling=sobol;bridge_years=3;sobol_points=32;series=shares";
        let whole = simulate(&model, seed, first, count, 70, &format!("{options};threads=3"));
        let expected: Vec<f64> = whole.chunks(70).skip(1).flat_map(|path| path[..steps].to_vec()).collect();
        prop_assert_eq!(bits(&simulate(&model, seed, first + 1, count - 1, steps, &format!("{options};threads=1"))), bits(&expected));
    }
}

#[test]
fn errors_at_30_years_are_a_fraction_of_plain_ones() {
    let model = Handle::new(&model());
    let mut squares = [Vec::new(), Vec::new()];
    for seed in 0..32 {
        let ends = simulate(&model, seed, 0, 1024, 360, "sampling=sobol;series=discount,shares;every=360");
        let average = |of: fn(&[f64]) -> f64| mean(&ends.chunks(2).map(of).collect::<Vec<_>>());
        let errors = [average(|end| end[0]) / discount(30.0) - 1.0, average(|end| end[0] * end[1]) - 1.0];
        squares.iter_mut().zip(errors).for_each(|(squares, error)| squares.push(error * error));
    }
    let [deflator, equity] = squares.map(|squares| mean(&squares).sqrt());
    assert!(deflator < 0.002 && equity < 0.015, "{deflator} and {equity}");
}

#[test]
fn a_standard_error_is_the_spread_over_seeds() {
    let priced = |seed: u8| {
        let table = call!(
            "contract_prices",
            format!("{};periods_per_year=1", model()),
            "{contract,fund,expiry;put,shares,10}",
            format!("method=simulation;sampling=sobol;sobol_points=64;scenarios=1024;seed={seed}")
        );
        (column(&table, "value")[0], column(&table, "std_error")[0])
    };
    let (values, errors): (Vec<f64>, Vec<f64>) = (0..100).map(priced).unzip();
    assert_near(mean(&errors) / std_dev(&values), 1.0, 0.25);
}

#[test]
fn what_sobol_cannot_do_is_refused() {
    assert_refused(
        attempt!("simulate", model(), 1, 0, 4, 12, "sampling=sobol;antithetic=true"),
        ErrorKind::Argument,
        &["antithetic"],
    );
    assert_refused(
        attempt!("simulate", model(), 1, 0, 4, 12, "sampling=sobol;sobol_points=1000"),
        ErrorKind::Argument,
        &["power of 2"],
    );
}
