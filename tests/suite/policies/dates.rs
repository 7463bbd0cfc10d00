//! Dates of issue, birth and maturity, and terms that end within a step.

use super::*;
use crate::economies::{HULL_WHITE, economy};

const TODAY: &str = "rate=0.03;count=64;valuation_date=2025-12-31";

fn put(years: f64, strike: f64, fee: f64) -> f64 {
    scalar(&call!("put_price", LOGNORMAL, 100, strike, years, 0.03, fee))
}

#[test]
fn a_maturity_within_a_step_has_the_value_of_its_put() {
    for model in [LOGNORMAL, "lognormal;sigma=0.2;periods_per_year=1"] {
        for (years, strike) in [(7.0 / 365.25, 100.0), (7.0 / 365.25, 96.0), (0.3, 110.0), (7.37, 100.0)] {
            let book = format!("{{benefit,fund,guarantee,years,fee;maturity,100,{strike},{years},0.01}}");
            let valued = call!("value_policies", model, book, "", "rate=0.03;count=60000");
            assert_within_errors(&valued, "claims", put(years, strike, 0.01));
            assert_near(column(&valued, "claims")[0] / put(years, strike, 0.01), 1.0, 0.05);
            assert_near(column(&valued, "fees")[0] / -libm::expm1(-0.01 * years), 100.0, 0.5);
        }
    }
    assert_near(put(7.37, 100.0, 0.01), 12.810, 5e-4);
}

#[test]
fn a_week_to_run_has_the_vega_of_its_put() {
    let book = "{benefit,fund,guarantee,years;maturity,100,100,0.02}";
    let valued = call!("value_policies", LOGNORMAL, book, "", "rate=0.03;count=60000;greeks=true");
    assert_within_errors(&valued, "vega", 0.3989 * 0.02f64.sqrt());
}

#[test]
fn funds_that_are_not_rebalanced_have_the_value_by_quadrature() {
    let parts = [("shares", LOGNORMAL), ("bonds", "lognormal;sigma=0.06")];
    let model = economy("hull-white;a=0.1;sigma=1e-9", &parts, "correlation.shares.bonds=0.2");
    let model = call!("model", model, "", "{term,zero_rate;1,0.03}");
    let book = "{benefit,fund.shares,Fund.Bonds,guarantee,years,fee;maturity,60,40,100,10,0.01}";
    assert_within_errors(&call!("value_policies", model, book, "", "count=65536;sampling=sobol"), "claims", 5.825);
}

#[test]
fn dates_give_the_age_the_duration_and_the_term() {
    let terms = "benefit,fund,guarantee,premium,ratchet_years,lapse";
    let value = |times: &str, values: &str, more: &str| {
        let book = format!("{{{terms},{times};maturity+death,100,100,12,1,0.1 0.05 0.02,{values}}}");
        call!("value_policies", LOGNORMAL, book, LAW, format!("rate=0.03;count=64;{more}"))
    };
    let in_years = [22_114.0, 656.0, 2996.0].map(|days| (days / 365.25f64).to_string()).join(",");
    let expected = value("age,duration,years", &in_years, "");
    for dates in ["1965-06-15,2024-03-15,2034-03-15", "15/06/1965,15 Mar 2024,20340315", "23908,45366,49018"] {
        assert_eq!(
            value("birth_date,issue_date,maturity_date", dates, "valuation_date=2025-12-31"),
            expected,
            "{dates}"
        );
    }
}

#[test]
fn an_anniversary_goes_to_the_nearest_end_of_a_step_and_none_is_lost() {
    // The next is in 10 days, and the last at maturity.
    let book = "{benefit,fund,guarantee,withdrawal,issue_date,maturity_date;withdrawal,0,100,5,2020-01-10,2028-01-10}";
    let trace = call!("trace_policy", LOGNORMAL, book, 1, 0, "", TODAY);
    let claims = column(&trace, "withdrawal_claims");
    let paid: Vec<usize> = (0..claims.len()).filter(|&step| claims[step] > 0.0).collect();
    assert_eq!(paid, [0, 12, 25]);
    // That of last week is in the fund already.
    let book = "{benefit,fund,guarantee,premium,issue_date,maturity_date;maturity,0,0,12,2020-01-24,2028-01-24}";
    for model in [LOGNORMAL, "lognormal;sigma=0.2;periods_per_year=1", "lognormal;sigma=0.2;periods_per_year=52"] {
        assert_near(column(&call!("trace_policy", model, book, 1, 0, "", TODAY), "premiums").iter().sum(), 24.0, 1e-12);
    }
}

#[test]
fn a_date_in_the_wrong_order_is_refused_with_its_row() {
    let model = economy(HULL_WHITE, &[("shares", LOGNORMAL)], "");
    let book = |dates: &str| {
        format!(
            "{{id,benefit,fund,guarantee,birth_date,issue_date,maturity_date;a,death,9,9,1960-01-31,2020-01-31,2030-01-31;b,death,9,9,{dates}}}"
        )
    };
    for (dates, cause) in [
        ("1960-01-31,2026-01-31,2030-01-31", "issue_date"),
        ("1960-01-31,2020-01-31,2025-12-31", "maturity_date"),
        ("2060-01-31,2020-01-31,2030-01-31", "birth_date"),
        ("2020-06-30,2020-01-31,2030-01-31", "its issue_date"),
        ("31/01/60,2020-01-31,2030-01-31", "century"),
        ("1960-02-30,2020-01-31,2030-01-31", "birth_date"),
        ("1960,2020-01-31,2030-01-31", "birth_date"),
    ] {
        assert_refused(
            attempt!("value_policies", model, book(dates), LAW, "valuation_date=2025-12-31"),
            ErrorKind::Data,
            &[cause, "row 3 (id b)"],
        );
    }
    assert_refused(
        attempt!("value_policies", model, book("1960-01-31,,2030-01-31"), LAW),
        ErrorKind::Data,
        &["policies.valuation_date="],
    );
}
