//! A row that cannot mean what it says is refused by name.

use super::*;

#[test]
fn a_bad_row_is_named_with_its_cause() {
    for (row, cause) in [
        ("b,maturty,100,100,10,50,shares", "maturity"),
        ("b,death,100,100,10,61,shares", "age of 63"),
        ("b,maturity,100,100,1,60,shares:0.6 bonds:0.3", "add up to 0.9"),
        ("a,maturity,100,100,1,60,shares", "repeats"),
        ("b,maturity,100,100,1,60,gold", "no fund"),
        ("b,maturity,-100,100,1,60,shares", "fund"),
        ("b,maturity,100,100,1.3,60,shares", "whole number"),
        ("b,maturity,100,,1,60,shares", "no guarantee"),
    ] {
        let book = format!("{{id,benefit,fund,guarantee,years,age,mix;a,maturity,100,100,2,60,shares;{row}}}");
        let message = refusal!("value_policies", "sample:economy", book, "{age,qx;60,0.01;61,0.01;62,0.01}");
        assert_mentions(&message, &["row 3", &format!("(id {})", &row[..1]), cause]);
    }
}

#[test]
fn the_option_series_is_the_fund_of_policies_that_name_none() {
    let book = |mix: &str| format!("{{benefit,fund,guarantee,years,mix;maturity,100,100,2,{mix}}}");
    let (plain, chosen) = ("count=200", "count=200;series=bonds");
    assert_eq!(
        call!("value_policies", "sample:economy", book(""), "", chosen),
        call!("value_policies", "sample:economy", book("bonds"), "", plain)
    );
    assert_mentions(&refusal!("value_policies", "sample:economy", book(""), "", plain), &["option series"]);
    assert_mentions(&refusal!("value_policies", "sample:economy", book("shares"), "", chosen), &["no effect"]);
}

#[test]
fn a_price_is_refused_on_real_world_scenarios() {
    let book = "{benefit,fund,guarantee,years,mix;maturity,100,100,2,shares}";
    assert_mentions(&refusal!("value_policies", "sample:real_world_economy", book), &["risk_neutral"]);
}

#[test]
fn an_unusual_fee_is_warned_of() {
    let book = "{benefit,fund,guarantee,years,fee;maturity,100,100,2,0.75}";
    assert_mentions(
        &warnings!("value_policies", LOGNORMAL, book, "", "rate=0.03;count=200").concat(),
        &["fee is above 10%"],
    );
}

#[test]
fn titles_and_stated_units_are_understood() {
    let value = |book: &str| call!("value_policies", LOGNORMAL, book, "", "rate=0.03;count=50");
    let plain = value("{benefit,fund,guarantee,years,fee,lapse;maturity,100,100,2,0.0075,0.05}");
    assert!(
        plain == value("{In-force book,,,,,;Benefit,Fund,Guarantee,Years,Fee (%),Lapse;Maturity,100,100,2,0.75,5%}")
    );
}
