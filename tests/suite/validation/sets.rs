//! Sets from files: what they lack is untested, and what they get wrong fails.

use super::*;

#[test]
fn a_default_export_is_tested_in_full() {
    let folder = tempfile::tempdir().unwrap();
    let model = "sample:economy;periods_per_year=1";
    let exported = |name: &str, changes: &str| {
        let json = call!("model_json", format!("{model};{changes}")).cells()[0].to_string();
        stdout(esgkit(folder.path(), &["export", &json, "--seed", "1", "--count", "500", "--steps", "10", "-o", name]));
        read_file(folder.path().join(name).join("scenarios.csv"))
    };
    let sound = call!("market_test", model, "1,5,10", exported("sound", ""));
    assert_eq!(sound, call!("market_test", model, "1,5,10", "", "scenarios=500"));
    assert_eq!((rows_that(&sound, "untested").len(), rows_that(&sound, "fail").len()), (0, 0));
    let halved = call!("market_test", model, "1,5,10", exported("halved", "rates.sigma=0.006;rates.eta=0.005"));
    assert_eq!(rows_that(&halved, "fail").iter().filter(|row| row.starts_with("swaption")).count(), 12);
}

#[test]
fn yields_from_the_factors_are_the_sets_own() {
    let model = "g2;a=0.5;sigma=0.012;b=0.04;eta=0.01;rho=-0.75;curve=1:0.02,30:0.03;coupons_per_year=4";
    let quarters: Vec<String> = (1..=20).map(|quarter| format!("zero.{}", f64::from(quarter) / 4.0)).collect();
    let tested = |series: &str| {
        let set = call!("simulate", model, 1, 0, 200, 60, format!("every=60;series=discount,{series}"));
        call!("market_test", model, 5, set, "tests=swaption")
    };
    let by_yields = tested(&quarters.join(","));
    let by_factors = tested("x,y");
    for row in 0..2 {
        assert_near(column(&by_yields, "simulated")[row], column(&by_factors, "simulated")[row], 1e-12);
    }
    assert_eq!(rows_that(&by_yields, "untested"), ["swaption tenor 10 5", "swaption tenor 20 5"]);
    // Annual yields do not price a quarterly leg.
    assert_eq!(rows_that(&tested("zero.1"), "untested").len(), 4);
}

#[test]
fn what_a_set_lacks_is_untested_and_the_remedies_work() {
    let set = call!("simulate", ECONOMY, 1, 0, 40_000, 2, "series=discount,shares;antithetic=true");
    let answer = market_test(ECONOMY, "1,2,5", &set, "antithetic=true");
    assert_eq!(overall(&answer.table), "untested");
    assert_mentions(&texts(&answer.table, "reason").join(";"), &["lacks zero.10", "lacks discount at step 5"]);
    assert_eq!(remedy(&answer.failure.unwrap(), "terms="), "terms=1,2");
    assert_eq!(market_test(ECONOMY, "1,2", &set, "antithetic=true;tests=curve,fund,fund_option").failure, None);
}

#[test]
fn a_long_set_is_tested_to_its_end() {
    let set = call!("simulate", ECONOMY, 1, 0, 200, 45, "series=discount");
    let terms = column(&call!("market_test", ECONOMY, "", set, "tests=curve"), "term");
    assert_eq!(terms[9..], [30.0, 40.0, 45.0]);
}

#[test]
fn a_fund_with_no_formula_fails_with_half_its_volatility() {
    let heston = "heston;v0=0.04;kappa=1.5;theta=0.04;eta=0.3;rho=-0.7";
    let cases = [
        (heston, "shares.v0=0.01;shares.theta=0.01;shares.eta=0.15"),
        ("garch;mu=0.006;omega=0.0002;alpha=0.1;beta=0.8", "shares.omega=0.00005"),
        ("hardy-tse", "shares.sigma1=0.017;shares.sigma2=0.039"),
    ];
    let economy = |fund| {
        crate::economies::economy(crate::economies::HULL_WHITE, &[("shares", fund)], "correlation.shares.rates=0.2")
    };
    let bonds = crate::economies::economy(crate::economies::HULL_WHITE, &[("shares", "bond-fund;term=20")], "");
    for (model, halved) in
        cases.map(|(fund, halved)| (economy(fund), halved)).into_iter().chain([(bonds, "shares.term=8")])
    {
        let failed = |changes: &str| {
            let set = call!("simulate", format!("{model};{changes}"), 1, 0, 2000, 24, format!("{SERIES};every=12"));
            rows_that(&call!("market_test", model, "1,2", set), "fail")
        };
        assert_eq!(failed(""), [""; 0], "{model}");
        assert_eq!(failed(halved), ["fund_option shares 1", "fund_option shares 2"], "{model}");
    }
}

#[test]
fn half_the_volatility_of_inflation_fails() {
    let model = "sample:economy;periods_per_year=1";
    let failed = |changes: &str| {
        let set = call!("simulate", format!("{model};{changes}"), 1, 0, 2000, 1, "series=discount,cpi,real_zero.10");
        rows_that(&call!("market_test", model, 1, set), "fail")
    };
    assert_eq!(failed(""), [""; 0]);
    let halved = failed("inflation.sigma=0.003;inflation.sigma_cpi=0.005");
    assert_eq!(halved, ["inflation_option cpi 1", "inflation_option real_zero.10 1"]);
}

#[test]
fn a_leak_in_cash_fails() {
    let set = call!("simulate", ECONOMY, 1, 0, 200, 10, "every=10");
    assert_eq!(rows_that(&call!("market_test", ECONOMY, 10, leaking(&set, "cash", 0.002)), "fail"), ["fund cash 10"]);
}

#[test]
fn a_set_of_one_index_is_discounted_on_the_given_curve() {
    let model = "lognormal;sigma=0.1;periods_per_year=1";
    let market = "rate=0.03;dividend_yield=0.02;antithetic=true";
    let set = call!("simulate", model, 1, 0, 10_000, 5, market);
    assert_eq!(overall(&call!("market_test", model, "1,5", set, market)), "pass");
    assert_eq!(overall(&call!("market_test", model, "1,5", set, "rate=0.03")), "fail");
}

#[test]
fn a_column_that_cannot_be_tested_is_refused() {
    let set = call!("simulate", format!("{ECONOMY};land=lognormal;land.sigma=0.1"), 1, 0, 100, 1);
    let message = refusal!("market_test", ECONOMY, 1, set);
    assert_eq!(remedy(&message, "ignore="), "ignore=land");
    call!("market_test", ECONOMY, 1, set, "ignore=land");
    assert_refused(attempt!("market_test", ECONOMY, 1, set, "ignore=land,lnad"), ErrorKind::Data, &["lnad"]);
}
