//! Each remedy that the reader offers is followed, and must give the right numbers.

use super::{file, lines, result_of};
use crate::support::*;

/// A file, the options that it is refused with, and each remedy with the lines that the function then gives.
type Case = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

/// The cases for `tidy`.
const TIDIED: &[Case] = &[
    (
        "date,x / 01/02/2020,1 / 02/02/2020,2",
        "",
        &[
            ("date_order=day_first", "2020-02-01,1 / 2020-02-02,2"),
            ("date_order=month_first", "2020-01-02,1 / 2020-02-02,2"),
        ],
    ),
    ("date,x / 2020-01,1 / 2020-01,2 / 2020-02,3", "", &[("column.date=none", "1,1 / 2,2 / 3,3")]),
    ("month,x / Tammikuu 2020,1 / Helmikuu 2020,2", "", &[("column.date=none", "1,1 / 2,2")]),
    (
        "year;x / 2000;1.234 / 2001;1.250",
        "",
        &[("decimal=point", "2000,1.234 / 2001,1.25"), ("decimal=comma", "2000,1234 / 2001,1250")],
    ),
    (
        "year,x / 2000,1 / 2001,-999 / 2002,2",
        "",
        &[("missing=-999", "2000,1 / 2001,#N/A / 2002,2"), ("missing=none", "2000,1 / 2001,-999 / 2002,2")],
    ),
    (
        "date,x / 2020-03-04 10:00,1 / 2020-03-04 11:00,2 / 2020-03-04 12:00,3 / 2020-03-05 10:00,4",
        "",
        &[("frequency=daily", "2020-03-04,3 / 2020-03-05,4")],
    ),
    (
        "year,id,x / 2000,a,1 / 2001,a,2 / 2000,b,3 / 2001,b,4",
        "",
        &[("where.id=a", "2000,1 / 2001,2"), ("spread_by=id", "2000,1,3 / 2001,2,4")],
    ),
    ("year,Q3,Q4,Q1,Q2 / 2000,1,2,3,4 / 2001,5,6,7,8", "", &[("orientation=down", "2000,1,2,3,4 / 2001,5,6,7,8")]),
    (
        "month,r / 2020-01,0.1 / 2020-02,-0.2 / 2020-03,0.25",
        "frequency=quarterly",
        &[
            ("input=simple_returns", "2020-03,0.1"),
            ("input=log_returns", "2020-03,0.15"),
            ("input=prices", "2020-03,0.25"),
        ],
    ),
    (
        "month,simple_return / 2020-01,10 / 2020-02,-20 / 2020-03,25",
        "frequency=quarterly",
        &[("units=percent", "2020-03,0.1")],
    ),
    (
        "month,x / 2020-01,1 / 2020-02, / 2020-04,3",
        "gaps=hold",
        &[("frequency=monthly", "2020-01,1 / 2020-02,1 / 2020-03,1 / 2020-04,3")],
    ),
    ("year,D / 2000,1 / 2001,2", "dividends=annual_rate", &[("column.dividend=D", "2000,1 / 2001,2")]),
];

/// The cases for `log_returns`. ln 2 is 0.6931471806.
const RETURNS: &[Case] = &[
    ("x / 1 / 2 / 4", "", &[("input=prices", "2,0.6931471806 / 3,0.6931471806")]),
    (
        "total_return / 1 / -0.5",
        "units=decimal",
        &[("input=simple_returns", "1,0.6931471806 / 2,-0.6931471806"), ("input=log_returns", "1,1 / 2,-0.5")],
    ),
    ("simple_return / 100 / -50", "", &[("units=percent", "1,0.6931471806 / 2,-0.6931471806")]),
    (
        "year,tbill / 2000,100 / 2001,300 / 2002,100",
        "units=percent",
        &[("input=simple_returns", "2000,0.6931471806 / 2001,1.3862943611 / 2002,0.6931471806")],
    ),
    ("year,close / 2000,1 / 2001, / 2002,2", "", &[("gaps=skip", "2002,0.6931471806")]),
    ("year,close / 2000,1 / 2001,2 / 2003,4", "", &[("gaps=skip", "2001,0.6931471806 / 2003,0.6931471806")]),
    ("0.1,0.3 / -0.2,-0.4 / 0.1,0.2", "input=log_returns;units=decimal", &[("cells=B:B", "1,0.3 / 2,-0.4 / 3,0.2")]),
];

