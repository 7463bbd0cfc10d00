//! Stresses of exchange rates and spreads, and what they do to a book's initial holdings.

use super::*;

/// What a holding of 100 in each of these funds is worth in a model.
fn holdings(model: &Table, funds: &str) -> Vec<f64> {
    let policies: Vec<String> = funds.split(',').map(|fund| format!("{fund},maturity,100,100,1,{fund}")).collect();
    let book = format!("{{id,benefit,fund,guarantee,years,mix;{}}}", policies.join(";"));
    let trace = |fund: &str| column(&call!("trace_policy", model, book, fund, 0), "fund")[0];
    funds.split(',').map(trace).collect()
}

#[test]
fn a_fall_in_a_currency_moves_its_forwards_and_the_unhedged_share_of_its_funds() {
    let stressed = call!("stress", worldwide(""), "exchange_rate=0.75");
    let forward = |model: &Table| prices(model, "contract,fund,expiry;forward,yen,10", "").0[0];
    assert_near(forward(&stressed), 0.75 * forward(&worldwide("").as_str().into()), 1e-16);
    let expected = [100.0, 75.0, 87.5, 100.0, 95.0, 40.0 + 0.4 * 95.0 + 0.2 * 87.5];
    assert_all_near(&holdings(&stressed, "shares,nikkei,rough,jgbs,basket,world"), &expected, 1e-10);
}

#[test]
fn a_shift_of_spreads_is_met_and_reprices_rated_bonds() {
    let stressed = call!("stress", "sample:global_economy", "spread_shift=0.01");
    let contracts =
        "contract,rating,expiry;credit_spread,aa,1;credit_spread,bbb,5;credit_spread,bbb,20;credit_spread,b,3";
    let before: Vec<f64> =
        prices("sample:global_economy", contracts, "").0.iter().map(|spread| spread + 0.01).collect();
    assert_all_near(&prices(&stressed, contracts, "").0, &before, 1e-12);
    assert_all_near(&holdings(&stressed, "bonds,treasuries"), &[100.0 * libm::exp(-0.05), 100.0], 1e-12);
    assert_refused(
        attempt!("stress", "sample:global_economy", "spread_shift=-0.01"),
        ErrorKind::Argument,
        &["below 0"],
    );
}

#[test]
fn a_stress_may_be_of_one_currency() {
    let yields = |options: &str| {
        prices(
            &call!("stress", "sample:global_economy", options),
            "contract,currency,expiry;zero_yield,eur,1;zero_yield,usd,1",
            "",
        )
        .0
    };
    assert_all_near(&yields("shift=0.01"), &[0.03, 0.05], 1e-14);
    assert_all_near(&yields("shift=0.01;currency=USD"), &[0.02, 0.05], 1e-14);
    let stressed =
        call!("stress", "sample:global_economy", "shift=0.01;currency=usd;fx_volatility=2;fund_volatility=1.5");
    assert_all_near(
        &["usd.sigma", "us_shares.sigma", "shares.sigma"].map(|name| entry(&stressed, name)),
        &[0.18, 0.255, 0.18],
        1e-15,
    );
    assert_all_near(&holdings(&stressed, "bonds,treasuries"), &[100.0, 100.0 * libm::exp(-0.07)], 1e-10);
    assert_eq!(entry(&call!("stress", "sample:global_economy", "spread_volatility=2"), "credit.sigma"), 1.2);
    for (options, kind, words) in [
        ("shift=0.01;currency=chf", ErrorKind::Argument, "eur or usd"),
        ("exchange_rate=0.8;currency=eur", ErrorKind::Unsupported, "exchange_rate"),
        ("spread_shift=0.01;currency=usd", ErrorKind::Unsupported, "spread_shift"),
        ("exchange_rate=-0.25", ErrorKind::Argument, "0.75"),
    ] {
        assert_refused(attempt!("stress", "sample:global_economy", options), kind, &[words]);
    }
}

#[test]
fn a_users_spread_bands_must_start_with_the_shortest_bonds() {
    let model = economy(HULL_WHITE, &[("bonds", "bond-fund;term=5;risk_class=step3")], "rates.curve=0");
    let stress = |bands: &str| {
        let table = format!("{{step,above_duration,start,slope;{bands}}}");
        attempt!("stress", model, "standard=spread;rules=2015", "", "", table)
    };
    assert_refused(stress("3,10,0.2,0.01"), ErrorKind::Data, &["step3", "above_duration 0"]);
    assert_near(entry(&stress("3,10,0.2,0.01;3,0,0,0.02").unwrap(), "bonds.revaluation"), 1.0 - 5.0 * 0.02, 1e-15);
}

#[test]
fn a_users_correlation_of_two_risks_is_refused_if_it_is_given_in_both_orders() {
    let model = economy(HULL_WHITE, &[SHARES], "shares.risk_class=type1");
    let factors = "{factor,value;correlation.equity.property,0.5;correlation.property.equity,0.75}";
    let book = "{benefit,fund,guarantee,years;maturity,100,100,1}";
    let result = attempt!("standard_formula", model, book, "", "rules=2015", "", "", "", "", factors);
    assert_refused(result, ErrorKind::Data, &["correlation.property.equity"]);
}

#[test]
fn a_users_correlations_of_risks_must_be_positive_semi_definite() {
    let model = economy(HULL_WHITE, &[SHARES], "shares.risk_class=type1");
    let book = "{benefit,fund,guarantee,years;maturity,100,100,1}";
    let capital = |rules: &str, row: &str| {
        let factors = format!("{{factor,value;{row}}}");
        attempt!("standard_formula", model, book, "", format!("{rules};count=32"), "", "", "", "", factors)
    };
    // A row that changes no correlation has the published matrices checked.
    for rules in ["rules=2015", "rules=2027;ufr=0.033;last_liquid_point=20"] {
        capital(rules, "type1,0.4").unwrap();
    }
    let opposed = capital("rules=2015", "correlation.equity.property,-0.75");
    assert_refused(opposed, ErrorKind::Data, &["semi-definite", "equity", "property"]);
    for interest in ["interest_up", "interest_down"] {
        let opposed = capital("rules=2015", &format!("correlation.{interest}.equity,-0.9"));
        assert_refused(opposed, ErrorKind::Data, &["semi-definite", interest]);
    }
}
