//! Several files joined on their dates.

use super::{file, lines};
use crate::support::*;
use esgkit::ErrorKind;

#[test]
fn months_match_whichever_day_stands_for_them() {
    let fred = file("DATE,CPI / 2020-01-01,100 / 2020-02-01,101 / 2020-03-01,102");
    let exchange = file("Date;Close / 30.04.2020;7,5 / 31.03.2020;6,5 / 28.02.2020;5,5");
    let bank = file("month,Rate (%) / Feb 2020,4 / Mar 2020,5");
    let all = "date,cpi,close,rate / 2020-01,100,#N/A,#N/A / 2020-02,101,5.5,0.04 / 2020-03,102,6.5,0.05 / \
               2020-04,#N/A,7.5,#N/A";
    assert_eq!(lines(&call!("join", fred, exchange, "", bank)), all);
    let shared = call!("join", fred, exchange, "keep=shared;names=prices,Share Price");
    assert_eq!(lines(&shared), "date,prices,share_price / 2020-02,101,5.5 / 2020-03,102,6.5");
    let quarters = call!("join", file("date,a / 2020-01-01,1 / 2020-04-01,2"), file("date,a / 2020Q1,3 / 2020Q2,4"));
    assert_eq!(lines(&quarters), "date,a_1,a_2 / 2020-03,1,3 / 2020-06,2,4");
}

#[test]
fn a_joined_series_is_read_as_it_was_alone() {
    assert_mentions(&refusal!("join", "sample:sp500", "sample:us_market"), &["first is daily", "frequency=monthly"]);
    let joined = call!("join", "sample:sp500", "sample:us_market", "frequency=monthly;names=sp,us");
    let fit = |data: &esgkit::Table, options: &str| call!("fit", data, "iln", options);
    assert_eq!(fit(&joined, "column=us_log_return"), fit(&"sample:us_market".into(), ""));
    assert_eq!(fit(&joined, "column=sp_close;input=prices"), fit(&"sample:sp500".into(), "frequency=monthly"));
}

#[test]
fn what_cannot_be_matched_is_refused() {
    let a = file("year,a / 2000,1 / 2001,2");
    let b = file("year,b / 2001,1 / 2002,2");
    assert_refused(attempt!("join", a, file("b / 1 / 2")), ErrorKind::Data, &["second"]);
    assert_refused(attempt!("join", a, file("year,b / 2010,1 / 2011,2")), ErrorKind::Data, &["no date"]);
    assert_refused(attempt!("join", a, b, "names=x"), ErrorKind::Argument, &["2 tables"]);
    assert_refused(attempt!("join", a, b, "names=x,x"), ErrorKind::Argument, &["\"x\""]);
    let c = file("year,c / 2002,1 / 2003,2");
    assert_mentions(&refusal!("join", a, b, "keep=shared", c), &["keep=all"]);
    assert_eq!(call!("join", a, b, "keep=all", c).rows(), 5);
    let junes = file("date,a / 2000-06,1 / 2001-06,2");
    let decembers = file("date,b / 2000-12,1 / 2001-12,2");
    assert_mentions(&refusal!("join", junes, decembers), &["different months", "as years"]);
    let returns = file("date,r / 2024-03-04,0.01 / 2024-03-05,-0.02 / 2024-03-06,0.03");
    let prices = file("date,close / 2024-03-04,1 / 2024-03-06,2");
    assert_mentions(&refusal!("join", returns, prices, "keep=shared"), &["lose 1", "keep=all"]);
    assert!(warnings!("join", returns, prices, "keep=all").is_empty());
}

#[test]
fn the_command_joins_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, value) in [("a", 1), ("b", 2), ("c", 3)] {
        std::fs::write(folder.path().join(name), format!("year,id,x\n2000,p,{value}\n2001,p,5\n2000,q,0\n2001,q,0\n"))
            .unwrap();
    }
    let words = ["join", "a", "b", "--third", "c", "--names", "a,b,c", "--where", "id=p", "--format", "csv"];
    assert_eq!(stdout(esgkit(folder.path(), &words)), "date,a,b,c\n2000,1,2,3\n2001,5,5,5\n");
}
