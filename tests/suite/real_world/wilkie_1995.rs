//! Wilkie's own equations of 1995, as variants of the cascade.

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use libm::log;

const VARIANTS: &str = "yield_model=wilkie_1995;long_rate_model=wilkie_1995;short_rate_model=wilkie_1995;fix.d_c=0.04";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_presets_are_hardys_table_2_2() {
    let table = data("real_world/wilkie_1995_parameters.csv");
    for country in ["canada", "us"] {
        for (row, value) in (1..).zip(column(&table, country)).filter(|(_, value)| !value.is_nan()) {
            assert_eq!(entry(&format!("wilkie-{country}").into(), &table.row(row)[0].to_string()), value);
        }
    }
}

#[test]
fn the_first_years_shocks_have_the_equations_covariances() {
    let values = simulate(
        &Handle::new("wilkie-canada"),
        1,
        0,
        100_000,
        1,
        "series=inflation,dividend_yield,long_rate,short_rate",
    );
    let shocks = |&[q, y, c, b]: &[f64; 4]| {
        let e_y = log(y / 0.0375) - 1.17 * q;
        let e_c = log((c - (0.04 * q + 0.96 * 0.034)) / 0.037) - 0.1 * e_y;
        [e_y, e_c, log(c / b) - 0.26 - 0.73 * e_c]
    };
    let shocks: Vec<f64> = values.as_chunks::<4>().0.iter().flat_map(shocks).collect();
    for (part, sigma) in [0.19, 0.185, 0.21].into_iter().enumerate() {
        let own = nth(&shocks, part, 3);
        assert_near(mean(&own), 0.0, 0.0025);
        assert_near(std_dev(&own), sigma, 0.002);
        assert_near(correlation(&own, &nth(&shocks, (part + 1) % 3, 3)), 0.0, 0.012);
    }
    let floored = simulate(&Handle::new("wilkie-us;mu_q=0;min_c=0.005"), 1, 0, 1000, 50, "series=long_rate");
    assert_eq!(floored.into_iter().fold(1.0, f64::min), 0.005);
}

#[test]
fn the_variants_recover_their_parameters_and_are_compared_when_asked_for() {
    let truth = call!("model", "wilkie-canada;mu_q=0.1;y_c=0.3");
    let path = call!("simulate_path", truth, 1, 0, 2500);
    // The rates start late, when the averages of inflation have forgotten their first value.
    let late = |name: &str| [vec![f64::NAN; 300], column(&path, name)[300..].to_vec()].concat();
    let others = ["share_price", "dividend_yield", "long_rate", "short_rate"].map(|name| (name, late(name)));
    let inflation = column(&path, "inflation");
    let columns: Vec<(&str, &[f64])> =
        others.iter().map(|(name, values)| (*name, &values[..])).chain([("inflation", &inflation[..])]).collect();
    let history = table_of(&columns);
    let fit = call!("fit", history, "wilkie", VARIANTS);
    assert_eq!(entry(&fit, "k"), 21.0);
    for row in body(&fit).filter(|row| row[2].number().is_some()) {
        assert_near(row[1].number().unwrap(), entry(&truth, &row[0].to_string()), 3.5 * row[2].number().unwrap());
    }
    // The log of the median is the intercept of a regression on inflation, whose errors have an autocorrelation of 0.7.
    let inflation_variance = 0.032 * 0.032 / (1.0 - 0.64 * 0.64);
    let whitened_variance = inflation_variance * (1.0 + 0.7 * 0.7 - 2.0 * 0.7 * 0.64);
    let intercept_error = 0.19 * f64::sqrt((1.0 / (0.3 * 0.3) + 0.1 * 0.1 / whitened_variance) / 2200.0);
    assert_near(entry(&fit, "se.median_y"), 0.0375 * intercept_error, 3e-5);
    assert_near(entry(&call!("fit", history, "wilkie", format!("{VARIANTS};fix.mu_c=0.04")), "mu_c"), 0.04, 1e-16);
    let comparison = call!("compare", history, "wilkie", VARIANTS);
    for (part, rival) in [("long_rate_model", "moving_average"), ("short_rate_model", "ar1")] {
        let loglik = |variant: &str| lookup(&comparison, &format!("{part}={variant}"), "loglik");
        assert!(loglik("wilkie_1995") > loglik(rival) + 20.0);
    }
}
