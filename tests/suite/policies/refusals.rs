//! A row that cannot mean what it says is refused by name.

use super::*;

#[test]
fn a_bad_row_is_named_with_its_cause() {
    for (row, cause) in [
        ("b,maturty,100,100,10,50,shares", "maturity"),
        ("b,death,100,100,10,61,shares", "age of 63"),
        ("b,maturity,100,100,1,60,shares:0.6 bonds:0.3", "0.9"),
        ("a,maturity,100,100,1,60,shares", "repeats"),
        ("b,maturity,100,100,1,60,gold", "gold"),
        ("b,maturity,-100,100,1,60,shares", "fund"),
        ("b,maturity,100,100,0,60,shares", "years"),
        ("b,maturity,100,,1,60,shares", "guarantee"),
    ] {
        let book = format!("{{id,benefit,fund,guarantee,years,age,mix;a,maturity,100,100,2,60,shares;{row}}}");
        let outcome = attempt!("value_policies", "sample:economy", book, "{age,qx;60,0.01;61,0.01;62,0.01}");
        assert_refused(outcome, ErrorKind::Data, &["row 3", &format!("(id {})", &row[..1]), cause]);
    }
}

#[test]
fn a_feature_that_can_never_act_is_refused_with_its_row() {
    for (benefit, columns, values, cause) in [
        ("lifetime", "withdrawal_rate,rollup", "0.05,0.05", "its rollup "),
        ("death", "rollup,rollup_age", "0.05,60", "its rollup "),
        ("death", "rollup,rollup_cap", "0.05,100", "its rollup "),
        ("death", "rollup_cap", "150", "rollup_cap"),
        ("death", "ratchet_years,ratchet_age", "1,65.5", "its ratchet_years"),
        ("death", "ratchet_age", "80", "its ratchet_age"),
        ("death", "maturity.guarantee", "90", "maturity.guarantee"),
        ("death", "allocation", "0.95", "allocation"),
        ("death", "premium_guarantee", "0.5", "premium_guarantee"),
        ("death", "premium,premium_years", "10,0", "no premium"),
        ("death", "expense_inflation", "0.02", "expense_inflation"),
        ("death", "surrender_charge", "0.05", "surrender_charge"),
        ("death", "lapse,lapse_floor", "0.05,0.5", "lapse_floor"),
        ("death", "sex_2", "f", "age_2"),
        ("withdrawal", "withdrawal_age", "80", "no withdrawal"),
        ("lifetime", "withdrawal_rate", "70:0.05 80:0.06", "70"),
        ("lifetime", "withdrawal", "", "withdrawal_rate"),
        ("withdrawal+lifetime", "withdrawal", "5", "not both"),
    ] {
        let book =
            format!("{{id,benefit,fund,guarantee,years,age,duration,{columns};x,{benefit},100,100,10,65,0,{values}}}");
        let mortality = if columns == "sex_2" { "{age,male,female;65,1,1}" } else { LAW };
        assert_refused(
            attempt!("value_policies", LOGNORMAL, book, mortality, "rate=0"),
            ErrorKind::Data,
            &[cause, "row 2 (id x)"],
        );
    }
    // One that has run its course may stand in an extract.
    let book = "{benefit,fund,guarantee,years,age,duration,rollup,rollup_age;death,100,100,5,82,10,0.05,80}";
    let value = |book: &str| call!("value_policies", LOGNORMAL, book, LAW, "rate=0;count=32");
    let plain = value("{benefit,fund,guarantee,years,age;death,100,100,5,82}");
    assert_eq!(value(book), plain);
    // So may one that a benefit's own column overrides.
    assert_eq!(value("{benefit,fund,guarantee,years,age,rollup,death.rollup;death,100,100,5,82,0.05,0}"), plain);
}

