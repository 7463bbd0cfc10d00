//! Risk-neutral scenarios, their tests, and the standard errors of tail measures.

use super::*;
use crate::hosts::abi::{Handle, simulate};
use crate::scenarios::engine::RSLN3;

const CURVE: &str = "1:0.02,5:0.035,10:0.045";

fn verdicts(table: &Table) -> Vec<String> {
    texts(table, "result")
}

#[test]
fn risk_neutral_scenarios_are_martingales_and_reprice_puts() {
    for (model, options) in [("iln;mu=0.01;sigma=0.05", ""), ("hardy-tse", "antithetic=true"), (RSLN3, "regime=3")] {
        let options = format!("scenarios=80000;{options}");
        assert_eq!(verdicts(&call!("martingale_test", model, "1,3,12", CURVE, 0.015, options)), ["pass"; 3], "{model}");
        let puts = call!("repricing_test", model, "1,7", "0.8,1,1.3", CURVE, 0.015, options);
        assert_eq!(verdicts(&puts), ["pass"; 6], "{model}");
        assert!(column(&puts, "std_error").iter().all(|&error| 0.0 < error && error < 0.002));
    }
    let heavy = "arch;dist=t;mu=0;omega=0.002;alpha=0.1;nu=7";
    assert_refused(attempt!("martingale_test", heavy, 1, 0.03), ErrorKind::Unsupported, &["risk-neutral"]);
}

#[test]
fn zero_volatility_is_exact_and_a_wrong_drift_fails() {
    let still = call!("martingale_test", "hardy-tse;sigma1=0;sigma2=0", "1:30", CURVE, 0.02, "scenarios=100");
    // The index is a product of 360 rounded factors.
    assert_all_near(&column(&still, "simulated"), &[1.0; 30], 180.0 * f64::EPSILON);
    assert_eq!((column(&still, "std_error"), verdicts(&still)), (vec![0.0; 30], vec!["pass".into(); 30]));
    let discounts =
        column(&call!("simulate_path", "hardy-tse", 1, 0, 60, format!("rate={CURVE};series=discount")), "discount");
    assert_near(discounts[59], libm::exp(-5.0 * 0.035), 1e-15);

    let drifting = |annual: f64| {
        let model = format!("iln;mu={};sigma=0.04", annual / 12.0 - 0.0008);
        verdicts(&call!("martingale_test", model, "1,10", 0.04, 0, "measure=real_world;antithetic=true"))
    };
    assert_eq!((drifting(0.04), drifting(0.041)), (vec!["pass".to_owned(); 2], vec!["fail".to_owned(); 2]));
}

#[test]
fn standard_errors_match_the_spread_over_seeds() {
    let tse = Handle::new("hardy-tse");
    // At a low level the two halves of a pair offset each other, so ignoring the pairing would show.
    for (options, level) in [("", 0.95), ("antithetic=true", 0.95), ("antithetic=true", 0.1)] {
        let risks: Vec<Table> = (0..300)
            .map(|seed| {
                let losses: Vec<f64> = simulate(&tse, seed, 0, 2000, 12, &format!("every=12;{options}"))
                    .iter()
                    .map(|index| 1.0 - index)
                    .collect();
                call!("tail_risk", losses, level, options)
            })
            .collect();
        let over_seeds = |name: &str| risks.iter().map(|risk| column(risk, name)[0]).collect::<Vec<_>>();
        for measure in ["cte", "quantile"] {
            assert_near(mean(&over_seeds(&format!("{measure}_std_error"))) / std_dev(&over_seeds(measure)), 1.0, 0.12);
        }
    }
}

#[test]
fn the_cte_is_the_mean_of_the_worst_share() {
    let risk = call!("tail_risk", [0.0, 9.0, 0.0, 0.0, 20.0, 0.0, 2.0, 0.0, 5.0, 0.0], "0.5,0.75,0.8");
    assert_eq!(column(&risk, "quantile"), [0.0, 5.0, 5.0]);
    assert_all_near(&column(&risk, "cte"), &[36.0 / 5.0, 31.5 / 2.5, 14.5], 1e-13);
    assert_refused(attempt!("tail_risk", [1.0, 2.0, 3.0], 0.99), ErrorKind::Data, &["no tail"]);
    assert_refused(
        attempt!("tail_risk", [1.0, 2.0, 3.0, 4.0, 5.0], 0.5, "antithetic=true"),
        ErrorKind::Data,
        &["even"],
    );
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_built_in_criteria_are_the_academys() {
    let built_in = call!("wealth_factors", "hardy-sp500");
    assert_eq!(built_in.rows(), 23);
    assert_eq!(built_in, call!("wealth_factors", "hardy-sp500", data("academy_wealth_factors.csv")));
}

#[test]
fn wealth_factors_must_be_as_wide_as_the_criteria() {
    let criteria = "{percentile,y1,y5;5,0.9,0.5;95,1.2,9}";
    let exact = call!("wealth_factors", "hardy-tse", criteria);
    let simulated = call!("wealth_factors", "hardy-tse", criteria, "method=simulation");
    assert_eq!(verdicts(&exact), ["pass", "pass", "fail", "fail"]);
    assert_eq!(column(&exact, "factor")[2], scalar(&call!("rsln_quantile", "hardy-tse", 60, 0.05)));
    for row in 0..4 {
        assert_near(
            column(&simulated, "factor")[row],
            column(&exact, "factor")[row],
            3.5 * column(&simulated, "std_error")[row],
        );
    }
}

#[test]
fn a_representative_subset_beats_a_random_one() {
    let errors = (0..20).map(|seed| {
        let paths = simulate(&Handle::new("hardy-tse"), seed, 0, 4000, 60, "");
        let averages: Vec<f64> = paths.chunks(60).map(mean).collect();
        let chosen = column(&call!("representative_scenarios", "hardy-tse", seed as f64, 4000, 60, 100), "scenario");
        let subset: Vec<f64> = chosen.iter().map(|&scenario| averages[scenario as usize]).collect();
        ((mean(&subset) - mean(&averages)).abs(), (mean(&averages[..100]) - mean(&averages)).abs())
    });
    let (representative, random): (Vec<f64>, Vec<f64>) = errors.unzip();
    assert!(mean(&representative) < 0.4 * mean(&random));
}
