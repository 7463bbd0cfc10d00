//! The sub-steps that are chosen for the user give the model's own option prices.

use crate::economies::part;
use crate::hosts::abi::{Handle, simulate};
use crate::support::*;

const SKEWED: &str = "heston;v0=0.04;kappa=1.5;theta=0.04;eta=0.9;rho=-0.8";
const DAX_BY_YEARS: &str =
    "heston;v0=0.195661;kappa=15.6627;theta=0.0745913;eta=3.36192;rho=-0.511491;periods_per_year=1";

/// The simulated price of a put over its exact one, at a rate of 0. Sobol's points keep the sampling error small.
fn put_ratio(priced: &str, simulated: &str, options: &str, steps: usize, strike: f64) -> f64 {
    let years = steps as f64 / entry(&priced.into(), "periods_per_year");
    let options = format!("{options};every={steps};sampling=sobol;sobol_points=65536;bridge_years={years}");
    let ends = simulate(&Handle::new(simulated), 1, 0, 1 << 17, steps, &options);
    let payoffs: Vec<f64> = ends.iter().map(|end| (strike - end).max(0.0)).collect();
    mean(&payoffs) / scalar(&call!("put_price", priced, 1, strike, years, 0))
}

#[test]
#[ignore = "slow"]
fn a_put_of_one_step_is_right_alone_and_in_an_economy() {
    let bates = format!("{};lambda=0.3;nu=-0.1;delta=0.1", SKEWED.replace("heston", "bates"));
    let fast = "heston;v0=0.04;kappa=8;theta=0.04;eta=0.2;rho=-0.7;periods_per_year=1";
    for (model, strike) in [(SKEWED, 0.9), (SKEWED, 1.0), (&bates, 1.0), (DAX_BY_YEARS, 0.9), (fast, 0.9)] {
        assert_near(put_ratio(model, model, "rate=0", 1, strike), 1.0, 0.004);
    }
    assert!(put_ratio(SKEWED, &format!("{SKEWED};substeps=1"), "rate=0", 1, 0.9) > 1.04);
    let economy = format!("economy;{};{}", part("rates", "hull-white;a=0.1;sigma=0;curve=0"), part("fund", SKEWED));
    assert_near(put_ratio(SKEWED, &economy, "series=fund", 1, 0.9), 1.0, 0.004);
}

#[test]
fn the_steepest_local_volatility_takes_more_and_a_mild_heston_takes_one() {
    let count = |model: &str| lookup(&call!("model_properties", model), "substeps", "value");
    assert_eq!(count("ssvi;rho=-0.9;eta=1.45;gamma=0.5;sigma=0.2"), 16.0);
    assert_eq!(count("ssvi;rho=-0.7;eta=1.2;gamma=0.45;sigma=0.2"), 8.0);
    assert_eq!(count("heston;v0=0.04;kappa=1.5;theta=0.04;eta=0.3;rho=-0.7"), 1.0);
}

#[test]
fn a_model_that_no_number_of_substeps_would_serve_is_refused() {
    let wild = "heston;v0=0.001;kappa=1;theta=0.001;eta=9;rho=-0.5;periods_per_year=1";
    assert_mentions(&refusal!("simulate_path", wild, 1, 0, 1, "rate=0"), &["raise periods_per_year"]);
    call!("simulate_path", format!("{wild};periods_per_year=12"), 1, 0, 1, "rate=0");
}
