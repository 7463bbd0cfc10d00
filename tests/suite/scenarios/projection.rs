//! Funnels, backtests and parameter stability, for the cascade and for return models.

use crate::support::*;
use statrs::distribution::{ContinuousCDF, Normal};

/// The number of scenarios that a summary takes by default.
const SCENARIOS: usize = 100_000;

#[test]
fn a_funnel_has_the_exact_percentiles_at_each_year_end() {
    let funnel = call!("funnel", "hardy-tse", 5, "0.05,0.5");
    assert_eq!(column(&funnel, "year"), [1.0, 2.0, 3.0, 4.0, 5.0]);
    for (name, probability) in [("p5", 0.05), ("p50", 0.5)] {
        for (year, level) in (1..).zip(column(&funnel, name)) {
            assert_share(scalar(&call!("rsln_cdf", "hardy-tse", 12 * year, level)), probability, SCENARIOS);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_inflation_backtest_of_section_9_has_the_autoregressions_bands() {
    let history = data("za_inflation_1960_2018.csv");
    let fit = call!("fit", history, "wilkie", "to=2008");
    let backtest = call!("backtest", history, "wilkie", 2008);
    let mu = entry(&fit, "mu_q");
    let a = entry(&fit, "a_q");
    let sigma = entry(&fit, "sigma_q");
    let actual = &column(&history, "force_of_inflation")[49..];
    let mut centre = entry(&fit, "state.inflation");
    let mut variance = 0.0;
    for (year, actual) in actual.iter().enumerate() {
        centre = mu + a * (centre - mu);
        variance = a * a * variance + sigma * sigma;
        let exact = Normal::new(centre, f64::sqrt(variance)).unwrap();
        for (band, probability) in
            [("lower_99", 0.005), ("lower_95", 0.025), ("median", 0.5), ("upper_95", 0.975), ("upper_99", 0.995)]
        {
            assert_share(exact.cdf(column(&backtest, band)[year]), probability, SCENARIOS);
        }
        assert_eq!(column(&backtest, "actual")[year], *actual);
    }
    // The paper finds that the model tends to overestimate, within its bands.
    let percentiles = &column(&backtest, "percentile")[..10];
    assert!(mean(percentiles) < 0.25 && percentiles.iter().all(|percentile| (0.005..0.995).contains(percentile)));
    assert_near(column(&backtest, "actual")[19], libm::exp(actual.iter().sum()), 1e-13);
}

#[test]
fn a_return_models_backtest_starts_from_the_cut_off() {
    let backtest = call!("backtest", "sample:us_market", "rsln2", "2008-10", "to=2009-10;series=index");
    let fit = call!("fit", "sample:us_market", "rsln2", "to=2008-10");
    let exact = scalar(&call!("rsln_cdf", fit, 12, column(&backtest, "actual")[11], "start=data"));
    assert_share(column(&backtest, "percentile")[11], exact, SCENARIOS);
    assert_mentions(&refusal!("backtest", "sample:us_market", "rsln2", 2020), &["cutoff", "each side"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_recursive_estimates_of_section_3_6() {
    let table = call!("stability", data("za_inflation_1960_2018.csv"), "wilkie", "shortest=10");
    let mean_inflation = |kind: &str, year: f64| {
        let row = body(&table).find(|row| row[..3] == ["mu_q".into(), kind.into(), year.into()]);
        row.unwrap()[3].number().unwrap()
    };
    assert_near(mean_inflation("earlier", 2018.0), 0.0809, 5e-5);
    assert_near(mean_inflation("later", 1960.0), 0.0809, 5e-5);
    assert_near(mean_inflation("earlier", 1984.0), 0.1103, 5e-5);
}

#[test]
fn stability_repeats_the_fit_on_each_sub_period() {
    let table = call!("stability", "sample:us_market", "garch", "from=1990;to=2009;shortest=120;shift=120;fix.mu=0.01");
    assert_eq!(table.rows(), 1 + 3 * 4);
    for (row, period) in [(0, "from=1990;to=1999"), (3, "from=2000;to=2009")] {
        let fit = call!("fit", "sample:us_market", "garch", format!("{period};fix.mu=0.01"));
        assert_eq!(column(&table, "estimate")[row], entry(&fit, "omega"));
        assert_near(column(&table, "upper")[row], entry(&fit, "omega") + 1.959964 * entry(&fit, "se.omega"), 1e-9);
    }
}

#[test]
fn later_sub_periods_keep_the_history_of_inflation() {
    let table = call!("stability", "sample:cascade", "wilkie", "yield_model=none;shortest=15");
    let estimates = column(&table, "estimate");
    assert!(!estimates.is_empty() && estimates.iter().all(|estimate| estimate.is_finite()));
}
