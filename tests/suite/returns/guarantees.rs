//! Intervals at the mass at zero, growth that is not stated, and exact methods past their limits.

use super::fault;
use crate::support::*;
use esgkit::Table;

/// The normal distribution's 97.5% quantile.
const Z_975: f64 = 1.959_963_984_540_054;

/// The standard error of a function of a fit of `rsln2` by the delta method, and the model that lies so many of those
/// errors away in the direction in which the function rises fastest.
fn delta_method(fit: &Table, function: impl Fn(&Table) -> f64, errors: f64) -> (f64, Table) {
    const NAMES: [&str; 6] = ["mu1", "sigma1", "p12", "mu2", "sigma2", "p21"];
    let moved = |name: &str, step: f64| format!("{name}={}", entry(fit, name) + step);
    let gradient = NAMES.map(|name| {
        let at = |step: f64| function(&call!("model", fit, moved(name, step)));
        (at(1e-6) - at(-1e-6)) / 2e-6
    });
    let covariance = |i: usize, j: usize| entry(fit, &format!("cov.{}.{}", NAMES[i.min(j)], NAMES[i.max(j)]));
    let direction: [f64; 6] = std::array::from_fn(|i| (0..6).map(|j| covariance(i, j) * gradient[j]).sum());
    let error = (0..6).map(|i| gradient[i] * direction[i]).sum::<f64>().sqrt();
    let entries: Vec<String> = (0..6).map(|i| moved(NAMES[i], errors * direction[i] / error)).collect();
    (error, call!("model", fit, entries.join(";")))
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn a_quantile_of_zero_has_an_interval_like_the_posteriors() {
    let returns = data("sp500_1956_1999.csv");
    let fit = call!("fit", returns, "rsln2");
    let intervals = call!("guarantee_intervals", fit, 100, 100, 10, 0.06, 0.03);
    assert_eq!([lookup(&intervals, "quantile", "estimate"), lookup(&intervals, "quantile", "lower")], [0.0; 2]);

    // The shortfall at the fund's 5% quantile goes on below 0, where the cost has no slope.
    let shortfall = |model: &Table| 100.0 - 100.0 * libm::exp(-0.3) * scalar(&call!("rsln_quantile", model, 120, 0.05));
    let (error, _) = delta_method(&fit, shortfall, Z_975);
    assert_near(lookup(&intervals, "quantile", "upper"), shortfall(&fit) + Z_975 * error, 1e-3);
    let cte = |model: &Table| lookup(&call!("guarantee_risk", model, 100, 100, 10, 0.03, 0.95), "0.95", "cte");
    let (_, adverse) = delta_method(&fit, cte, Z_975);
    assert_near(lookup(&intervals, "cte", "upper"), cte(&adverse), 1e-3);

    // These are the means over eight seeds, across which each limit has a standard deviation of 1.3.
    let posterior = call!("guarantee_posterior", returns, 100, 100, 10, 0.06, 0.03);
    assert_near(lookup(&posterior, "quantile", "upper"), 48.8, 3.0);
    assert_near(lookup(&posterior, "cte", "upper"), 61.7, 3.0);
    for measure in ["quantile", "cte"] {
        assert_near(lookup(&intervals, measure, "upper") / lookup(&posterior, measure, "upper"), 1.0, 0.1);
    }
}

#[test]
#[ignore = "slow"]
fn the_quantiles_upper_limit_passes_smoothly_through_zero() {
    let fit = call!("fit", "sample:us_market", "iln");
    let mu = entry(&fit, "mu");
    let sigma = entry(&fit, "sigma");
    let n = entry(&fit, "n");
    let z = 1.644_853_626_951_472;
    let fund = 100.0 * libm::exp(120.0 * mu - z * sigma * 120f64.sqrt());
    let error = fund * sigma * ((120.0 * 120.0 + z * z * 60.0) / n).sqrt();
    for guarantee in [fund + 10.0, fund - 10.0, fund - 60.0] {
        for (options, tolerance) in [("", 1e-5), ("method=simulation", 1.5)] {
            let table = call!("guarantee_intervals", fit, 100, guarantee, 10, 0.04, 0, 0.95, options);
            assert_near(lookup(&table, "quantile", "upper"), (guarantee - fund + Z_975 * error).max(0.0), tolerance);
            assert!(lookup(&table, "cte", "upper") >= lookup(&table, "quantile", "upper"));
        }
    }
}

#[test]
fn a_model_calibrated_to_prices_is_refused_until_it_has_a_growth() {
    let terms =
        table_of(&[("term", &[0.5, 1.0, 2.0, 3.0, 5.0, 7.0]), ("vol", &[0.18, 0.192, 0.2, 0.213, 0.22, 0.229])]);
    for fit in [call!("fit", "sample:option_quotes", "heston"), call!("fit", terms, "barrie-hibbert")] {
        let grown = call!("model", fit, "expected_return=0.08");
        assert_mentions(&refusal!("guarantee_intervals", fit, 100, 100, 5, 0.06), &["expected_return=0.08"]);
        let still = call!("model", fit, "expected_return=0");
        let [flat, rising] = [&still, &grown]
            .map(|model| call!("guarantee_intervals", model, 100, 100, 5, 0.06, 0, 0.95, "scenarios=2000"));
        // The same scenarios, grown at 8% for five years.
        let fund = |table| 100.0 - lookup(table, "quantile", "estimate");
        assert_near(fund(&rising) / fund(&flat), libm::exp(0.4), 1e-13);
        assert_eq!(lookup(&rising, "put_price", "estimate"), lookup(&flat, "put_price", "estimate"));
    }
}

#[test]
fn an_exact_method_past_its_limit_simulates() {
    let model = fault("daily_rsln3.csv");
    let risk = |options: &str| call!("guarantee_risk", model, 100, 100, 5, 0, 0.95, options);
    assert_eq!(risk("scenarios=4000"), risk("scenarios=4000;method=simulation"));
    assert!(lookup(&risk("scenarios=4000"), "0.95", "cte_std_error") > 0.0);

    let mut uncertain = model.cells().to_vec();
    uncertain.extend(["cov.mu2.mu2".into(), 1e-8.into()]);
    let intervals =
        call!("guarantee_intervals", Table::new(2, uncertain), 100, 100, 5, 0.04, 0, 0.95, "scenarios=4000");
    assert_eq!(lookup(&intervals, "cte", "estimate"), lookup(&risk("scenarios=4000"), "0.95", "cte"));
    assert!(lookup(&intervals, "cte", "std_error") > 0.0);
}

#[test]
fn the_put_at_each_frequency_is_that_of_the_resampled_fit() {
    let table = call!("put_by_frequency", "sample:us_market", 100, 100, 10, 0.06, 0, "", "from=1956;to=2017");
    assert_eq!(column(&table, "n"), [744.0, 248.0, 62.0]);
    for (row, frequency) in [("as given", "monthly"), ("quarterly", "quarterly"), ("annual", "annual")] {
        let fit = call!("fit", "sample:us_market", "rsln2", format!("from=1956;to=2017;frequency={frequency}"));
        assert_near(lookup(&table, row, "put_price"), scalar(&call!("put_price", fit, 100, 100, 10, 0.06)), 1e-10);
    }
    // Twenty years hold 1,044 weeks, with one return fewer.
    let daily = call!("put_by_frequency", "sample:sp500", 100, 100, 10, 0.06, 0, "iln");
    assert_eq!(lookup(&daily, "weekly", "n"), 1043.0);
    assert_eq!(column(&daily, "periods_per_year"), [252.0, 52.0, 12.0, 4.0, 1.0]);

    // Without dates the periods are runs of rows, and independent returns give one volatility at every frequency.
    let returns = returns_of("iln;mu=0;sigma=0.01;periods_per_year=260", 1, 52_000);
    let undated = call!("put_by_frequency", returns, 100, 100, 10, 0.06, 0, "iln", "periods_per_year=260");
    for (volatility, n) in column(&undated, "implied_volatility").into_iter().zip(column(&undated, "n")) {
        assert_near(volatility / (0.01 * 260f64.sqrt()), 1.0, 3.0 / (2.0 * n).sqrt());
    }
}
