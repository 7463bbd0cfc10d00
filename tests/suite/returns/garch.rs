//! The GARCH family against the published benchmark, arch's optima and its own simulations.

use super::assert_recovers;
use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::{ErrorKind, Table};

/// Log returns in per cent are fitted as they stand.
const AS_GIVEN: &str = "input=log_returns;units=decimal";
const FAMILY: &str = "garch,gjr,egarch,ngarch,aparch,garch-t,gjr-t,egarch-t,ngarch-t,aparch-t";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_benchmark_of_fiorentini_calzolari_and_panattoni() {
    let published = data("dem_gbp_garch_estimates.csv");
    for (options, errors) in [("", "std_error_h"), ("errors=sandwich", "std_error_qmle")] {
        let fit = call!("fit", data("dem_gbp_returns.csv"), "garch", format!("{AS_GIVEN};{options}"));
        for (name, row) in [("mu", "mu"), ("omega", "omega"), ("alpha", "alpha1"), ("beta", "beta1")] {
            assert_near(entry(&fit, name) / lookup(&published, row, "coefficient"), 1.0, 1e-5);
            assert_near(entry(&fit, &format!("se.{name}")) / lookup(&published, row, errors), 1.0, 1e-5);
        }
    }
}

fn assert_no_model_beats_one_that_contains_it(table: &Table) {
    let within = [("garch", "gjr"), ("garch", "ngarch"), ("gjr", "aparch"), ("ngarch", "aparch")];
    for (small, large) in
        within.into_iter().flat_map(|(a, b)| ["", "-t"].map(|dist| (format!("{a}{dist}"), format!("{b}{dist}"))))
    {
        assert!(lookup(table, &small, "loglik") <= lookup(table, &large, "loglik") + 1e-6, "{small} {large}");
    }
    // The t distribution only tends to the normal, as nu reaches its bound.
    for name in FAMILY.split(',').take(5) {
        assert!(lookup(table, name, "loglik") <= lookup(table, &format!("{name}-t"), "loglik") + 1e-3, "{name}");
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn all_ten_converge_on_the_top40_in_any_units() {
    let prices = column(&data("top40_1995_2013.csv"), "close");
    let compare = |unit: f64| {
        call!("compare", prices.windows(2).map(|p| unit * libm::log(p[1] / p[0])).collect::<Vec<_>>(), FAMILY, AS_GIVEN)
    };
    let decimal = compare(1.0);
    let per_cent = compare(100.0);
    for row in 1..=10 {
        assert!([&decimal, &per_cent].iter().all(|table| table.row(row)[8].text() == Some("converged")));
        assert_near(
            column(&per_cent, "loglik")[row - 1] + 4461.0 * libm::log(100.0),
            column(&decimal, "loglik")[row - 1],
            1e-8,
        );
    }
    for (name, with_arch) in [("garch", 13423.1), ("gjr-t", 13510.4), ("egarch-t", 13521.5)] {
        assert_near(lookup(&decimal, name, "loglik"), with_arch, 0.05);
    }
    assert_no_model_beats_one_that_contains_it(&decimal);
}

#[test]
#[ignore = "slow"]
fn short_samples_keep_the_order_of_nested_models() {
    for seed in 0..6 {
        let returns = returns_of("gjr;mu=0.01;omega=1e-4;alpha=0.06;beta=0.82;gamma=0.1", seed, 300);
        assert_no_model_beats_one_that_contains_it(&call!("compare", returns, FAMILY));
    }
}

#[test]
fn each_model_recovers_its_parameters() {
    let models = [
        "arch;mu=0.01;omega=1e-3;alpha=0.3",
        "ar-arch;mu=0.01;a=0.2;omega=1e-3;alpha=0.3",
        "garch;mu=0.01;omega=1e-4;alpha=0.1;beta=0.85",
        "ar-garch;mu=0.01;a=-0.2;omega=1e-4;alpha=0.1;beta=0.85",
        "gjr;mu=0.01;omega=1e-4;alpha=0.04;beta=0.85;gamma=0.12",
        "egarch;mu=0.01;omega=-0.4;alpha=0.2;beta=0.94;gamma=-0.1",
        "ngarch;mu=0.01;omega=1e-3;alpha=0.12;beta=0.85;delta=1.4",
        "aparch;mu=0.01;omega=1e-3;alpha=0.1;beta=0.85;gamma=0.4;delta=1.3",
    ];
    for model in models {
        assert_recovers(model, 8000, "");
        assert_recovers(&format!("{model};dist=t;nu=6"), 8000, "dist=t");
    }
}

#[test]
fn term_structures_agree_with_simulation_from_todays_variance() {
    let models = [
        "ar-garch;mu=0;a=0.3;omega=1e-4;alpha=0.1;beta=0.8;state.variance=0.004;state.return=0.15",
        "gjr;dist=t;mu=0;omega=1e-4;alpha=0.03;beta=0.85;gamma=0.1;nu=9;state.variance=0.006",
        "egarch;mu=0;omega=-0.6;alpha=0.3;beta=0.9;gamma=-0.2;state.variance=0.0005",
        "rsar2;mu1=0.01;a1=0.3;sigma1=0.03;p12=0.04;mu2=-0.03;a2=-0.2;sigma2=0.07;p21=0.2",
    ];
    for model in models {
        let logs: Vec<f64> =
            simulate(&Handle::new(model), 1, 0, 100_000, 36, "every=36").into_iter().map(libm::log).collect();
        let volatilities = column(&call!("volatility_term_structure", model, "3,20000"), "volatility");
        assert_near(std_dev(&logs) / 3f64.sqrt() / volatilities[0], 1.0, 0.01);
        assert_near(
            lookup(&call!("model_properties", model), "long_run_volatility", "value") / volatilities[1],
            1.0,
            2e-4,
        );
    }
    let [exact, simulated] = [2.0, 2.000001].map(|delta| {
        call!(
            "volatility_term_structure",
            format!("aparch;mu=0;omega=1e-4;alpha=0.1;beta=0.8;gamma=0.3;delta={delta};state.variance=0.004"),
            5
        )
    });
    assert_near(
        lookup(&simulated, "5", "volatility"),
        lookup(&exact, "5", "volatility"),
        4.0 * lookup(&simulated, "5", "std_error"),
    );
}

#[test]
fn a_variance_that_is_not_stationary_is_called_so() {
    let model = "garch;mu=0;omega=1e-5;alpha=0.11;beta=0.9";
    let properties = call!("model_properties", model);
    assert!(
        properties.row(2)[1].to_string().starts_with("no")
            && lookup(&properties, "long_run_volatility", "value").is_nan()
    );
    assert_refused(attempt!("volatility_term_structure", model), ErrorKind::Model, &["1.01"]);
    assert!(
        column(&call!("volatility_term_structure", format!("{model};state.variance=0.002")), "volatility").is_sorted()
    );
}

#[test]
fn the_long_run_volatility_and_any_parameter_can_be_fixed() {
    for name in ["garch", "ar-garch", "gjr", "egarch"] {
        let free = call!("fit", "sample:us_market", name);
        let fixed = call!("fit", "sample:us_market", name, "long_run_volatility=0.26");
        assert_near(lookup(&call!("model_properties", fixed), "long_run_volatility", "value"), 0.26, 1e-13);
        assert_eq!((entry(&fixed, "converged"), entry(&fixed, "k")), (1.0, entry(&free, "k") - 1.0));
        assert!(entry(&fixed, "loglik") < entry(&free, "loglik"));
    }
    let garch = call!("fit", "sample:us_market", "garch");
    let held = call!("fit", "sample:us_market", "aparch", "fix.gamma=0;fix.delta=2");
    ["loglik", "omega", "alpha", "se.omega", "state.variance"]
        .iter()
        .for_each(|name| assert_near(entry(&held, name) / entry(&garch, name), 1.0, 1e-8));
}

#[test]
fn a_fixed_value_that_is_not_valid_is_refused_as_it_was_given() {
    for (model, options, name, value) in [
        ("garch", "dist=t;fix.nu=2", "nu", "2"),
        ("garch", "dist=t;fix.nu=0", "nu", "0"),
        ("ar-garch", "fix.a=1", "a", "1"),
        ("aparch", "fix.delta=0", "delta", "0"),
        ("gjr", "fix.alpha=0.1;fix.gamma=-0.2", "gamma", "-0.2"),
    ] {
        let error = attempt!("fit", "sample:us_market", model, options).map(drop).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Model, "{error}");
        assert_mentions(&error.to_string(), &[&format!("parameter {name} "), &format!("not {value}")]);
    }
    // A free alpha makes room for any gamma.
    assert!(entry(&call!("fit", "sample:us_market", "gjr", "fix.gamma=-0.2"), "alpha") >= 0.2);
}

#[test]
fn gjr_stops_where_falls_have_no_effect() {
    let mirrored = "gjr;mu=0;omega=1e-4;alpha=0.2;beta=0.85;gamma=-0.2";
    let fits: Vec<Table> = (0..6).map(|seed| call!("fit", returns_of(mirrored, seed, 1500), "gjr")).collect();
    assert!(fits.iter().all(|fit| entry(fit, "converged") == 1.0));
    assert!(fits.iter().any(|fit| entry(fit, "alpha") + entry(fit, "gamma") == 0.0));
}

#[test]
fn filtering_a_simulated_path_finds_its_volatility() {
    let model = "aparch;dist=t;mu=0.01;omega=1e-3;alpha=0.1;beta=0.85;gamma=0.4;delta=1.3;nu=5";
    let path = call!("simulate_path", model, 1, 0, 4000, "series=log_return,volatility");
    let filtered = call!("conditional_volatility", model, path);
    assert_near(column(&filtered, "volatility")[3999], column(&path, "volatility")[3999], 1e-13);
    assert_near(std_dev(&column(&filtered, "residual")), 1.0, 0.04);
}

#[test]
fn a_long_run_volatility_that_overflows_is_missing() {
    let properties = call!("model_properties", "egarch;mu=0;omega=0;alpha=3;gamma=0;beta=0.999");
    let row = body(&properties).find(|row| row[0].to_string() == "long_run_volatility").unwrap();
    assert!(row[1].number().is_none());
}
