//! Risk-neutral GARCH.

use super::assert_martingale;
use crate::economies::{G2, economy};
use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::ErrorKind;
use libm::{exp, log};

pub const MODELS: [&str; 4] = [
    "ar-garch;mu=0.01;a=0.2;omega=1e-4;alpha=0.1;beta=0.85",
    "gjr;mu=0.008;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.12",
    "egarch;mu=0.01;omega=-0.4;alpha=0.2;beta=0.94;gamma=-0.1",
    "aparch;mu=0.01;omega=1e-3;alpha=0.1;beta=0.85;gamma=0.4;delta=1.3",
];

#[test]
fn each_recursion_passes_the_martingale_test_alone_and_in_an_economy() {
    for model in MODELS {
        assert_martingale(model, "1,10");
    }
    let whole = economy(G2, &[("shares", MODELS[1])], "correlation.shares.rates_y=0.3");
    let values = simulate(&Handle::new(&whole), 1, 0, 40_000, 120, "series=shares,discount;every=120");
    let deflated: Vec<f64> = values.chunks(2).map(|pair| pair[0] * pair[1]).collect();
    assert_near(mean(&deflated), 1.0, 3.5 * std_dev(&deflated) / 200.0);
}

#[test]
fn the_variance_responds_to_the_returns_as_in_the_real_world() {
    for model in MODELS {
        let path = call!("simulate_path", model, 1, 0, 600, "series=log_return,volatility;rate=0.05");
        let filtered = call!("conditional_volatility", model, path);
        assert_near(column(&filtered, "volatility")[599], column(&path, "volatility")[599], 1e-12);
    }
}

#[test]
fn a_price_over_two_periods_equals_the_integral_over_the_first() {
    let model = "gjr;mu=0.08;omega=0.005;alpha=0.1;beta=0.5;gamma=0.5;state.variance=0.04;periods_per_year=1";
    let given = |step: i32| {
        let z = f64::from(step) * 0.05;
        let first = 0.05 - 0.02 + 0.2 * z;
        let variance = 0.025 + if first < 0.08 { 0.6 } else { 0.1 } * (first - 0.08) * (first - 0.08);
        let rest = format!("iln;mu=0;sigma={};periods_per_year=1", variance.sqrt());
        scalar(&call!("put_price", rest, 100.0 * exp(first), 90, 1, 0.05))
            * exp(-0.5 * z * z - 0.5 * log(std::f64::consts::TAU))
    };
    let price = |function: &str, spot: f64| scalar(&call!(function, model, spot, 90, 2, 0.05, 0, "scenarios=1000000"));
    assert_near(price("put_price", 100.0), exp(-0.05) * 0.05 * (-120..=120).map(given).sum::<f64>(), 0.03);
    assert_near(price("call_price", 100.0) - price("put_price", 100.0), 100.0 - 90.0 * exp(-0.1), 1e-11);
    assert_near(price("put_delta", 100.0), (price("put_price", 101.0) - price("put_price", 99.0)) / 2.0, 1e-3);
}

#[test]
fn falls_that_raise_the_variance_give_a_skew_and_no_news_gives_none() {
    let smile = |model: &str| {
        let volatilities = call!("implied_volatility", model, 100, "80,120", 1, 0);
        [0, 1].map(|cell| volatilities.cells()[cell].number().unwrap())
    };
    assert!(smile(MODELS[1])[0] > smile(MODELS[1])[1] + 0.01);
    smile("garch;mu=0.01;omega=5e-4;alpha=0;beta=0.8")
        .into_iter()
        .for_each(|it| assert_near(it, 0.03f64.sqrt(), 1.5e-3));
    assert_refused(
        attempt!("put_price", "hardy-tse", 100, 100, 1, 0, 0, "scenarios=10"),
        ErrorKind::Argument,
        &["scenarios"],
    );
}

#[test]
fn t_innovations_are_refused_and_a_wild_variance_stays_finite() {
    let fat = format!("{};dist=t;nu=7", MODELS[1]);
    assert_refused(attempt!("put_price", fat, 100, 100, 1, 0.05), ErrorKind::Unsupported, &["dist=normal"]);
    assert_refused(attempt!("simulate_path", fat, 1, 0, 5, "rate=0.05"), ErrorKind::Unsupported, &["dist=normal"]);
    assert_mentions(&refusal!("simulate_path", economy(G2, &[("shares", &fat)], ""), 1, 0, 5), &["measure=real_world"]);
    call!("simulate_path", economy(G2, &[("shares", &fat)], "measure=real_world"), 1, 0, 5);
    let wild = "garch;mu=0;omega=0.01;alpha=0.6;beta=0.39;state.variance=0.9";
    assert!(scalar(&call!("put_price", wild, 100, 100, 10, 0, 0, "scenarios=2000")) <= 101.0);
}