/// Remedies that name an option and leave its value to the user: the file, the options, the words, and the rest.
const OPEN: &[(&str, &str, &str, &str, &str)] = &[
    ("year,a,b / 2000,0.1,0.2", "", "option column", "column=b", "2000,0.2"),
    ("year,a,a / 2000,0.1,0.2", "column=a", "option columns", "columns=a,b;column=b", "2000,0.2"),
    (
        "x,p,q,r / year,a,a,b,c,d,e / 2000,0.1,0.2,1,1,1,1",
        "column=a",
        "header_rows",
        "header_rows=1:2;column=q_a",
        "2000,0.2",
    ),
    ("0.1,0.2 / 0.3,-0.4", "column=b", "option columns", "columns=a,b;column=b", "1,0.2 / 2,-0.4"),
    ("a,b / 2000,0.1,0.2", "", "option columns", "columns=year,a,b;column=b", "2000,0.2"),
    ("r / 0.1 / tbc / -0.2", "gaps=skip", "option missing", "missing=tbc;gaps=skip", "1,0.1 / 2,-0.2"),
    ("year,r / 2000,0.1 / 2001,-0.2 / 2003,0.3", "", "from or to", "to=2001", "2000,0.1 / 2001,-0.2"),
    ("date,r / 2000,0.1 / 2001-01,0.2 / 2001-02,-0.3", "", "option cells", "cells=3:4", "2001-01,0.2 / 2001-02,-0.3"),
    (
        "month,a,,month,b / 2020-01,1,,2021-01,0.5",
        "column=b",
        "option cells",
        "cells=D:E;orientation=down",
        "2021-01,0.5",
    ),
    ("year,id,r / 2000,a,0.1 / 2000,b,0.2", "where.id=c", "use \"a\" or \"b\"", "where.id=b", "2000,0.2"),
    ("year,a,b,r / 2000,x,p,0.1 / 2000,x,q,0.2", "spread_by=a", "to spread_by", "spread_by=a,b;column=x_q", "2000,0.2"),
    ("r / 50 / 60", "input=log_prices", "input=prices", "input=prices", "2,0.1823215568"),
];

#[track_caller]
fn body(function: &str, text: &str, options: &str) -> String {
    let all = lines(&result_of(function, text, options));
    let (_header, rows) = all.split_once(" / ").unwrap();
    rows.into()
}

#[test]
fn options_that_a_refusal_spells_out_work() {
    for (function, cases) in [("tidy", TIDIED), ("log_returns", RETURNS)] {
        for (text, options, remedies) in cases {
            let Err(error) = attempt!(function, file(text), **options) else { panic!("{text} should be refused") };
            for (remedy, expected) in *remedies {
                assert_mentions(&error.to_string(), &[remedy]);
                assert_eq!(body(function, text, &format!("{options};{remedy}")), *expected, "{text} with {remedy}");
            }
        }
    }
}

#[test]
fn options_that_a_refusal_names_work() {
    for (text, options, words, remedy, expected) in OPEN {
        let reading = if options.contains("input=") { "" } else { "input=log_returns;units=decimal" };
        assert_mentions(&refusal!("log_returns", file(text), format!("{reading};{options}")), &[words]);
        assert_eq!(body("log_returns", text, &format!("{reading};{remedy}")), *expected, "{text} with {remedy}");
    }
}

#[test]
fn advice_on_frequencies_works() {
    let changes = super::saved("rate_changes.csv");
    assert_mentions(&refusal!("fit", changes, "wilkie", "column.long_rate=rate"), &["when it changes", "annual"]);
    let held = file("date,x / 2020-03-04,1 / 2020-05-06,2");
    assert_mentions(&refusal!("tidy", held, "gaps=hold;frequency=annual"), &["with to"]);
    assert_eq!(lines(&call!("tidy", held, "gaps=hold;frequency=annual;to=2020")), "date,x / 2020-12,2");
    let fortnights: String =
        (1..=9).flat_map(|m| [1, 15].map(|d| format!(" / 2020-0{m}-{d:02},{}", 50 + m * d % 7))).collect();
    let prices = file(&format!("date,close{fortnights}"));
    assert_mentions(&refusal!("fit", prices, "iln"), &["periods_per_year"]);
    assert_eq!(entry(&call!("fit", prices, "iln", "periods_per_year=24"), "periods_per_year"), 24.0);
}

#[test]
fn declared_simple_returns_reach_every_reader_as_logarithms() {
    let rate =
        |month: usize| 0.004 + 0.006 * libm::sin((month * month) as f64) + 0.002 * libm::sin(month as f64 / 30.0);
    let rows: String = (0..360).map(|at| format!(" / {}-{:02},{}", 1980 + at / 12, at % 12 + 1, rate(at))).collect();
    let monthly = file(&format!("month,inflation{rows}"));
    assert_mentions(&refusal!("fit", monthly, "wilkie"), &["frequency=annual"]);
    assert_mentions(&refusal!("fit", monthly, "wilkie", "frequency=annual"), &["input=simple_returns"]);
    let forces: Vec<f64> =
        (0..30).map(|year| (0..12).map(|month| libm::log1p(rate(12 * year + month))).sum()).collect();
    let simple: Vec<f64> = forces.iter().map(|&force| libm::expm1(force)).collect();
    let expected = entry(&call!("fit", table_of(&[("inflation", &forces)]), "wilkie"), "mu_q");
    for fit in [
        call!("fit", monthly, "wilkie", "frequency=annual;column=inflation;input=simple_returns"),
        call!("fit", table_of(&[("inflation", &simple)]), "wilkie", "input=simple_returns"),
        call!("fit", table_of(&[("simple_return", &simple)]), "wilkie", "column.inflation=simple_return"),
    ] {
        assert_near(entry(&fit, "mu_q"), expected, 1e-14);
    }
    let level = |name: &str, values: &[f64]| entry(&call!("fit", table_of(&[(name, values)]), "dlm"), "loglik");
    assert_near(level("simple_return", &simple), level("log_return", &forces), 1e-10);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn compounded_inflation_gives_the_mean_of_its_force() {
    let options = "frequency=annual;month=6;from=1954;column=inflation;input=simple_returns";
    assert_near(entry(&call!("fit", data("us_monthly.csv"), "wilkie", options), "mu_q"), 0.03885, 5e-6);
}
