//! Models of returns: their fits, Hardy's results and the uncertainty of their parameters.

mod advice;
mod continuous;
mod corpus;
mod duan;
mod exercise;
mod fits;
mod garch;
mod goodness;
mod guarantees;
mod hardy;
mod stable;
mod uncertainty;

use crate::support::*;
use esgkit::Table;

/// An invented input that once gave a wrong answer.
fn fault(name: &str) -> Table {
    fixture(&format!("returns/faults/{name}"))
}

fn status(fit: &Table) -> String {
    call!("model_get", fit, "status").cells()[0].to_string()
}

#[track_caller]
fn assert_martingale(model: &str, terms: &str) {
    let table = call!("martingale_test", model, terms, 0.04, 0.01, "scenarios=40000");
    assert!(column(&table, "z").iter().all(|z| z.abs() < 3.5), "{model}: {table:?}");
}

/// Asserts that a fit to one long path lies within four standard errors of the model that made it.
fn assert_recovers(model: &str, steps: i32, options: &str) {
    let (name, parameters) = model.split_once(';').unwrap();
    let returns = returns_of(model, 1, steps);
    let fit = call!("fit", returns, name, format!("{MONTHLY};{options}"));
    assert_eq!(status(&fit), "converged", "{model}");
    for (parameter, truth) in
        parameters.split(';').filter_map(|pair| pair.split_once('=')).filter(|pair| pair.0 != "dist")
    {
        assert_near(entry(&fit, parameter), truth.parse().unwrap(), 4.0 * entry(&fit, &format!("se.{parameter}")));
    }
}

#[test]
fn a_seed_keeps_the_scenarios_of_the_further_models() {
    crate::scenarios::engine::assert_fingerprints(&[
        (stable::FITTED, "", 0x63528e19f9ee9fc0),
        ("log-stable;alpha=1.6;beta=-1;scale=0.025;location=0.008", "rate=0.03;antithetic=true", 0x8ed85a412fbb4299),
        (continuous::MODEL, "", 0xefc20b9a024d39ae),
        (duan::MODELS[1], "rate=1:0.03,10:0.05;dividend_yield=0.01", 0xb63892d419fe320e),
        (duan::MODELS[2], "rate=0.03", 0x51d10c0409e3aac1),
    ]);
}
