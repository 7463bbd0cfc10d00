//! The SSVI surface against its formula, and its local volatility against the surface.

use super::*;
use proptest::prelude::*;

pub const SSVI: &str = "ssvi;rho=-0.7;eta=1.2;gamma=0.45;sigma.0.25=0.16;sigma.1=0.2;sigma.3=0.24";

#[test]
fn its_volatilities_are_those_of_the_formula() {
    for (years, theta) in [(0.1, 0.00256), (2.0, 0.0064 + 0.03 + 0.0576), (10.0, 0.0364 + 9.0 * 0.0576)] {
        let phi = 1.2 / (libm::pow(theta, 0.45) * libm::pow(1.0 + theta, 0.55));
        let volatility = |strike: f64| {
            let x = phi * libm::log(strike);
            (0.5 * theta * (1.0 - 0.7 * x + ((x - 0.7) * (x - 0.7) + 0.51).sqrt()) / years).sqrt()
        };
        let found = call!("implied_volatility", SSVI, 1, "0.7,1,1.2", years, 0);
        assert_all_near(&numbers(&found), &[0.7, 1.0, 1.2].map(volatility), 1e-10);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_model_that_is_accepted_has_no_arbitrage(
        rho in -0.999..0.999f64, share in prop::sample::select(&[0.3, 1.0][..]),
        gamma in prop::sample::select(&[0.0, 0.3, 0.5][..]), early in 0.05..0.6, late in 0.0..0.6,
    ) {
        let eta = share * 2.0 / (1.0 + rho.abs()).sqrt();
        let model = format!("ssvi;rho={rho};eta={eta};gamma={gamma};sigma.0.5={early};sigma.2={late}");
        let surface = call!("implied_surface", model, "0.02,0.5,0.6,3,40", "0.5:1.6:0.02");
        prop_assert_eq!(call!("arbitrage_check", surface).row(1)[0].to_string(), "none");
        prop_assert!(simulate(&Handle::new(&model), 1, 0, 64, 30, "rate=0").iter().all(|&index| index > 0.0));
    }
}

#[test]
fn scenarios_are_martingales_that_reprice_the_surface() {
    assert_reprices(SSVI, 200_000, 1, &[0.85, 0.95, 1.0, 1.03]);
    assert_reprices(SSVI, 200_000, 3, &[0.8, 0.9, 1.0, 1.07]);
    assert_reprices(SSVI, 100_000, 24, &[0.5, 0.8, 1.0, 1.3]);
    assert_reprices(SSVI, 30_000, 120, &[0.4, 1.0, 2.0]);
}

#[test]
fn a_flat_surface_is_the_lognormal_fund() {
    let path = |model: &str| column(&call!("simulate_path", model, 4, 2, 30, "rate=0.03"), "index");
    let volatilities = "sigma.0.25=0;sigma.1=0.2;sigma.2=0.3";
    let flat = path(&format!("ssvi;rho=0;eta=0;gamma=0.5;substeps=1;{volatilities}"));
    assert_all_near(&flat, &path(&format!("lognormal;{volatilities}")), 1e-11);
}

#[test]
fn it_is_a_part_of_an_economy() {
    assert_near(correlation_in_an_economy("ssvi;rho=-0.5;eta=0.2;gamma=0.3;sigma=0.2"), 0.5, 0.008);
    assert!((0.3..0.5).contains(&correlation_in_an_economy(SSVI)));
}

#[test]
fn calibration_recovers_known_parameters_without_a_quote_at_the_money() {
    let surface = call!("implied_surface", SSVI, "0.25,1,3", "0.7,0.8,0.9,1.15");
    for options in ["", "fix.eta=1.2", "fix.gamma=0.45;fix.rho=-0.7"] {
        let fit = call!("fit", surface, "ssvi", options);
        let found =
            ["rho", "eta", "gamma", "sigma.0.25", "sigma.1", "sigma.3", "converged"].map(|name| entry(&fit, name));
        assert_all_near(&found, &[-0.7, 1.2, 0.45, 0.16, 0.2, 0.24, 1.0], 1e-10);
    }
    let held = call!("fit", surface, "ssvi", "long_run_volatility=0.3");
    assert_near(
        scalar(&call!("implied_volatility", held, 1, 1, 30, 0)),
        ((0.1516 + 27.0 * 0.09) / 30f64).sqrt(),
        1e-10,
    );
    assert_eq!(entry(&held, "k"), 6.0);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_dax_fit_is_scipys_and_its_scenarios_reprice_it() {
    let quotes = data("dax_surface_2002.csv");
    let fit = call!("fit", quotes, "ssvi");
    assert_near(entry(&fit, "sse"), 0.006_230_07, 5e-9);
    assert_near(dax_squared_errors(&fit, &quotes), entry(&fit, "sse"), 1e-10);
    assert_reprices(&json(&fit), 100_000, 12, &[0.7, 0.9, 1.0, 1.2]);
}

#[test]
fn arbitrage_is_refused_in_parameters_and_pooled_in_quotes() {
    assert_mentions(&refusal!("model", format!("{SSVI};eta=1.6")), &["eta", "1.5339", "arbitrage"]);
    assert!(warnings!("model", format!("{SSVI};eta=1.5339")).is_empty());
    assert_mentions(&refusal!("model", format!("{SSVI};gamma=0.6")), &["gamma", "0.5"]);
    assert_refused(
        attempt!("fit", "{years,moneyness,implied_vol;1,0.9,0.22;1,1,0.2}", "ssvi"),
        ErrorKind::Data,
        &["too few quotes"],
    );
    let falling = "{years,implied_vol;1,0.3;2,0.2}";
    assert_mentions(&warnings!("fit", falling, "ssvi")[0], &["before 2 years", "arbitrage_check"]);
    assert_eq!(column(&call!("arbitrage_check", falling), "term"), [1.0]);
    assert!(warnings!("fit", "{years,implied_vol;2,0.2}", "ssvi").is_empty());
    // The two terms share the variance whose root best fits 0.3 and, over the root of 2, 0.2.
    let fit = call!("fit", falling, "ssvi");
    let root = (0.3 + 0.2 / 2f64.sqrt()) / 1.5;
    assert_all_near(
        &["sigma.1", "sigma.2", "sigma.3"].map(|name| entry(&fit, name)),
        &[root, 0.0, root / 2f64.sqrt()],
        1e-10,
    );
}