#[test]
fn a_life_beyond_its_tables_is_refused_with_its_row() {
    let table = "{age,qx;60,0.01;61,0.01;62,0.01}";
    let options = "rate=0;base_year=2020;valuation_date=2025-12-31";
    for (ages, years) in [("60,", ""), ("60,62", "2"), ("59,60", "1")] {
        let book =
            format!("{{id,benefit,fund,guarantee,withdrawal_rate,age,age_2,years;x,lifetime,9,9,0.05,{ages},{years}}}");
        assert_refused(
            attempt!("value_policies", LOGNORMAL, book, table, "rate=0"),
            ErrorKind::Data,
            &["beyond", "(id x)"],
        );
    }
    let book = "{benefit,fund,guarantee,age,years;death,9,9,60,3}";
    let outcome = attempt!("value_policies", LOGNORMAL, book, table, options, "{age,improvement;60,0.01;61,0.01}");
    assert_refused(outcome, ErrorKind::Data, &["age of 62", "improvement", "row 2"]);
    let message = refusal!("value_policies", LOGNORMAL, book, table, "rate=0", "sample:improvement");
    assert_mentions(&message, &["base_year=", "valuation_date="]);
}

#[test]
fn rates_by_policy_year_need_the_duration() {
    let book = "{benefit,fund,guarantee,years,age,lapse;death,9,9,2,60,0.1 0.05}";
    let option = remedy(&refusal!("value_policies", LOGNORMAL, book, LAW, "rate=0"), "policies.constant.duration=0");
    call!("value_policies", LOGNORMAL, book, LAW, format!("rate=0;count=32;{option}"));
    let book = "{benefit,fund,guarantee,years,age,duration;death,9,9,2,60,}";
    let select = "{age,select_1,ultimate;60,0.005,0.01;61,,0.02}";
    assert_refused(
        attempt!("value_policies", LOGNORMAL, book, select, "rate=0"),
        ErrorKind::Data,
        &["select mortality", "row 2"],
    );
}

#[test]
fn a_list_of_rates_reads_however_it_is_written() {
    let value = |heading: &str, rates: &str| {
        let names = ["benefit", "fund", "guarantee", "years", "duration", heading];
        let book =
            Table::new(6, names.into_iter().chain(["maturity", "9", "9", "5", "1", rates]).map(Into::into).collect());
        let net = |book: &Table| column(&call!("value_policies", LOGNORMAL, book, "", "rate=0;count=32"), "net")[0];
        assert_eq!(net(&call!("tidy", book, "kind=policies")), net(&book));
        net(&book)
    };
    for (heading, rates) in [
        ("lapse", "10% 8% 5.5%"),
        ("lapse", "0,1 0,08 0,055"),
        ("lapse", "0.1, 0.08, 0.055"),
        ("Lapse (%)", "10 8 5.5"),
    ] {
        assert_near(value(heading, rates), value("lapse", "0.1 0.08 0.055"), 1e-12);
    }
}

#[test]
fn a_mix_reads_however_it_is_written() {
    let value = |mix: &str| {
        let cells = ["benefit", "fund", "guarantee", "years", "mix", "maturity", "9", "9", "2", mix];
        call!("value_policies", "sample:economy", Table::new(5, cells.map(Into::into).into()), "", "count=32")
    };
    for mix in ["shares:0,6 bonds:0,4", "shares:0.6,bonds:0.4", "Shares: 60 %;\u{a0}Bonds:\u{a0}40%"] {
        assert_eq!(value(mix), value("shares:0.6 bonds:0.4"), "{mix}");
    }
}

#[test]
fn the_option_series_is_the_fund_of_policies_that_name_none() {
    let book = |mix: &str| format!("{{benefit,fund,guarantee,years,mix;maturity,100,100,2,{mix}}}");
    let plain = "count=200";
    let chosen = "count=200;series=bonds";
    assert_eq!(
        call!("value_policies", "sample:economy", book(""), "", chosen),
        call!("value_policies", "sample:economy", book("bonds"), "", plain)
    );
    assert_refused(
        attempt!("value_policies", "sample:economy", book(""), "", plain),
        ErrorKind::Data,
        &["option series"],
    );
    assert_refused(
        attempt!("value_policies", "sample:economy", book("shares"), "", chosen),
        ErrorKind::Argument,
        &["no effect"],
    );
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
