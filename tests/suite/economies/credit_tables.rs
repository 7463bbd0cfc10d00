//! Transition matrices and spreads as users lay them out.

use crate::support::*;
use esgkit::{ErrorKind, Table};

const MODEL: &str = "jlt;recovery=0.4;premium=2;speed=0.1;mean=2;sigma=0.5";
const MATRIX: &str = "{from,A+,A,A-,D;A+,0.9,0.08,0.015,0.005;A,0.05,0.85,0.09,0.01;A-,0,0.1,0.86,0.04}";

#[test]
fn every_layout_of_a_matrix_gives_the_same_model() {
    let properties =
        |matrix: &str, options: &str| call!("model_properties", call!("model", MODEL, "", "", options, matrix));
    let clean = properties(MATRIX, "");
    assert!(lookup(&clean, "generator.a_plus.a_minus", "value") > 0.0);
    for (matrix, options) in [
        ("{,A+,A,A-,Default;A+,90%,8%,1.5%,0.5%;A,5%,85%,9%,1%;A-,,10%,86%,4%;Default,,,,100%}", ""),
        ("{Rating,D,A-,A,A+;A+,0.5,1.5,8,90;A,1,9,85,5;A-,4,86,10,0}", "transitions.units=percent"),
        ("{From/To,A+,A,A-,D,NR;A+,0.81,0.072,0.0135,0.0045,0.1;A,0.05,0.85,0.09,0.01,0;A-,0,0.05,0.43,0.02,0.5}", ""),
        (
            "{from,to,probability;A+,A+,0.9;A+,A,0.08;A+,A-,0.015;A+,D,0.005;A,A+,0.05;A,A,0.85;A,A-,0.09;A,D,0.01;A-,A,0.1;A-,A-,0.86;A-,D,0.04}",
            "",
        ),
    ] {
        assert_all_near(&column(&properties(matrix, options), "value"), &column(&clean, "value"), 1e-13);
    }
    let transposed = "{from,A,B,D;A,0.9,0.1,0;B,0.09,0.8,0;D,0.01,0.1,1}";
    assert_refused(attempt!("model", MODEL, "", "", "", transposed), ErrorKind::Model, &["leaves d"]);
    assert_refused(
        attempt!("model", MODEL, "", "", "", "{from,A,D;A,99,1}"),
        ErrorKind::Data,
        &["transitions.units=percent"],
    );
    assert_refused(attempt!("model", "hardy-tse", "", "", "", MATRIX), ErrorKind::Argument, &["jlt"]);
}

#[test]
fn every_layout_of_spreads_gives_the_same_fit() {
    let attempt = |spreads: &str, options: &str| attempt!("fit", spreads, "jlt-1997", options, "", "", MATRIX);
    let estimates = |fit: Table| ["premium", "mean", "rmse.a_plus", "rmse.a_minus"].map(|name| entry(&fit, name));
    let clean = estimates(attempt("{term,A+,A-;1,0.006,0.04;5,0.012,0.036}", "").unwrap());
    for (spreads, options) in [
        ("{Maturity,A- (bp),A+ (bp);5Y,360,120;12M,400,60}", ""),
        ("{term,A+,A-;1,60,400;5,120,360}", "units=basis_points"),
        ("{rating,1y,5y;A+,0.6%,1.2%;A-,4%,3.6%}", ""),
        ("{rating,1,5;A+,0.006,0.012;A-,0.04,0.036}", ""),
        ("{rating,term,spread;A-,5,0.036;A+,1,0.006;A-,1,0.04;A+,5,0.012}", ""),
        ("{sector,term,A+,A-;bank,1,0.01,0.05;other,1,0.006,0.04;other,5,0.012,0.036}", "where.sector=other"),
    ] {
        let found = estimates(attempt(spreads, options).unwrap_or_else(|error| panic!("{spreads}: {error}")));
        assert_eq!(found, clean, "{spreads}");
    }
    let stranger = "{term,A+,A-,BB;1,0.006,0.04,0.1;5,0.012,0.036,0.1}";
    let message = attempt(stranger, "").map(drop).unwrap_err().to_string();
    assert_mentions(&message, &["\"bb\""]);
    assert_all_near(&estimates(attempt(stranger, &remedy(&message, "ignore=")).unwrap()), &clean, 1e-9);
}
