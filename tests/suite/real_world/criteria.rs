//! Tables of criteria, and fits that are held to them.

use super::PAIR;
use crate::support::*;
use esgkit::{ErrorKind, Table};
use libm::{exp, log};

const PERIOD: &str = "from=1956-02;to=1999-12";
const CANADA: &str = "standard=canada_2000";

fn passes(model: &Table, options: &str) -> bool {
    let table = call!("wealth_factors", model, "", options);
    body(&table).all(|row| row[5].to_string() == "pass")
}

#[test]
fn past_the_exact_limit_auto_simulates() {
    let daily = "rsln3;mu1=-0.0014;sigma1=0.02;p12=0.042;p13=0.003;mu2=0.0003;sigma2=0.009;p21=0.007;p23=0.011;\
        mu3=0.0007;sigma3=0.005;p31=0.001;p32=0.014;periods_per_year=252";
    let table = call!("wealth_factors", daily, "", "scenarios=2000");
    assert_eq!(table, call!("wealth_factors", daily, "", "scenarios=2000;method=simulation"));
    assert_near(
        scalar(&call!("rsln_cdf", daily, 252, column(&table, "factor")[2])),
        0.1,
        3.0 * f64::sqrt(0.1 * 0.9 / 2000.0),
    );
}

#[test]
fn the_canadian_table_holds_the_moments_too() {
    let exact = call!("wealth_factors", "iln;mu=0.008;sigma=0.05", "", CANADA);
    let centre = exp(12.0 * (0.008 + 0.00125));
    let expected = [centre, centre, centre * libm::expm1(12.0 * 0.0025).sqrt()];
    column(&exact, "factor")[9..].iter().zip(expected).for_each(|(&ours, expected)| assert_near(ours, expected, 1e-14));
    // One fund of a set has its own model's distribution.
    let own = "rsln2;mu1=0.012;sigma1=0.035;p12=0.04;mu2=-0.015;sigma2=0.075;p21=0.2";
    let exact = call!("wealth_factors", own, "", CANADA);
    let simulated = call!("wealth_factors", PAIR, "", format!("{CANADA};series=a;scenarios=40000"));
    for (row, error) in column(&simulated, "std_error").into_iter().enumerate() {
        assert_near(column(&simulated, "factor")[row], column(&exact, "factor")[row], 3.5 * error);
    }
    assert_refused(attempt!("wealth_factors", PAIR), ErrorKind::Argument, &["a or b", "series"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_canadian_table_is_hardys_table_4_1() {
    let built_in = call!("wealth_factors", "hardy-tse", "", CANADA);
    let read = call!("wealth_factors", "hardy-tse", data("real_world/cia_2000_wealth_factors.csv"));
    assert_eq!(read.rows(), 10);
    (0..10).for_each(|row| assert_eq!(built_in.row(row)[..6], *read.row(row)));
}

#[test]
fn a_held_lognormal_is_the_best_point_on_its_boundary() {
    let free = call!("fit", "sample:us_market", "iln", PERIOD);
    let mu = entry(&free, "mu");
    let sigma = entry(&free, "sigma");
    let count = entry(&free, "n");
    let loglik = |m: f64, s: f64| {
        entry(&free, "loglik") + count * (log(sigma / s) + 0.5 - (sigma * sigma + (m - mu) * (m - mu)) / (2.0 * s * s))
    };
    let on_boundary = |s: f64| loglik((log(0.76) + 1.959963984540054 * s * 12f64.sqrt()) / 12.0, s);
    let best = (0..40_000).map(|i| on_boundary(0.03 + 1e-6 * f64::from(i))).fold(0.0, f64::max);
    let held = call!("fit_to_criteria", "sample:us_market", "iln", "{percentile,y1;2.5,0.76}", PERIOD);
    assert_near(entry(&held, "loglik"), best, 1e-5);
    assert!(best < entry(&free, "loglik") - 1.0);
    assert_eq!(call!("fit_to_criteria", "sample:us_market", "iln", "{percentile,y1;2.5,0.95}", PERIOD), free);
    let impossible = "{percentile,y1;2.5,0.1;97.5,1.01}";
    assert_refused(
        attempt!("fit_to_criteria", "sample:us_market", "iln", impossible, "fix.sigma=0.04"),
        ErrorKind::NoSolution,
        &["percentile"],
    );
    assert_refused(attempt!("fit_to_criteria", "sample:us_market", "garch"), ErrorKind::Unsupported, &["garch"]);
}

#[test]
fn hardys_model_is_held_to_either_standard() {
    let free = call!("fit", "sample:us_market", "rsln2", PERIOD);
    // The log-likelihoods are those that SciPy's SLSQP reaches on the same problems.
    for (standard, loglik) in [("standard=academy_2005", 937.5126), (CANADA, 937.8281)] {
        let held = call!("fit_to_criteria", "sample:us_market", "rsln2", "", format!("{PERIOD};{standard}"));
        assert!(!passes(&free, standard) && passes(&held, standard) && entry(&held, "converged") == 1.0);
        assert_near(entry(&held, "loglik"), loglik, 1e-4);
    }
}
