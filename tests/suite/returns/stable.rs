//! The log-stable model against SciPy, its own simulation and its normal limit.

use super::{assert_martingale, assert_recovers};
use crate::support::*;
use esgkit::ErrorKind;
use libm::exp;
use proptest::prelude::*;

pub const FITTED: &str = "log-stable;alpha=1.83;beta=-0.53;scale=0.026;location=0.009";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_fit_of_hardys_reply() {
    let fit = call!("fit", data("sp500_1956_1999.csv"), "log-stable", "strict=true");
    let figures = [
        ("loglik", 946.316, 5e-4),
        ("alpha", 1.8306, 1e-4),
        ("beta", -0.5287, 2e-4),
        ("scale", 0.02615, 1e-5),
        ("location", 0.00908, 1e-5),
    ];
    figures.into_iter().for_each(|(name, value, tolerance)| assert_near(entry(&fit, name), value, tolerance));
    let table = call!("compare", data("sp500_1956_1999.csv"), "iln,log-stable,rsln2");
    assert_eq!(table.row(2)[8].to_string(), "converged");
    // Two regimes win by Akaike's criterion and the likelihood ratio. On this series Schwarz's goes narrowly the other way.
    assert_eq!([table.row(2)[7].to_string(), table.row(3)[7].to_string()], ["sbc", "aic"]);
    assert_near(lookup(&table, "log-stable", "lr_p_value"), 0.005, 1e-4);
}

#[test]
fn the_density_and_distribution_are_scipys() {
    let cases = [
        (
            1.83,
            -0.53,
            [
                (-12.0, 0.0002129435304, 0.001336053308),
                (0.4, 0.2783802758, 0.5875317654),
                (3.0, 0.03048431937, 0.978610243),
            ],
        ),
        (
            1.2,
            0.7,
            [
                (-12.0, 0.00060823557, 0.005061657522),
                (-2.5, 0.2865149821, 0.3242162667),
                (3.0, 0.01804563678, 0.9240389955),
            ],
        ),
        (
            1.5,
            -1.0,
            [
                (-12.0, 0.001190658851, 0.009572984123),
                (0.4, 0.2375303351, 0.4204797741),
                (3.0, 0.06307144232, 0.9734942783),
            ],
        ),
        (
            1.97,
            0.2,
            [
                (-12.0, 1.592558147e-5, 9.266702102e-5),
                (-2.5, 0.05891720327, 0.03983634296),
                (0.4, 0.2703564289, 0.6127628362),
            ],
        ),
    ];
    for (alpha, beta, points) in cases {
        let model = format!("log-stable;alpha={alpha};beta={beta};scale=0.1;location=0");
        for (z, density, probability) in points {
            let x = exp(0.1 * z);
            assert_near(scalar(&call!("rsln_density", model, 1, x)) * 0.1 * x / density, 1.0, 1e-8);
            assert_near(scalar(&call!("rsln_cdf", model, 1, x)) / probability, 1.0, 1e-8);
        }
    }
}

#[test]
fn with_alpha_2_it_is_lognormal() {
    let held = call!("fit", "sample:us_market", "log-stable", "fix.alpha=2");
    let iln = call!("fit", "sample:us_market", "iln");
    assert_near(entry(&held, "loglik"), entry(&iln, "loglik"), 1e-9);
    assert_eq!((entry(&held, "k"), entry(&held, "converged")), (2.0, 1.0));
    let figures = |model: &esgkit::Table| {
        let risk = call!("guarantee_risk", model, 100, 100, 10, 0.03);
        [lookup(&risk, "0.95", "cte"), scalar(&call!("put_price", model, 100, 100, 10, 0.05))]
    };
    figures(&held).into_iter().zip(figures(&iln)).for_each(|(own, expected)| assert_near(own, expected, 1e-6));
    // The quadrature must tend to the same.
    let near = call!("model", held, "alpha=1.9999999;beta=-1");
    figures(&near).into_iter().zip(figures(&held)).for_each(|(own, expected)| assert_near(own, expected, 1e-4));

    let thin: Vec<f64> = (0..100).map(|t| f64::from(t * 37 % 100) * 1e-3 - 0.045).collect();
    let fit = call!("fit", log_returns(&thin), "log-stable");
    assert_eq!([entry(&fit, "alpha"), entry(&fit, "beta"), entry(&fit, "converged")], [2.0, 0.0, 1.0]);
}

