//! Summaries of many funds and of yield curves.

use super::PAIR;
use crate::economies::{LMM, economy};
use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::ErrorKind;

const ECONOMY: &str = "economy;measure=real_world;rates=hull-white;rates.a=0.1;rates.sigma=0.012;rates.curve=0.015;\
    shares=hardy-tse;bonds=bond-fund;bonds.term=10";

#[test]
fn realised_correlations_are_those_of_the_scenarios() {
    for (model, per_year) in [("airg-2019-12", 12), ("za-2018;mu_q=0.045", 1), (PAIR, 12), (ECONOMY, 12)] {
        let table = call!("realised_correlations", model, 3, "scenarios=500;seed=4");
        let funds: Vec<String> = body(&table).map(|row| row[0].to_string()).collect();
        let width = funds.len();
        let steps = 3 * per_year;
        let values = simulate(&Handle::new(model), 4, 0, 500, steps, &format!("series={}", funds.join(",")));
        let moved = |at: usize| {
            libm::log(values[at] / if (at / width).is_multiple_of(steps) { 1.0 } else { values[at - width] })
        };
        let returns: Vec<f64> = (0..values.len()).map(moved).collect();
        let first = nth(&returns, 0, width);
        let last = nth(&returns, width - 1, width);
        let ours = |name: &str| lookup(&table, &funds[0], name);
        assert_near(ours("mean"), mean(&first) * per_year as f64, 1e-12);
        // The volatility divides by the number of returns, and `std_dev` by one less.
        let annualised = (per_year as f64 * (1.0 - 1.0 / first.len() as f64)).sqrt();
        assert_near(ours("volatility"), std_dev(&first) * annualised, 1e-12);
        assert_near(ours(&funds[width - 1]), correlation(&first, &last), 1e-11);
        let shape = call!("describe", first[..]);
        ["skewness", "kurtosis"].iter().for_each(|name| assert_near(ours(name), lookup(&shape, name, "value"), 1e-11));
    }
    let steady = call!("realised_correlations", "joint-iln;mu.a=0.01;sigma.a=0;mu.b=0;sigma.b=0.1", 1);
    assert!(lookup(&steady, "a", "volatility") == 0.0 && lookup(&steady, "a", "b").is_nan());
}

#[test]
fn only_an_index_has_log_returns_whatever_else_starts_at_1() {
    let kinds = |model: &str, series: &str| {
        texts(&call!("realised_correlations", model, 2, format!("series={series};scenarios=32")), "of")
    };
    for spot in [0.9, 1.0] {
        let parts = [
            ("usd_rates", "hull-white;a=0.05;sigma=0.01;curve=0;currency=usd"),
            ("usd", &format!("fx;spot={spot};sigma=0.1;currency=usd")),
            ("shares", "lognormal;sigma=0.2;dividend_yield=0.02;currency=usd"),
        ];
        let model = economy(LMM, &parts, "");
        assert_eq!(kinds(&model, "usd,usd_rates.bond.5,rates.variance"), ["change"; 3]);
        let indices = "discount,cash,usd_rates.cash,shares,shares.price,shares.local";
        assert_eq!(kinds(&model, indices), ["log_return"; 6]);
    }
    assert_eq!(kinds("wilkie-canada", "cpi,share_price,share_real_return"), ["log_return"; 3]);
}

#[test]
fn yield_curve_statistics_count_the_scenarios() {
    for (model, per_year) in [("airg-2019-12", 12), ("wilkie-canada;mu_q=0;mu_c=0.015", 1), (ECONOMY, 12)] {
        let table = call!("yield_curve_statistics", model, 10, "scenarios=400");
        let values = simulate(&Handle::new(model), 1, 0, 400, 10 * per_year, "series=par.1,par.20");
        let share = |event: &dyn Fn(&[[f64; 2]]) -> bool| {
            values.as_chunks::<2>().0.chunks(10 * per_year).filter(|path| event(path)).count() as f64 / 400.0
        };
        let ours = |name: &str| column(&table, name)[9];
        assert_eq!(ours("inverted"), share(&|path| path.last().is_some_and(|[short, long]| short > long)));
        assert_eq!(ours("ever_negative"), share(&|path| path.as_flattened().iter().any(|&rate| rate < 0.0)));
        assert_eq!(ours("low_for_long"), share(&|path| mean(&nth(path.as_flattened(), 1, 2)) < 0.02));
        assert!(ours("low_for_long") > 0.0 && ours("ever_inverted") > ours("inverted"));
    }
    assert_refused(attempt!("yield_curve_statistics", PAIR, 10), ErrorKind::Argument, &["par.1"]);
    assert_refused(
        attempt!("yield_curve_statistics", "airg-2019-12", 10, "series=us,par.1"),
        ErrorKind::Argument,
        &["us is an index"],
    );
}

#[test]
fn a_funnel_of_many_series_is_that_of_each_alone() {
    let funnel = |series: &str| call!("funnel", "airg-2019-12", 3, "", format!("series={series};scenarios=300"));
    let all = funnel("all");
    let last = funnel("balanced");
    assert_eq!(all.rows(), 1 + 19 * 3);
    assert!(all.cells().ends_with(&last.cells()[last.columns()..]));
}
