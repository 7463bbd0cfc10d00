//! A curve's instrument, coupons, units and columns.

use super::*;
use libm::{exp, pow};
use proptest::prelude::*;

fn discount(curve: &Table, options: &str, term: f64) -> f64 {
    column(&call!("yield_curve", curve, term, options), "discount")[0]
}

/// Every function that takes a curve, as a call with that curve and these options, and the prefix of its options.
fn calls(curve: &str, options: &str) -> Vec<(&'static str, &'static str, Vec<String>)> {
    let with = |arguments: &[&str]| arguments.iter().map(|&text| text.to_owned()).collect();
    vec![
        ("yield_curve", "", with(&[curve, "10", options])),
        ("smith_wilson", "", with(&[curve, "10", "0.033", options])),
        ("model", "curve.", with(&[RATES, "", curve, options])),
        ("economy", "curve.", with(&["rates=sample:hull_white", "", curve, options])),
        ("fit", "curve.", with(&["{expiry,2,5;1,0.007,0.006}", "hull-white", options, curve])),
        ("swaption_quote", "", with(&[curve, "1", "5", "0.03", "0.007", options])),
        ("implied_inflation", "nominal.", with(&[curve, FLAT, "10", "", options])),
        ("implied_inflation", "real.", with(&[FLAT, curve, "10", "", options])),
        ("forward_series", "curves.", with(&["sample:sp500", "1", curve, &format!("from=2018;{options}")])),
    ]
}

fn outcome(function: &str, arguments: &[String]) -> Result<Table, String> {
    let tables: Vec<Table> = arguments.iter().map(|text| text.as_str().into()).collect();
    esgkit::call(function, &tables.iter().collect::<Vec<_>>()).map_err(|error| error.to_string())
}

#[test]
fn every_function_lists_what_a_curve_leaves_open_with_options_that_it_takes() {
    let open = "{term,rate,spread;1,2,0.1;10,4,0.2}";
    let stated = calls("{term,par_rate,coupons_per_year;1,0.02,1;10,0.04,1}", "");
    for (index, (function, prefix, arguments)) in calls(open, "").into_iter().enumerate() {
        let message = outcome(function, &arguments).unwrap_err();
        assert_mentions(&message, &["3 things"]);
        let options =
            ["instrument=par", "units=percent", "ignore="].map(|start| remedy(&message, &format!("{prefix}{start}")));
        let settled = outcome(function, &calls(open, &options.join(";"))[index].2);
        assert_eq!(settled, outcome(function, &stated[index].2), "{function}");
        assert!(settled.is_ok(), "{function}: {settled:?}");
    }
}

