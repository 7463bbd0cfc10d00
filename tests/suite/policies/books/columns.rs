//! Every column and cell of a book is read as it is stated, or refused.

use super::*;

#[test]
fn usual_other_headings_are_read() {
    let book = "{id,benefit,fund,guarantee,years,fee,lapse,count,rollup;a,maturity,100,100,10,0.015,0.05,1000,0.03}";
    assert_eq!(
        call!("value_policies", LOGNORMAL, file("misnamed.csv"), "", BRIEFLY),
        call!("value_policies", LOGNORMAL, book, "", BRIEFLY)
    );
}

#[test]
fn an_unknown_column_is_refused_until_it_is_ignored() {
    let book = "{benefit,fund,guarantee,years,bonus,branch;maturity,100,100,2,5,north}";
    let message = refusal!("value_policies", LOGNORMAL, book, "", BRIEFLY);
    assert_mentions(&message, &["bonus", "branch"]);
    assert_eq!(
        call!("value_policies", LOGNORMAL, book, "", format!("{BRIEFLY};{}", remedy(&message, "policies.ignore="))),
        call!("value_policies", LOGNORMAL, "{benefit,fund,guarantee,years;maturity,100,100,2}", "", BRIEFLY)
    );
}

#[test]
fn a_misspelt_column_is_refused_until_it_is_mapped() {
    let book = |heading: &str| format!("{{benefit,fund,guarantee,years,{heading};maturity,100,100,2,1}}");
    let message = refusal!("value_policies", LOGNORMAL, book("rachet_years"), "", BRIEFLY);
    let options = format!("{BRIEFLY};{}", remedy(&message, "policies.column.ratchet_years="));
    assert_eq!(
        call!("value_policies", LOGNORMAL, book("rachet_years"), "", options),
        call!("value_policies", LOGNORMAL, book("ratchet_years"), "", BRIEFLY)
    );
}

#[test]
fn every_row_with_a_gap_is_named_in_one_refusal() {
    let message = refusal!("value_policies", LOGNORMAL, file("gaps.csv"), "", BRIEFLY);
    assert_mentions(&message, &["id count_na", "id fee_na", "id lapse_na", "id rollup_na"]);
    assert!(!message.contains("id ok"), "{message}");
}

#[test]
fn a_blank_switches_a_feature_off_but_is_a_gap_among_counts() {
    let book = |last: &str| {
        format!("{{benefit,fund,guarantee,years,fee,count,lapse;maturity,9,9,2,0.01,5,0.1;maturity,9,9,2,{last}}}")
    };
    assert_refused(
        attempt!("value_policies", LOGNORMAL, book("0,,0"), "", BRIEFLY),
        ErrorKind::Data,
        &["row 3", "count"],
    );
    let value = |last: &str| call!("value_policies", LOGNORMAL, book(last), "", BRIEFLY);
    assert_eq!(value(",1,"), value("0,1,0"));
    let by_option = call!("value_policies", LOGNORMAL, book("0,1,"), "", format!("{BRIEFLY};lapse=0.05"));
    let by_column = call!("value_policies", LOGNORMAL, book("0,1,0.05"), "", BRIEFLY);
    assert_near(column(&by_option, "claims")[1], column(&by_column, "claims")[1], 1e-12);
}

#[test]
fn a_value_that_could_have_no_effect_is_refused() {
    for (columns, values, cause) in [
        ("age", "60", "mortality"),
        ("annuity_rate", "0.06", "annuity_rate"),
        ("withdrawal", "5", "withdrawal"),
        ("rollup_years", "1", "rollup_years"),
        ("lapse_sensitivity", "1", "lapse_sensitivity"),
        ("duration", "3", "duration"),
    ] {
        let book = format!("{{benefit,fund,guarantee,years,{columns};maturity,100,100,2,{values}}}");
        assert_refused(attempt!("value_policies", LOGNORMAL, book, "", BRIEFLY), ErrorKind::Data, &[cause]);
    }
}

#[test]
fn ids_stay_as_they_were_written() {
    let text = std::fs::read_to_string(path("ids.csv")).unwrap();
    let written: Vec<&str> = text.lines().skip(1).map(|row| row.split(',').next().unwrap().trim_matches('"')).collect();
    let valued = call!("value_policies", LOGNORMAL, file("ids.csv"), "", BRIEFLY);
    let ids: Vec<String> = body(&valued).map(|row| row[0].to_string()).collect();
    assert_eq!(ids, [written.as_slice(), &["total"]].concat());
}

#[test]
fn a_unit_in_a_heading_is_applied_or_refused() {
    let value = |book: &Table| call!("value_policies", LOGNORMAL, book, "", BRIEFLY);
    let plain = value(&"{benefit,fund,guarantee,years;maturity,1000,900,10}".into());
    assert_eq!(value(&file("guarantee_pct.csv")), plain);
    assert_eq!(value(&"{benefit,fund (000s),guarantee,years (months);maturity,1,900,120}".into()), plain);
    let book = "{benefit,fund,guarantee,years (fortnights);maturity,1000,900,260}";
    assert_refused(attempt!("value_policies", LOGNORMAL, book, "", BRIEFLY), ErrorKind::Data, &["fortnights"]);
}
