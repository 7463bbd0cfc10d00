//! Regimes in continuous time: the limit of short steps, and the same model at every step.

use super::{assert_martingale, assert_recovers};
use crate::support::*;
use proptest::prelude::*;

pub const MODEL: &str = "rsln2-continuous;mu1=0.15;sigma1=0.12;rate12=0.5;mu2=-0.2;sigma2=0.27;rate21=2.9";

#[test]
fn it_is_the_limit_of_ever_shorter_steps() {
    let discrete = |steps: f64| {
        let annual = "annual.mu1=0.15;annual.sigma1=0.12;annual.mu2=-0.2;annual.sigma2=0.27";
        format!("rsln2;periods_per_year={steps};{annual};p12={};p21={}", 0.5 / steps, 2.9 / steps)
    };
    for options in ["", "regime=2"] {
        let figures = |model: &str| {
            let risk = call!("guarantee_risk", model, 100, 100, 2, 0, 0.95, options);
            [scalar(&call!("put_price", model, 100, 90, 2, 0.04, 0, options)), lookup(&risk, "0.95", "cte")]
        };
        let coarse = figures(&discrete(500.0));
        let fine = figures(&discrete(1000.0));
        (0..2).for_each(|i| assert_near(figures(MODEL)[i], 2.0 * fine[i] - coarse[i], 1e-4));
    }
    let long_run = lookup(&call!("model_properties", MODEL), "long_run_volatility", "value");
    assert_near(column(&call!("volatility_term_structure", MODEL, 20_000), "volatility")[0], long_run, 1e-6);
}

#[test]
fn steps_of_any_length_simulate_the_same_guarantee() {
    let exact = lookup(&call!("guarantee_risk", MODEL, 100, 100, 3, 0.03, 0.95), "0.95", "cte");
    for steps in [1, 12, 52] {
        let model = format!("{MODEL};periods_per_year={steps}");
        let simulated = call!("guarantee_risk", model, 100, 100, 3, 0.03, 0.95, "method=simulation;scenarios=60000");
        assert_near(lookup(&simulated, "0.95", "cte"), exact, 3.5 * lookup(&simulated, "0.95", "cte_std_error"));
    }
    assert_martingale(MODEL, "1,10");
    let economy = crate::economies::economy(crate::economies::G2, &[("shares", MODEL)], "periods_per_year=4");
    assert_eq!(column(&call!("simulate_path", economy, 1, 0, 8), "shares").len(), 8);
}

#[test]
fn it_recovers_its_parameters_and_filters_its_regimes() {
    assert_recovers(MODEL, 3000, "");
    let path = call!("simulate_path", MODEL, 2, 0, 6000, "series=log_return,regime");
    let table = call!("regime_probabilities", MODEL, path);
    let regimes = column(&path, "regime");
    let error = |name| {
        mean(&column(&table, name).iter().zip(&regimes).map(|(p, k)| (p + 1.0 - k) * (p + 1.0 - k)).collect::<Vec<_>>())
    };
    assert!(error("smoothed_2") < error("filtered_2") && error("filtered_2") < 0.1);
    assert_near(mean(&column(&table, "smoothed_2")), mean(&regimes) - 1.0, 0.015);
    assert_near(std_dev(&column(&call!("conditional_volatility", MODEL, path), "residual")), 1.0, 0.03);
}

#[test]
fn a_series_with_one_regime_is_not_resolved() {
    let mut returns = returns_of("iln;mu=0.005;sigma=0.03", 1, 200);
    returns.0[50] = -0.6;
    assert_mentions(&warnings!("fit", returns, "rsln2-continuous", MONTHLY).join(" "), &["fit rsln2 or iln"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn it_fits_hardys_data_about_as_well_as_her_model() {
    let table = call!("compare", data("sp500_1956_1999.csv"), "rsln2,rsln2-continuous");
    assert_eq!(table.row(2)[8].to_string(), "converged");
    assert_near(lookup(&table, "rsln2", "loglik"), 951.61, 0.005);
    assert_near(lookup(&table, "rsln2-continuous", "loglik"), 952.06, 0.005);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_mean_follows_the_chains_closed_form((a, b, years) in (-4.0..6f64, -4.0..6f64, 1..60)) {
let a = libm::exp(a);
let b = libm::exp(b);
let years = f64::from(years);
        let model = format!("{MODEL};rate12={a};rate21={b};periods_per_year=1");
        let wild = a / (a + b) * (years + libm::expm1(-(a + b) * years) / (a + b));
        let moments = call!("rsln_moments", model, years, "regime=1");
        assert_near(lookup(&moments, "log_index", "mean"), 0.15 * years - 0.35 * wild, 1e-9);
    }
}
