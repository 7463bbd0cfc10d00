//! The remedies that refusals offer, each followed.

use crate::support::*;
use esgkit::ErrorKind;

#[test]
fn a_start_that_does_not_exist_names_one_that_does() {
    for apart in ["hardy-tse;p12=0;p21=0".into(), format!("{};rate12=0;rate21=0", super::continuous::MODEL)] {
        assert_mentions(&refusal!("rsln_cdf", apart, 12, 1), &["option regime"]);
        assert!(scalar(&call!("rsln_cdf", apart, 12, 1, "regime=2")) > 0.5);
        assert_refused(
            attempt!("regime_probabilities", apart, log_returns(&[0.01, -0.02, 0.03])),
            ErrorKind::Model,
            &["long-run"],
        );
    }
    let explosive = "garch;mu=0;omega=1e-5;alpha=0.11;beta=0.9";
    assert_mentions(&refusal!("simulate_path", explosive, 1, 0, 3), &["entry state.variance"]);
    let started = format!("{explosive};state.variance=0.002");
    let option = remedy(&refusal!("simulate_path", started, 1, 0, 3, "start=long_run"), "start=");
    assert_eq!(call!("simulate_path", started, 1, 0, 3, option), call!("simulate_path", started, 1, 0, 3));
}

#[test]
fn returns_in_per_cent_can_be_declared_either_way() {
    let per_cent = Returns(returns_of("hardy-tse", 1, 500).iter().map(|value| 100.0 * value).collect());
    for model in ["iln", "garch", "log-stable", "rsln2-continuous"] {
        assert_mentions(&refusal!("fit", per_cent, model, MONTHLY), &["units=percent", "units=decimal"]);
        for units in ["units=percent", "units=decimal"] {
            assert!(!warnings!("fit", per_cent, model, format!("{MONTHLY};{units}")).join(" ").contains("per cent"));
        }
    }
    assert_mentions(&refusal!("put_by_frequency", per_cent, 100, 100, 10, 0.05, 0, "iln"), &["units=percent"]);
    call!("put_by_frequency", per_cent, 100, 100, 10, 0.05, 0, "iln", format!("{MONTHLY};units=percent"));
}

#[test]
#[ignore = "slow"]
fn studies_name_the_option_that_lets_them_run() {
    let returns = returns_of("hardy-tse", 1, 20);
    assert_mentions(&refusal!("stability", returns, "iln"), &["lower the option shortest"]);
    call!("stability", returns, "iln", "shortest=10");
    let long = returns_of("hardy-tse", 1, 6500);
    assert_mentions(&refusal!("stability", long, "iln", "shift=1"), &["raise the option shift"]);
    call!("stability", long, "iln", "shift=2000");
    assert_refused(attempt!("compare", long, "gjr", "dist=t"), ErrorKind::Argument, &["dist"]);
    assert_eq!(lookup(&call!("compare", long, "gjr-t"), "gjr-t", "k"), 6.0);

    let posterior = |draws: i32| {
        attempt!(
            "guarantee_posterior",
            log_returns(&long[..500]),
            100,
            100,
            1,
            0.05,
            0,
            0.95,
            format!("{MONTHLY};draws={draws}")
        )
    };
    assert_mentions(&posterior(100).map(drop).unwrap_err().to_string(), &["raise the option draws"]);
    assert!(posterior(20_000).is_ok());
}
