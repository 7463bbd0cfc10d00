//! Parameter uncertainty: the delta method and the posterior.

use crate::support::*;
use esgkit::ErrorKind;

#[test]
fn the_delta_method_matches_its_closed_form_for_the_lognormal() {
    let fit = call!("fit", "sample:us_market", "iln");
    let sigma = entry(&fit, "sigma");
    let n = entry(&fit, "n");
    assert_near(entry(&fit, "se.mu"), sigma / n.sqrt(), 1e-12);
    let deviation = sigma * 120f64.sqrt();
    let d1 = 0.4 / deviation + deviation / 2.0;
    let vega = 100.0 * libm::exp(-0.5 * d1 * d1) / std::f64::consts::TAU.sqrt();
    let intervals = call!("guarantee_intervals", fit, 100, 100, 10, 0.04);
    let error = lookup(&intervals, "put_price", "std_error");
    assert_near(error, vega * deviation / (2.0 * n).sqrt(), 1e-9);
    assert_near(
        lookup(&intervals, "put_price", "upper") - lookup(&intervals, "put_price", "estimate"),
        1.959_963_984_540_054 * error,
        1e-12,
    );

    let simulated = call!("guarantee_intervals", fit, 100, 100, 10, 0.04, 0, 0.95, "method=simulation;scenarios=40000");
    assert_near(lookup(&simulated, "cte", "std_error") / lookup(&intervals, "cte", "std_error"), 1.0, 0.03);
    assert_refused(attempt!("guarantee_intervals", "hardy-tse", 100, 100, 10, 0.04), ErrorKind::Model, &["covariance"]);
}

#[test]
fn on_a_long_series_the_posterior_is_the_likelihoods_normal_approximation() {
    let returns = call!("simulate_path", "hardy-tse", 2, 0, 5000, "series=log_return");
    let fit = call!("fit", returns, "rsln2");
    let posterior = call!("posterior", returns, "draws=2000");
    for name in ["mu1", "sigma1", "p12", "mu2", "sigma2", "p21"] {
        let error = entry(&fit, &format!("se.{name}"));
        assert_near(lookup(&posterior, name, "mean"), entry(&fit, name), 0.4 * error);
        assert_near(lookup(&posterior, name, "std_dev") / error, 1.0, 0.15);
        assert!(lookup(&posterior, name, "r_hat") < 1.05 && lookup(&posterior, name, "effective_draws") > 300.0);
    }
}

#[test]
#[ignore = "slow"]
fn the_predictive_cte_is_seeded_and_carries_parameter_risk() {
    let run = |options: &str| {
        call!(
            "guarantee_posterior",
            "sample:us_market",
            100,
            100,
            10,
            0.04,
            0.03,
            0.95,
            format!("from=1956;draws=2000;{options}")
        )
    };
    let table = run("threads=1");
    assert_eq!(table, run("threads=2"));
    assert_ne!(table, run("seed=2"));
    let plug_in = lookup(
        &call!("guarantee_risk", call!("fit", "sample:us_market", "rsln2", "from=1956"), 100, 100, 10, 0.03),
        "0.95",
        "cte",
    );
    let cte = |figure| lookup(&table, "cte", figure);
    // The CTE is concave in the distribution, so pooling the draws can only raise it.
    assert!(cte("lower") < plug_in && plug_in < cte("upper") && cte("predictive") > cte("mean"));
    assert_near(
        lookup(&table, "no_cost_probability", "predictive"),
        lookup(&table, "no_cost_probability", "mean"),
        1e-10,
    );
}
