//! A fit that failed is not ranked or priced, and one with no sound long run is not projected into it.

use super::*;
use esgkit::Table;

/// The mean log of the factor by which an error in egarch's log variance is carried from one period to the next.
fn log_memory(fit: &Table, returns: &[f64]) -> f64 {
    let [alpha, beta, gamma] = ["alpha", "beta", "gamma"].map(|name| entry(fit, name));
    let [mu, omega] = ["mu", "omega"].map(|name| entry(fit, name));
    let squares: Vec<f64> = returns.iter().map(|value| (value - mu) * (value - mu)).collect();
    let mut level = omega + beta * libm::log(mean(&squares));
    let mut logs = Vec::new();
    for value in returns {
        let z = (value - mu) * libm::exp(-0.5 * level);
        logs.push(libm::log((beta - 0.5 * (alpha * z.abs() + gamma * z)).abs()));
        level = omega + alpha * (z.abs() - std::f64::consts::FRAC_2_PI.sqrt()) + gamma * z + beta * level;
    }
    mean(&logs)
}

#[test]
fn egarch_ends_at_an_invertible_point_however_short_the_series() {
    for seed in 0..8 {
        let returns = returns_of("hardy-sp500", seed, 80);
        let fit = call!("fit", returns, "egarch", MONTHLY);
        assert!(log_memory(&fit, &returns) < 1e-9, "seed {seed}");
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn egarch_on_two_decades_of_the_sp500_prices_a_put_as_other_models_do() {
    let fit = call!("fit", data("sp500_1956_1999.csv"), "egarch", "from=1979-06;to=1999-05;strict=true");
    assert_eq!(entry(&fit, "converged"), 1.0);
    // The other models give 3.4 to 5.4, and the point that is not invertible gave 0.009.
    assert!((3.4..5.4).contains(&scalar(&call!("put_price", fit, 100, 100, 10, 0.04, 0, "scenarios=20000"))));
}

#[test]
#[ignore = "slow"]
fn an_optimum_on_a_corner_of_the_likelihood_has_converged() {
    assert_eq!(entry(&call!("fit", "sample:us_market", "aparch"), "converged"), 1.0);
}

#[test]
#[ignore = "slow"]
fn a_fit_that_collapses_has_failed_and_is_neither_ranked_nor_priced() {
    let mut stale = returns_of("hardy-tse", 1, 150);
    stale.0[30..].fill(0.0);
    for name in ["rsln2", "mixture2", "rsln2-continuous", "garch", "log-stable"] {
        assert_eq!(entry(&call!("fit", stale, name, MONTHLY), "converged"), 0.0, "{name}");
    }
    let table = call!("compare", stale, "iln,rsln2,garch", MONTHLY);
    assert_eq!(table.row(1)[7].to_string(), "sbc aic");
    assert!(["loglik", "hardy_aic", "lr_p_value"].iter().all(|name| lookup(&table, "rsln2", name).is_nan()));
    let puts = call!("put_by_frequency", stale, 100, 100, 10, 0.04, 0, "rsln2", MONTHLY);
    assert!(lookup(&puts, "as given", "put_price").is_nan());
    assert_mentions(&puts.row(1)[5].to_string(), &["not converged", "collapsed"]);
}

#[test]
fn a_garch_whose_long_run_is_far_from_its_data_serves_for_a_year() {
    let fit = call!("fit", "sample:sp500", "garch", "dist=t");
    call!("simulate_path", fit, 1, 0, 252);
    assert_refused(attempt!("volatility_term_structure", fit, 10), ErrorKind::Model, &["a year at most"]);
    let option = remedy(&refusal!("guarantee_risk", fit, 100, 100, 10), "long_run_volatility=");
    let held = call!("fit", "sample:sp500", "garch", format!("dist=t;{option};strict=true"));
    let long_run: f64 = option.split_once('=').unwrap().1.parse().unwrap();
    let volatility = |start: &str| column(&call!("volatility_term_structure", held, 50, start), "volatility")[0];
    assert_near(volatility("start=long_run"), long_run, 1e-9);
    // The last variance is high, and a trace of it remains in the mean over fifty years.
    assert!((long_run..long_run + 0.002).contains(&volatility("start=data")));
}

#[test]
fn a_posterior_whose_chains_have_not_mixed_has_no_estimates() {
    let table = call!("posterior", returns_of("hardy-tse", 1, 500), format!("{MONTHLY};draws=100"));
    assert!(column(&table, "r_hat").iter().any(|&r_hat| r_hat > 1.05));
    assert!(column(&table, "mean").iter().all(|mean| mean.is_nan()));
}