#[test]
#[ignore = "slow"]
fn it_recovers_its_parameters_and_simulates_its_exact_risk() {
    assert_recovers("log-stable;alpha=1.6;beta=0.4;scale=0.02;location=0.005", 1500, "");
    for model in [FITTED, "log-stable;alpha=1.3;beta=-1;scale=0.01;location=0.005"] {
        let risk = |options: &str| call!("guarantee_risk", model, 100, 100, 2, 0.03, "0.5,0.95", options);
        let exact = risk("");
        let simulated = risk("method=simulation");
        for (level, figure) in [("0.5", "cte"), ("0.95", "quantile"), ("0.95", "cte")] {
            let error = lookup(&simulated, level, &format!("{figure}_std_error"));
            assert_near(lookup(&simulated, level, figure), lookup(&exact, level, figure), 3.5 * error);
        }
    }
}

#[test]
fn what_does_not_exist_is_refused_with_the_reason() {
    for outcome in [
        attempt!("put_price", FITTED, 100, 100, 1, 0.05),
        attempt!("call_delta", FITTED, 100, 100, 1, 0.05),
        attempt!("martingale_test", FITTED, 1, 0.05),
    ] {
        assert_refused(outcome, ErrorKind::Unsupported, &["beta"]);
    }
    assert_refused(attempt!("volatility_term_structure", FITTED), ErrorKind::Unsupported, &["variance"]);
    let returns = returns_of(FITTED, 1, 50);
    assert_refused(attempt!("conditional_volatility", FITTED, returns), ErrorKind::Unsupported, &["quantile_plot"]);
    assert_eq!(call!("quantile_plot", FITTED, returns).rows(), 51);
    assert_refused(attempt!("model", FITTED, "alpha=1"), ErrorKind::Model, &["alpha"]);
    assert_mentions(&refusal!("fit", returns, "log-stable", "fix.alpha=0.5"), &["alpha=0.5"]);
}

#[test]
fn with_a_thin_right_tail_it_has_moments_and_prices() {
    let model = format!("{FITTED};beta=-1");
    assert_martingale(&model, "1,5");
    assert!(column(&call!("repricing_test", model, "1,5", "0.7,1,1.2", 0.04), "z").iter().all(|z| z.abs() < 3.5));
    let levels: Vec<f64> = (1..4000).map(|step| f64::from(step) * 1e-3).collect();
    let density = call!("rsln_density", model, 12, levels);
    let moments = call!("rsln_moments", model, 12);
    let raw = |power| {
        density.cells().iter().zip(&levels).map(|(f, &x)| 1e-3 * f.number().unwrap() * libm::pow(x, power)).sum::<f64>()
    };
    assert_near(lookup(&moments, "index", "mean"), raw(1.0), 1e-7);
    assert_near(lookup(&moments, "index", "std_dev"), (raw(2.0) - raw(1.0) * raw(1.0)).sqrt(), 1e-7);
    assert!(lookup(&moments, "log_index", "std_dev").is_nan());
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_quantile_inverts_a_distribution_whose_slope_is_the_density(
        (alpha, beta, probability) in (1.05..2f64, -1.0..1f64, 0.001..0.999f64),
    ) {
        let model = format!("log-stable;alpha={alpha};beta={beta};scale=0.005;location=0.005");
        let x = scalar(&call!("rsln_quantile", model, 3, probability));
        let cdf = |x: f64| scalar(&call!("rsln_cdf", model, 3, x));
        assert_near(cdf(x), probability, 1e-13);
        let slope = (cdf(x * 1.000_001) - cdf(x * 0.999_999)) / (2e-6 * x);
        assert_near(slope / scalar(&call!("rsln_density", model, 3, x)), 1.0, 1e-7);
    }
}
