//! The model is tested against the quotes that it was fitted to.

use super::*;

fn misfits(table: &Table) -> Vec<f64> {
    let is_misfit = |reason: String| reason == "the model misses the market";
    let terms = column(table, "term").into_iter().zip(texts(table, "reason").into_iter().map(is_misfit));
    terms.filter_map(|(term, is_misfit)| is_misfit.then_some(term)).collect()
}

#[test]
fn a_heston_fund_that_was_fitted_outside_its_economy_fails() {
    let quotes = fixture("validation/quotes_atm20.csv");
    let fund = json(&call!("fit", quotes, "heston"));
    let rates = "hull-white;a=0.03;sigma=0.01;curve=0.03";
    let parts = Table::new(2, ["rates", rates, "shares", &fund].map(Into::into).into());
    let economy = call!("economy", parts);
    // The quotes are tested though they lie beyond the only term.
    let tests = call!("market_test", economy, 1, "", "scenarios=1000;tests=fund_option");
    assert_eq!((overall(&tests), misfits(&tests)), ("fail".into(), vec![20.0; 3]));
    let loading = -libm::expm1(-0.6) / 0.03;
    let squared = -libm::expm1(-1.2) / 0.06;
    let of_rates = (20.0 - 2.0 * loading + squared) / 9.0;
    // Variances add exactly only for a lognormal fund, and this one has a smile.
    assert_near(column(&tests, "model")[4], (0.04 + of_rates / 20.0).sqrt(), 3e-4);
    assert_eq!(column(&tests, "market")[4], 0.2);

    // With a correlation the model has no formula, and is simulated.
    let correlated = call!("economy", parts, "{,rates;shares,0.02}");
    assert!(misfits(&call!("market_test", correlated, 1, "", "scenarios=2000;tests=fund_option")).contains(&20.0));
    assert_eq!(misfits(&call!("market_test", fund, 1, "", "rate=0.03;scenarios=1000")), [0.0; 0]);
}

#[test]
fn a_fit_that_kept_no_quotes_is_untested() {
    let stored = r#"{"model": "heston", "params": {"v0": 0.04, "kappa": 1.5, "theta": 0.04, "eta": 0.3, "rho": -0.7},
        "fit": {"rmse": 0.001}}"#;
    let tests = call!("market_test", stored, 1, "", "rate=0.03;scenarios=1000");
    assert_eq!(
        (overall(&tests), rows_that(&tests, "untested")),
        ("untested".into(), vec!["fund_option index 1".into()])
    );
}

#[test]
fn a_swaption_that_the_model_misses_fails_unless_the_user_tolerates_it() {
    let quotes = "{expiry,tenor,volatility;0.1,1,0.0033;1,5,0.0066;2,5,0.0066;5,5,0.0066;5,10,0.0066;10,10,0.0066}";
    let model = call!("fit", quotes, "hull-white", "rate=0.03;quote=normal;fix.a=0.001");
    let tests =
        |options: &str| call!("market_test", model, "1,2", "", format!("scenarios=10000;tests=swaption;{options}"));
    assert_eq!(misfits(&tests("swaption_fit_tolerance=0.15")), [0.1]);
    assert_eq!(overall(&tests("")), "fail");
    assert_eq!(overall(&tests("swaption_fit_tolerance=0.95")), "pass");
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn hull_white_fails_the_swaptions_of_2016() {
    let quotes = |name: &str| data(&format!("market/eur_2016-02-05_{name}.csv"));
    let model = call!("fit", quotes("swaptions_normal"), "hull-white", "quote=normal", quotes("discount"));
    let tests = call!("market_test", model, "", "", "scenarios=1000;tests=swaption");
    let ratios =
        column(&tests, "model").into_iter().zip(column(&tests, "market")).map(|(model, market)| model / market);
    let is_missed: Vec<bool> = ratios.map(|ratio| (ratio - 1.0).abs() > 0.1).collect();
    assert_eq!(texts(&tests, "result").iter().map(|result| result == "fail").collect::<Vec<_>>(), is_missed);
    assert_eq!(overall(&tests), "fail");
}

#[test]
fn swaptions_whose_strikes_are_given_in_two_ways_are_refused() {
    let list = "{expiry,tenor,strike,offset,normal_volatility;1,5,0.03,0.005,0.006;2,5,atm,0.01,0.007}";
    let cube = "{expiry,tenor,strike,+50bp;1,5,0.03,0.006;2,5,0.031,0.007}";
    for (quotes, offsets) in [(list, [0.005, 0.01]), (cube, [0.005; 2])] {
        let ignore = remedy(&refusal!("tidy", quotes, "kind=swaptions"), "ignore=");
        assert_eq!(column(&call!("tidy", quotes, format!("kind=swaptions;{ignore}")), "offset"), offsets);
    }
}
