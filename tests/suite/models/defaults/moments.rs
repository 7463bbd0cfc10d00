//! A moment that does not exist is missing, and the quantiles are still given.

use super::*;
use crate::economies::part;

const STABLE: &str = "log-stable;alpha=1.3;beta=0;scale=0.03;location=0.008";
const STUDENT: &str = "garch;dist=t;mu=0.008;omega=1e-4;alpha=0.05;beta=0.9;nu=3.5";

#[test]
fn a_log_stable_funnel_has_its_exact_quantiles_though_scenarios_overflow() {
    assert_refused(attempt!("simulate", STABLE, 1, 0, 20_000, 360, "every=360"), ErrorKind::NoSolution, &["overflows"]);
    let funnel = call!("funnel", STABLE, 30, "0.05,0.5,0.95", "scenarios=20000;strict=true");
    assert!(column(&funnel, "mean").iter().all(|mean| mean.is_nan()));
    for (name, probability) in [("p5", 0.05), ("p50", 0.5), ("p95", 0.95)] {
        let exact = scalar(&call!("rsln_cdf", STABLE, 360, column(&funnel, name)[29]));
        assert_share(exact, probability, 20_000);
    }
    let cte = |options: &str| call!("guarantee_risk", STABLE, 100, 100, 30, 0, 0.5, options);
    let simulated = cte("method=simulation;scenarios=20000");
    assert_near(column(&simulated, "cte")[0], column(&cte(""), "cte")[0], 3.5 * column(&simulated, "cte_std_error")[0]);
    let moments = call!("rsln_moments", STABLE, 12);
    assert!(lookup(&moments, "index", "mean").is_nan());
    assert_near(lookup(&moments, "log_index", "mean"), 0.096, 1e-15);
}

#[test]
fn only_the_means_that_do_not_exist_are_missing() {
    let has_mean = |model: &str, series: &str| {
        column(&call!("funnel", model, 1, 0.5, format!("series={series};scenarios=100")), "mean")[0].is_finite()
    };
    assert!(!has_mean(STUDENT, "index") && has_mean(STUDENT, "log_return") && has_mean(STUDENT, "volatility"));
    assert!(has_mean(&format!("{STABLE};beta=-1"), "index") && has_mean(&format!("{STABLE};alpha=2"), "index"));
    let parts = [part("fat", STUDENT), part("thin", "hardy-tse"), part("both", "mix;weight.fat=0.1;weight.thin=0.9")];
    let economy = format!("economy;measure=real_world;{}", parts.join(";"));
    assert_eq!(["fat", "thin", "both"].map(|fund| has_mean(&economy, fund)), [false, true, false]);
}

#[test]
fn the_moments_of_returns_stop_at_the_order_of_their_tails() {
    let known = |model: &str| {
        let table = call!("realised_correlations", model, 1, "scenarios=100");
        ["mean", "volatility", "skewness", "kurtosis", "index"].map(|name| column(&table, name)[0].is_finite())
    };
    assert_eq!(known(STABLE), [true, false, false, false, false]);
    assert_eq!(known(STUDENT), [true, true, true, false, true]);
    let exponential = "egarch;dist=t;mu=0.01;omega=-0.4;alpha=0.2;beta=0.94;gamma=-0.1;nu=6";
    assert_refused(
        attempt!("volatility_term_structure", exponential),
        ErrorKind::NoSolution,
        &["infinite expected variance"],
    );
}

#[test]
fn criteria_on_moments_that_do_not_exist_have_no_factor() {
    let factors =
        |model: &str| column(&call!("wealth_factors", model, "", "standard=canada_2000;scenarios=1000"), "factor");
    let missing = |model: &str| factors(model).iter().filter(|factor| factor.is_nan()).count();
    assert_eq!([missing(STABLE), missing(STUDENT)], [3, 3]);
    // The second moment explodes after 0.8 years with the first, and never with the second.
    let heston =
        |rho: f64| missing(&format!("heston;v0=0.04;kappa=0.5;theta=0.04;eta=1.8;rho={rho};expected_return=0.1"));
    assert_eq!([heston(0.8), heston(-0.9)], [1, 0]);
}