#[test]
fn par_rates_have_no_usual_frequency() {
    let par = "{term,par_rate;1,0.02;10,0.04}";
    for (index, (function, prefix, arguments)) in calls(par, "").into_iter().enumerate() {
        let option = remedy(&outcome(function, &arguments).unwrap_err(), &format!("{prefix}coupons_per_year=4"));
        let found = outcome(function, &calls(par, &option)[index].2).unwrap();
        assert_eq!(found, outcome(function, &calls(par, "coupons_per_year=4")[index].2).unwrap(), "{function}");
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn eiopas_rand_spots_are_annual_once_that_is_stated() {
    let spots = data("market/eiopa_2023-12-31_spot.csv");
    let curve = table_of(&[("term", &column(&spots, "term")), ("rate", &column(&spots, "ZAR"))]);
    let option = remedy(&refusal!("yield_curve", curve, 20), "instrument=annual");
    assert_near(discount(&curve, &option, 20.0), 0.1359, 5e-5);
    assert_near(discount(&spots, "column.rate=ZAR;instrument=annual", 20.0), 0.1359, 5e-5);
    let inputs = data("market/eiopa_2023-12-31_inputs.csv");
    call!("smith_wilson", inputs, 20, 0.055, "where.curve=ZAR;coupons_per_year=4");
}

#[test]
fn a_header_or_a_column_states_the_instrument() {
    for (table, options, expected) in [
        ("{term,zero_rate;10,0.04}", "", exp(-0.4)),
        ("{term,zero_rate;10,0.04}", "instrument=annual", pow(1.04, -10.0)),
        ("{term,annual_rate;10,0.04}", "", pow(1.04, -10.0)),
        ("{Term,Rate (continuous);10,0.04}", "", exp(-0.4)),
        ("{Term,Zero Rate (semi-annual);10,0.04}", "", pow(1.02, -20.0)),
        ("{Term,Swap Rate (quarterly);10,0.04}", "", pow(1.01, -40.0)),
        ("{Term,Rate (quarterly);10,0.04}", "instrument=par", pow(1.01, -40.0)),
        ("{term,rate,instrument;5,0.04,annual;10,0.04,Annual}", "", pow(1.04, -10.0)),
        ("{term,rate,instrument,coupons_per_year;10Y,4%,par,2}", "", pow(1.02, -20.0)),
        ("{date,1y_annual,10y_annual;2020-01,0.1,0.1;2020-02,0.04,0.04}", "", pow(1.04, -10.0)),
    ] {
        assert_near(discount(&table.into(), options, 10.0), expected, 1e-12);
    }
    for (table, options, words) in [
        ("{term,par_rate;10,0.04}", "instrument=zero", "headed as par"),
        ("{term,Zero Rate (simple);10,0.04}", "", "instrument=annual"),
        ("{term,Rate (quarterly);10,0.04}", "instrument=zero", "4 times a year"),
        ("{term,rate,instrument;1,0.04,zero;10,0.04,par}", "", "ignore=instrument"),
        ("{date,1y,10y;2020-01,0.1,0.1;2020-02,0.04,0.04}", "", "instrument=zero"),
        ("sample:par_swaps", "coupons_per_year=2", "states 1 coupons"),
    ] {
        assert_refused(attempt!("yield_curve", table, 10, options), ErrorKind::Data, &[words]);
    }
}

#[test]
fn discount_factors_win_over_the_rates_beside_them() {
    assert_near(discount(&file("zero_beside_discount.csv"), "", 10.0), 0.672109, 1e-12);
    let own = call!("smith_wilson", "sample:par_swaps", "1:60", 0.033);
    for options in ["", "instrument=annual"] {
        assert_near(discount(&own, options, 60.0), column(&own, "discount")[59], 1e-14);
    }
    let again = call!("yield_curve", call!("yield_curve", own, "1:60"), 60);
    assert_near(column(&again, "rate")[0], column(&own, "rate")[59], 1e-15);
}

#[test]
fn rates_that_were_changed_beside_their_discount_factors_are_refused() {
    let stressed = Table::from("{term,rate,discount,forward_rate;1,0.04,0.970446,0.03;10,0.04,0.740818,0.03}");
    let message = refusal!("yield_curve", stressed, 10);
    assert_near(discount(&stressed, &remedy(&message, "ignore=rate"), 10.0), 0.740818, 1e-12);
    let options = format!("{};instrument=zero", remedy(&message, "ignore=discount"));
    assert_near(discount(&stressed, &options, 10.0), exp(-0.4), 1e-12);
}

#[test]
fn a_unit_in_the_heading_of_the_terms_is_used_or_refused() {
    let rates = column(&call!("yield_curve", file("term_in_months.csv"), "1,10", "instrument=zero"), "rate");
    assert_near(rates[0], 0.03184, 1e-15);
    assert_near(rates[1], 0.03973, 1e-15);
    for unknown in ["Term (Monate)", "Term (business days)"] {
        assert_refused(
            attempt!("yield_curve", format!("{{{unknown},zero_rate;3,0.03}}"), 1),
            ErrorKind::Data,
            &["term (months)"],
        );
    }
    let fixed = "fix.a=0.1;fix.sigma=0.006;fix.sigma_cpi=0.01;fix.rho=0";
    let inflation = call!("fit", "{Term (months),Rate (%);12,2.1;10Y,2.4}", "jarrow-yildirim", fixed);
    assert_near(entry(&inflation, "swap.1"), 0.021, 1e-15);
    assert_near(entry(&inflation, "swap.10"), 0.024, 1e-15);
    assert_refused(
        attempt!("fit", "{term,rate,real;1,0.02,0.01}", "jarrow-yildirim", fixed),
        ErrorKind::Data,
        &["ignore=real"],
    );
}

#[test]
fn advice_on_reading_a_curve_argument_says_where_it_applies() {
    let gappy = "{term,zero_rate;1,0.02;5,;10,0.04}";
    let option = remedy(&refusal!("model", RATES, "", gappy), "curve.gaps=skip");
    assert_eq!(entry(&call!("model", RATES, "", gappy, option), "curve.10"), 0.04);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn terms_in_any_unit_give_the_same_curve(unit in 0..7usize, short in 0.0..0.1f64, long in 0.0..0.1f64) {
        let (heading, per_year) = [
            ("Term (years)", 1), ("Tenor (M)", 12), ("maturity_in_months", 12), ("months", 12), ("Term [weeks]", 52), ("days", 365),
            ("Days to maturity", 365),
        ][unit];
        let table = format!("{{{heading},zero_rate;{per_year},{short};3Y,{long};{},{long}}}", 10 * per_year);
        let plain = format!("{{term,zero_rate;1,{short};3,{long};10,{long}}}");
        prop_assert_eq!(call!("yield_curve", table, "0.5,2,7"), call!("yield_curve", plain, "0.5,2,7"));
    }
}
