//! Economies that cannot be simulated soundly, each refused with its reason.

use super::*;

#[test]
fn an_impossible_matrix_names_its_shocks_and_can_be_repaired() {
    let parts = [("idle", SHARES.1), SHARES, ("other", SHARES.1)];
    // Each pair is possible, but not with the factors' own correlation of -0.75.
    let model =
        economy(G2, &parts, "correlation.shares.rates_x=0.5;correlation.shares.rates_y=0.5;correlation.idle.other=0.3");
    assert_refused(attempt!("model", model), ErrorKind::Model, &["rates_x, rates_y and shares", "repair=true"]);
    let repaired = call!("economy", model, "", "", "repair=true");
    assert_near(entry(&repaired, "correlation.shares.rates_x"), 0.125f64.sqrt(), 1e-11);
    assert_eq!(entry(&repaired, "rates.rho"), -0.75);
    assert_mentions(&warnings!("simulate_path", repaired, 1, 0, 3)[0], &["nearest valid", "from 0.5 to 0.3536"]);
}

#[test]
fn a_singular_matrix_is_valid() {
    let model = economy(
        "g2;a=0.1;sigma=0.01;b=0.1;eta=0.01;rho=-1",
        &[SHARES, ("twin", SHARES.1)],
        "correlation.shares.twin=1",
    );
    let path = call!("simulate_path", model, 1, 0, 120);
    assert_eq!(column(&path, "shares"), column(&path, "twin"));
    assert_near(lookup(&path, "120", "discount"), discount(10.0), 1e-12);
}

#[test]
fn each_unsound_combination_gives_its_reason() {
    let cases: [(String, &[&str]); 19] = [
        ("economy".into(), &["needs parts"]),
        ("economy;shares=hardy-tse".into(), &["measure=real_world"]),
        ("economy;measure=real_world;bonds=bond-fund;bonds.term=5".into(), &["part bonds"]),
        (
            format!("economy;measure=real_world;{};shares.risk_premium=0.03", part(SHARES.0, SHARES.1)),
            &["expected_return"],
        ),
        (economy(G2, &[("more", "hull-white;a=0;sigma=0;curve=0")], ""), &["rates and more"]),
        (economy(G2, &[("cascade", "za-2018")], "periods_per_year=1"), &["part cascade"]),
        (economy(G2, &[("inner", "economy")], ""), &["another"]),
        (economy(G2, &[("shares", "hardy-tse")], "periods_per_year=1"), &["periods_per_year=12"]),
        (economy(G2, &[("bonds", "bond-fund;term=0.5")], "periods_per_year=1"), &["0.5 years"]),
        (economy(G2, &[("bonds", "bond-fund;term=5;linkage=index_linked")], ""), &["jarrow-yildirim"]),
        (economy(G2, &[SHARES, ("both", "mix;weight.shares=0.6;weight.cash=0.3")], ""), &["0.9"]),
        (economy(G2, &[SHARES, ("both", "mix;weight.bonds=1")], ""), &["shares or cash"]),
        (economy(G2, &[("one", "mix;weight.two=1"), ("two", "mix;weight.one=1")], ""), &["one and two"]),
        (economy(G2, &[SHARES], "correlation.shares.rates=0.2"), &["rates_x or rates_y"]),
        (economy(G2, &[SHARES], "correlation.rates_x.rates_y=0.2"), &["-0.75"]),
        (economy(G2, &[SHARES], "correlation.shares.rates_x=20"), &["not 20"]),
        (economy(G2, &[SHARES], "share.sigma=0.1"), &["did you mean shares?"]),
        (economy(G2, &[("cash", SHARES.1)], ""), &["part cash"]),
        (economy("hull-white;a=0.1;sigma=0;term_premium=0.01", &[], ""), &["arbitrage"]),
    ];
    for (model, words) in cases {
        assert_refused(attempt!("model", model), ErrorKind::Model, words);
    }
    let ngarch = "ngarch;delta=1.5;dist=t;nu=7;mu=0.01;omega=1e-4;alpha=0.1;beta=0.85";
    assert_refused(
        attempt!("model", economy(G2, &[("shares", ngarch)], "")),
        ErrorKind::Unsupported,
        &["measure=real_world"],
    );
    let many: String = (0..251).map(|number| format!(";fund{number}=hardy-tse")).collect();
    assert_refused(attempt!("model", economy(G2, &[], &many)), ErrorKind::Limit, &["250"]);
    let points: String = (1..=2001).map(|day| format!(";curve.{day}d=0.02")).collect();
    assert_refused(attempt!("model", format!("{G2}{points}")), ErrorKind::Limit, &["2000"]);
}

#[test]
fn a_call_must_suit_the_economy() {
    assert_refused(
        attempt!("simulate_path", everything(""), 1, 0, 3, "rate=0.03"),
        ErrorKind::Unsupported,
        &["option rate"],
    );
    assert_refused(
        attempt!("simulate_path", everything(""), 1, 0, 3, "series=zero.0"),
        ErrorKind::Argument,
        &["zero.0"],
    );
    assert_refused(
        attempt!("guarantee_risk", everything("measure=real_world"), 100, 100, 1),
        ErrorKind::Argument,
        &["balanced"],
    );
    assert_refused(attempt!("simulate_path", "bond-fund;term=5", 1, 0, 3), ErrorKind::Unsupported, &["economy"]);
    let risk =
        |more: &str| attempt!("guarantee_risk", everything(more), 100, 100, 1, 0, 0.9, "series=shares;scenarios=100");
    assert_mentions(&risk("").unwrap_err().to_string(), &["risk-neutral", "measure=real_world"]);
    assert!(risk("measure=real_world").is_ok());
}

#[test]
fn no_model_is_made_that_could_not_be_read_back() {
    let too_long = ["curve.3650"];
    assert_refused(
        attempt!("model", "hull-white;a=0.1;sigma=0.01;curve=1:0.02,3650:0.03"),
        ErrorKind::Model,
        &too_long,
    );
    assert_refused(
        attempt!("model", "economy;r=hull-white;r.a=0.1;r.sigma=0.01;r.curve=3650:0.03"),
        ErrorKind::Model,
        &too_long,
    );
    let fit = |curve: &str| attempt!("fit", "sample:swaptions", "hull-white", "", curve);
    assert_refused(fit("{term,zero_rate;30,0.02;3650,0.03}"), ErrorKind::Data, &["term (days)", "row 3"]);
    let weekly: String = (1..=2001).map(|week| format!(";{},0.03", f64::from(week) / 52.0)).collect();
    assert_refused(fit(&format!("{{term,zero_rate{weekly}}}")), ErrorKind::Limit, &["2000"]);
}
