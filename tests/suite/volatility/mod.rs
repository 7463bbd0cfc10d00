//! Long-term volatility: its estimators, surfaces and models.

mod advice;
mod bates;
mod deterministic;
mod figures;
mod from_returns;
mod heston;
mod historical;
mod local;
pub mod price_paths;
mod substeps;
mod surfaces;
mod varying;

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::{ErrorKind, Table};

fn numbers(table: &Table) -> Vec<f64> {
    table.cells().iter().map(|cell| cell.number().unwrap()).collect()
}

/// The sum of the squared errors in a model's volatilities on the DAX surface of 2002.
fn dax_squared_errors(model: &Table, quotes: &Table) -> f64 {
    let [strikes, years, rates] = ["strike", "years", "rate"].map(|name| column(quotes, name));
    let fitted = numbers(&call!("implied_volatility", model, 4468.17, strikes, years, rates));
    fitted.iter().zip(column(quotes, "implied_vol")).map(|(ours, quote)| (ours - quote) * (ours - quote)).sum()
}

/// Checks risk-neutral scenarios of a monthly model against its forward and its own puts.
#[track_caller]
fn assert_reprices(model: &str, count: usize, months: usize, strikes: &[f64]) {
    let years = months as f64 / 12.0;
    let options = format!("rate=0.03;dividend_yield=0.01;every={months}");
    let ends = simulate(&Handle::new(model), 11, 0, count, months, &options);
    assert_mean(ends.iter().copied(), libm::exp(0.02 * years));
    for &strike in strikes {
        let payoffs = ends.iter().map(|end| libm::exp(-0.03 * years) * (strike - end).max(0.0));
        assert_mean(payoffs, scalar(&call!("put_price", model, 1, strike, years, 0.03, 0.01)));
    }
}

/// Checks that a fund is a martingale beside stochastic rates, and gives its returns' correlation with another fund's.
fn correlation_in_an_economy(model: &str) -> f64 {
    let parts = [("fund", model), ("other", "lognormal;sigma=0.2")];
    let more = "correlation.fund.other=0.5;correlation.fund.rates=0.2";
    let economy = Handle::new(&crate::economies::economy(crate::economies::HULL_WHITE, &parts, more));
    let ends = simulate(&economy, 3, 0, 40_000, 36, "series=discount,fund;every=36");
    assert_mean(ends.chunks(2).map(|end| end[0] * end[1]), 1.0);
    let returns = simulate(&economy, 3, 0, 20_000, 6, "series=fund.log_return,other.log_return");
    correlation(&nth(&returns, 0, 2), &nth(&returns, 1, 2))
}

#[test]
fn a_seed_keeps_its_scenarios_with_jumps_substeps_and_local_volatility() {
    crate::scenarios::engine::assert_fingerprints(&[
        (&format!("{};substeps=1", bates::BATES), "rate=0.03", 0x4317b368d633b230),
        (&format!("{};substeps=3;expected_return=0", bates::BATES), "antithetic=true", 0x9eae67fe45a9edaa),
        (&format!("{};substeps=5;expected_return=0", substeps::DAX), "", 0xcf969209d02c2758),
        (local::SSVI, "rate=0.03", 0x784baf23d422fcfc),
    ]);
}
