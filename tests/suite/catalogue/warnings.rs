//! No false alarms: ordinary use is silent, but for the few warnings that are listed here as deserved.

use crate::support::*;
use esgkit::internal::{WARNING, catalogue};

/// Asserts that the warnings are these and no others, each known by its call and some of its words.
#[track_caller]
fn assert_only(mut raised: Vec<(String, String)>, deserved: &[(&str, &str)]) {
    for (call, words) in deserved {
        let before = raised.len();
        raised.retain(|warning| !(warning.0 == *call && warning.1.contains(words)));
        assert!(raised.len() < before, "{call} no longer warns of {words}");
    }
    assert!(raised.is_empty(), "{raised:#?}");
}

#[test]
#[ignore = "slow"]
fn the_catalogues_examples_raise_none() {
    let mut raised = Vec::new();
    for function in catalogue() {
        let scratch = tempfile::tempdir().unwrap();
        let arguments = function.example(scratch.path());
        let notes = function.call(&arguments.iter().collect::<Vec<_>>()).unwrap().notes;
        raised.extend(
            notes.into_iter().filter(|note| note.starts_with(WARNING)).map(|note| (function.name.into(), note)),
        );
    }
    assert_only(raised, &[]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn ordinary_uses_of_real_data_raise_only_what_they_deserve() {
    let mut raised = Vec::new();
    let mut keep = |call: String, warnings: Vec<String>| {
        raised.extend(warnings.into_iter().map(|warning| (call.clone(), warning)))
    };
    for (file, models, options) in [
        ("sp500_1956_1999", "iln,ar1,rsln2,rsln3,garch,gjr,egarch", ""),
        ("tse_monthly", "iln,rsln2,garch", ""),
        ("us_monthly", "iln,rsln2,gjr", "column=total_return;input=simple_returns"),
        ("top40_1995_2013", "iln,rsln2,garch,gjr", ""),
        ("sp500_daily", "iln,gjr", ""),
        ("za_inflation_1960_2018", "wilkie", ""),
        ("tse_monthly", "regression,dlm", ""),
        ("dax_surface_2002", "heston,bates,ssvi", ""),
        ("market/eur_2016-02-05_swaptions_normal", "hull-white,g2", "rate=0.01"),
    ] {
        let table = data(&format!("{file}.csv"));
        models.split(',').for_each(|model| keep(format!("{model} on {file}"), warnings!("fit", table, model, options)));
    }
    for file in ["top40_1995_2013", "tse_monthly", "us_monthly"] {
        let prices = data(&format!("{file}.csv"));
        keep(format!("volatility of {file}"), warnings!("historical_volatility", prices));
        keep(format!("surface of {file}"), warnings!("bev_surface", prices, "1,5"));
    }
    assert_only(raised, &[]);
}
