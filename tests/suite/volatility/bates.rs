//! Bates's model against Merton's series, Heston's model, QuantLib's calibration and its own simulation.

use super::*;
use crate::volatility::price_paths::black_call;
use proptest::prelude::*;

pub const BATES: &str = "bates;v0=0.03;kappa=1.5;theta=0.05;eta=0.5;rho=-0.7;lambda=0.4;nu=-0.15;delta=0.12";
const NAMES: [&str; 8] = ["v0", "kappa", "theta", "eta", "rho", "lambda", "nu", "delta"];

fn model(values: [f64; 8]) -> String {
    NAMES.iter().zip(values).fold("bates".into(), |text, (name, value)| format!("{text};{name}={value}"))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn with_constant_variance_it_is_mertons_series(
        lambda in 0.01..4.0f64, nu in -0.5..0.2f64, delta in 0.0..0.4f64, years in 0.01..10.0f64, strike in 0.5..1.8,
    ) {
let log_mean = nu + 0.5 * delta * delta;
let mut probability = libm::exp(-lambda * years);
let mut expected = 0.0;
        for n in (0..200).map(f64::from) {
            let forward = libm::exp(n * log_mean - lambda * years * libm::expm1(log_mean));
            expected += probability * black_call(forward, strike, (0.04 * years + n * delta * delta).sqrt());
            probability *= lambda * years / (n + 1.0);
        }
        let found = call!("call_price", model([0.04, 1.0, 0.04, 0.0, 0.0, lambda, nu, delta]), 1, strike, years, 0);
        assert_near(scalar(&found), expected, 1e-11);
    }

    #[test]
    fn its_surface_has_no_arbitrage(
        v0 in 0.0..0.2, kappa in 0.1..10.0, theta in 0.0..0.2, eta in 0.0..3.0, rho in -1.0..1.0,
        lambda in 0.0..2.0, nu in -0.6..0.3, delta in prop::sample::select(&[0.0, 1e-3, 0.1, 0.5][..]),
    ) {
        let surface = call!("implied_surface", model([v0, kappa, theta, eta, rho, lambda, nu, delta]), "0.05,1,5", "0.7:1.3:0.15");
        prop_assert_eq!(call!("arbitrage_check", surface).row(1)[0].to_string(), "none");
    }
}

#[test]
fn without_jumps_it_is_heston_to_the_bit() {
    let bates = format!("{BATES};lambda=0");
    let heston = "heston;v0=0.03;kappa=1.5;theta=0.05;eta=0.5;rho=-0.7";
    assert_eq!(
        call!("put_price", bates, 100, "70,100,130", 3, 0.02),
        call!("put_price", heston, 100, "70,100,130", 3, 0.02)
    );
    assert_eq!(
        call!("simulate_path", format!("{bates};substeps=1"), 1, 5, 40, "rate=0.02"),
        call!("simulate_path", format!("{heston};substeps=1"), 1, 5, 40, "rate=0.02")
    );
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_dax_surface_is_fitted_as_well_as_by_quantlib() {
    let quotes = data("dax_surface_2002.csv");
    let fit = call!("fit", quotes, "bates", "objective=vol");
    assert_near(entry(&fit, "sse"), 0.003_883_2, 5e-8);
    assert_eq!([entry(&fit, "converged"), entry(&fit, "k")], [1.0, 8.0]);
    assert_near(dax_squared_errors(&fit, &quotes), entry(&fit, "sse"), 1e-10);
}

#[test]
fn calibration_recovers_known_parameters_on_any_hardware() {
    for truth in [[0.03, 1.5, 0.05, 0.5, -0.7, 0.4, -0.15, 0.12], [0.06, 4.0, 0.03, 0.9, -0.3, 0.08, -0.35, 0.25]] {
        let surface = call!("implied_surface", model(truth), "0.05,0.25,1,3,10", "0.7:1.3:0.1");
        for options in ["objective=price", "objective=vol", &format!("fix.lambda={}", truth[5])] {
            let fit = call!("fit", surface, "bates", options);
            assert_all_near(&NAMES.map(|name| entry(&fit, name)), &truth, 1e-7);
        }
    }
    let fit = |options: &str| call!("fit", "sample:option_quotes", "bates", format!("objective=vol;{options}"));
    let on_one_thread = fit("threads=1");
    for simd in crate::scenarios::engine::instruction_sets() {
        assert_eq!(fit(&format!("simd={simd};threads=3")), on_one_thread);
    }
    let heston = entry(&call!("fit", "sample:option_quotes", "heston", "objective=vol"), "sse");
    assert_near(entry(&fit("fix.lambda=0"), "sse"), heston, 1e-12);
    assert!(entry(&on_one_thread, "sse") <= heston);
}

#[test]
fn scenarios_reprice_options_and_have_the_stated_volatility() {
    assert_reprices(BATES, 100_000, 24, &[0.6, 1.0, 1.3]);
    assert_reprices(&format!("{BATES};lambda=30;nu=-0.02;delta=0.03;substeps=2"), 50_000, 3, &[0.8, 1.0]);
    let logs: Vec<f64> =
        simulate(&Handle::new(BATES), 2, 0, 200_000, 12, "every=12;rate=0").into_iter().map(libm::log).collect();
    assert_std_dev(&logs, column(&call!("volatility_term_structure", BATES, 1), "volatility")[0]);
    let grown = simulate(&Handle::new(&format!("{BATES};expected_return=0.07")), 2, 0, 50_000, 12, "every=12");
    assert_mean(grown, libm::exp(0.07));
}

#[test]
fn it_is_a_part_of_an_economy_whose_jumps_are_its_own() {
    // Jumps that carry half the variance take the correlation from 0.5 to 0.5 / sqrt(2).
    let jumpy = model([0.04, 1.0, 0.04, 0.1, -0.5, 4.0, -0.06, 0.08]);
    assert_near(correlation_in_an_economy(&jumpy), 0.5 / 2f64.sqrt(), 0.009);
}

#[test]
fn bad_jumps_are_named() {
    for (name, value) in [("lambda", -1), ("nu", -15), ("delta", 12)] {
        let outcome = attempt!("put_price", format!("{BATES};{name}={value}"), 1, 1, 1, 0);
        assert_refused(outcome, ErrorKind::Model, &[&format!("parameter {name}")]);
    }
    let crowded = format!("{BATES};expected_return=0;eta=0;lambda=50;periods_per_year");
    assert_mentions(&refusal!("simulate_path", format!("{crowded}=0.1"), 1, 0, 2), &["500 jumps", "periods_per_year"]);
    assert_eq!(call!("simulate_path", format!("{crowded}=1"), 1, 0, 2).rows(), 3);
}
