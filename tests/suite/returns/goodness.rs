//! Tests of fit, the quantile plot and Hardy's Figures 1 and 2.

use crate::support::*;
use esgkit::ErrorKind;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_lognormal_fails_on_hardys_data_and_two_regimes_pass() {
    let returns = data("sp500_1956_1999.csv");
    let [iln, rsln2] = ["iln", "rsln2"].map(|name| call!("fit", returns, name));
    let table = call!("goodness_of_fit", iln, returns, "replicates=1999");
    // SciPy's kstest, and statsmodels' form of Lilliefors' test.
    assert_near(lookup(&table, "kolmogorov_smirnov", "statistic"), 0.042_209_723, 1e-8);
    assert_near(lookup(&table, "kolmogorov_smirnov", "nominal_p_value"), 0.296_387, 1e-4);
    assert_near(lookup(&table, "kolmogorov_smirnov", "p_value"), 0.037, 0.015);
    // A p-value near 0.37 from 1,999 replicates has a standard error of 0.011.
    assert_near(lookup(&table, "chi_squared", "p_value"), lookup(&table, "chi_squared", "nominal_p_value"), 0.035);
    assert!(column(&call!("goodness_of_fit", rsln2, returns, "replicates=39"), "p_value").iter().all(|&p| p > 0.05));

    let [thin, fat] = [iln, rsln2].map(|model| call!("quantile_plot", model, returns));
    assert_eq!(thin.row(1)[4].to_string(), "1987-10");
    assert!(column(&thin, "residual")[0] < column(&thin, "lower")[0]);
    assert!(column(&fat, "residual")[0] > column(&fat, "lower")[0]);
}

#[test]
#[ignore = "slow"]
fn a_true_model_is_rejected_and_leaves_its_band_at_the_stated_rates() {
    for model in ["hardy-tse", "gjr;dist=t;mu=0.01;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.12;nu=7"] {
        let mut p_values = [Vec::new(), Vec::new()];
        let mut outside = [0.0; 3];
        for returns in (0..200).map(|seed| returns_of(model, seed, 300)) {
            let tests = column(&call!("goodness_of_fit", model, returns), "p_value");
            (0..2).for_each(|test| p_values[test].push(tests[test]));
            if model == "hardy-tse" && p_values[0].len() <= 100 {
                let plot = call!("quantile_plot", model, returns, "confidence=0.5");
                let [residual, lower, upper] = ["residual", "lower", "upper"].map(|name| column(&plot, name));
                for (share, row) in outside.iter_mut().zip([0, 140, 290]) {
                    *share += 0.01 * f64::from(!(lower[row]..upper[row]).contains(&residual[row]));
                }
            }
        }
        for p_values in p_values {
            assert_near(mean(&p_values), 0.5, 0.07);
            assert_near(std_dev(&p_values), 0.289, 0.035);
        }
        assert!(model != "hardy-tse" || outside.iter().all(|share| (share - 0.5).abs() < 0.16), "{outside:?}");
    }
}

#[test]
fn the_bootstrap_is_seeded_and_options_are_checked() {
    let returns = returns_of("hardy-tse", 1, 100);
    let fit = call!("fit", returns, "ar1");
    let run = |options: &str| call!("goodness_of_fit", fit, returns, options);
    assert_eq!(run("threads=1"), run("threads=2"));
    assert_ne!(run(""), run("seed=2"));
    assert_eq!(lookup(&run("bins=10"), "chi_squared", "degrees_of_freedom"), 6.0);
    assert_refused(attempt!("goodness_of_fit", fit, returns, "bins=50"), ErrorKind::Argument, &["20"]);
    assert_refused(
        attempt!("goodness_of_fit", "hardy-tse", returns, "replicates=9"),
        ErrorKind::Argument,
        &["replicates"],
    );
}

#[test]
fn figure_1_from_returns() {
    let returns = returns_of("hardy-tse", 1, 30);
    let moving = column(&call!("conditional_volatility", "hardy-tse", returns, "window=12"), "moving_volatility");
    assert!(moving[10].is_nan());
    assert_near(moving[11], std_dev(&returns[..12]) * 12f64.sqrt(), 1e-15);
    assert_near(moving[29], std_dev(&returns[18..]) * 12f64.sqrt(), 1e-15);
}
