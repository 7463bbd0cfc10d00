//! Policies, swaption matrices and funds survive the habits that dated series do.

use super::mixtures::save;
use super::{assert_reads, file, lines};
use crate::dice::Dice;
use crate::support::*;
use esgkit::ErrorKind;
use esgkit::internal::decode;

#[test]
fn every_habit_of_saving_gives_the_same_records() {
    let tables = [
        (
            "records",
            "id,benefit,fund,guarantee,years,fee / A-1,maturity,1250.5,1000,10,0.0125 / Max 2,death withdrawal,80.25,100,5,0.02 / 3,annuity,95,#N/A,20,0.015",
        ),
        ("records", "expiry,1y,2y,10y / 1M,0.0041,0.0042,#N/A / 6M,0.0045,#N/A,0.0061 / 1Y,0.005,0.0055,0.0066"),
        ("records", "expiry,1,2,10 / 0.25,0.41,0.42,0.3 / 1,#N/A,0.38,0.29 / 10,0.25,0.24,0.2"),
        ("records", "expiry,1,2,10 / 3M,0.41,0.42,0.3 / 1Y,#N/A,0.38,0.29 / 10Y,0.25,0.24,0.2"),
        (
            "series",
            "date,us,small,bonds / 2020-01,0.0125,-0.02,0.004 / 2020-02,-0.08,-0.095,0.011 / 2020-03,-0.13,-0.21,0.02",
        ),
    ];
    for seed in 0..500 {
        let (show, clean) = tables[seed % tables.len()];
        let rows =
            clean.split(" / ").map(|row| row.split(',').map(|text| text.replace("#N/A", "")).collect()).collect();
        let (bytes, text) = save(rows, &mut Dice(seed as u64));
        let tidy = decode::table(&bytes).and_then(|table| attempt!("tidy", table, *format!("show={show}")));
        assert_eq!(lines(&tidy.unwrap_or_else(|error| panic!("{text}\n{error}"))), clean.replace("#N/A", ""), "{text}");
    }
}

#[test]
fn records_take_their_units_and_keep_their_rows() {
    let matrix = "Normal volatilities (bp) /  / ,1Y,5Y / -,-,- / 6M,45,60 / 1Y,50,65 / Total,95,125 / Source: a broker";
    assert_reads(matrix, "show=records", ",1y,5y / 6M,0.0045,0.006 / 1Y,0.005,0.0065");
    assert_reads("Expiry \\ Tenor;1;5 / 6M;45,5%;30%", "show=records", "expiry_tenor,1,5 / 6M,0.455,0.3");
    let policies = "Policies at 2024-12-31 / id,benefit,Fee (%) / 1,death,1.5 /  / 2,maturity,2 / Total,,3.5";
    assert_reads(policies, "show=records", "id,benefit,fee / 1,death,0.015 / 2,maturity,0.02");
    assert_reads(policies, "show=records;where.benefit=maturity;column=fee", "fee / 0.02");
    let ambiguous = file("Policies /  / id;benefit;fund / 1;death;1.250");
    assert_mentions(&refusal!("tidy", ambiguous, "show=records"), &["row 4", "decimal=comma"]);
    assert_refused(attempt!("tidy", file("id,fee,Fee / 1,2,3"), "show=records"), ErrorKind::Data, &["\"fee\""]);
}
