//! A model survives being stored, as JSON or as a block, and mistakes in one are named.

use crate::support::*;
use esgkit::{Cell, ErrorKind, Table};
use proptest::prelude::*;

#[test]
fn fitted_models_round_trip_every_bit() {
    for (data, name) in [("sample:us_market", "rsln2"), ("sample:us_market", "egarch"), ("sample:cascade", "wilkie")] {
        let block = call!("fit", data, name);
        assert_eq!(call!("model", block), block);
        assert_eq!(call!("model", call!("model_json", block)), block);
        // As a user may select it: without the header, or with blank rows below.
        let selected = [&block.cells()[3..], &vec![Cell::Empty; 6]].concat();
        assert_eq!(call!("model", Table::new(3, selected)), block);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_finite_parameter_round_trips(mu in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
        let json = call!("model_json", format!("iln;mu={mu:e};sigma=0.1"));
        prop_assert_eq!(entry(&json, "mu").to_bits(), mu.to_bits());
    }
}

#[test]
fn format_1_opens_whole() {
    let json = r#"{"format": 1, "model": "gjr", "settings": {"dist": "t"}, "periods_per_year": 252.0,
        "params": {"mu": 0.0004, "omega": 2e-6, "alpha": 0.03, "beta": 0.9, "gamma": 0.1, "nu": 9.0},
        "state": {"variance": 0.0001, "return": -0.01},
        "fit": {"loglik": 13510.4, "n": 4461.0, "k": 6.0, "converged": 1.0, "status": "converged", "se.mu": 0.0002, "se.nu": 1.1,
                "cov.mu.mu": 4e-8, "cov.mu.nu": 1e-6, "cov.nu.nu": 1.21}}"#;
    let parse = |text: &str| text.parse::<serde_json::Value>().unwrap();
    let mut written = parse(call!("model_json", json).cells()[0].text().unwrap());
    assert!(written["format"] == 3 && written["fit"].as_object_mut().unwrap().remove("checksum").is_some());
    written["format"] = 1.into();
    assert_eq!(written, parse(json));
    assert_eq!(entry(&json.into(), "cov.nu.mu"), 1e-6);
    assert_mentions(&refusal!("model", json.replace("\"format\": 1", "\"format\": 4")), &["format", "upgrade"]);
}

#[test]
fn typed_models_and_overrides_work() {
    let least = r#"{"model": "iln", "params": {"mu": 0.008, "sigma": 0.045}}"#;
    let typed =
        Table::new(2, vec!["Model".into(), "ILN".into(), "mu".into(), 0.008.into(), "Sigma".into(), 0.045.into()]);
    assert_eq!(call!("model", least), call!("model", typed));
    assert_eq!(call!("model", "za-2018;mu_q=0.045"), call!("model", "za-2018", "MU_Q = 0.045"));

    let changed = call!("model", "sample:us_market_rsln2", "mu1=0.01");
    assert_eq!(
        (entry(&changed, "mu1"), entry(&changed, "state.p1")),
        (0.01, entry(&"sample:us_market_rsln2".into(), "state.p1"))
    );
    assert_refused(attempt!("model_get", changed, "se.mu2"), ErrorKind::Model, &["no se.mu2"]);
}

#[test]
fn mistakes_in_a_model_are_named() {
    let cases = [
        ("hardy-tsx", "did you mean hardy-tse?"),
        ("iln;mu=0.01", "sigma"),
        ("iln;mu=0.01;sigm=0.1", "did you mean sigma?"),
        ("iln;mu=0.01;sigma=-0.1", "sigma"),
        ("iln;mu=nan;sigma=0.1", "mu"),
        ("za-2018;a_q=1", "a_q"),
        ("za-2008;yield_model=ar1", "mu_y"),
        ("za-2018;long_rate_model=none", "long_rate"),
        (r#"{"model": "iln", "parms": {}}"#, "did you mean params?"),
    ];
    for (model, cause) in cases {
        assert_refused(attempt!("model", model), ErrorKind::Model, &[cause]);
    }
    assert_refused(attempt!("model", call!("model", "za-2018"), "yield_model=ar1"), ErrorKind::Model, &["yield_model"]);
}
