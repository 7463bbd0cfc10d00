//! The kind, the unit and the layout of swaption volatilities.

use super::*;

fn fitted(quotes: &Table, options: &str) -> Table {
    call!("fit", quotes, "hull-white", options, FLAT)
}

fn refused(quotes: &str, options: &str) -> String {
    refusal!("fit", quotes, "hull-white", options, FLAT)
}

#[test]
fn black_volatilities_in_per_cent_are_refused_until_their_kind_is_stated() {
    let percent = "{expiry,2,10;1,31,27;5,29,24}";
    let expected = entry(&fitted(&"{expiry,2,10;1,0.31,0.27;5,0.29,0.24}".into(), "quote=lognormal"), "sigma");
    for (quotes, options) in [
        (percent, remedy(&refused(percent, ""), "quote=lognormal").as_str()),
        ("{Black vol (%),2,10;1,31,27;5,29,24}", ""),
        ("{expiry,2,10;1,31%,27%;5,29%,24%}", "quote=lognormal"),
        ("{expiry,tenor,Lognormal vol (%);1,2,31;1,10,27;5,2,29;5,10,24}", ""),
        (
            "{expiry,tenor,volatility,quote;1,2,0.31,lognormal;1,10,0.27,lognormal;5,2,0.29,lognormal;5,10,0.24,lognormal}",
            "",
        ),
    ] {
        assert_near(entry(&fitted(&quotes.into(), options), "sigma"), expected, 1e-13);
    }
    // At the money, Black's volatility times the forward rate is nearly the normal one.
    assert_near(entry(&fitted(&percent.into(), "quote=lognormal"), "quote.1x2"), 0.31 * libm::expm1(0.03), 5e-5);
}

#[test]
fn values_with_two_readings_are_refused() {
    for (quotes, options, words) in [
        ("{expiry,2,10;1,0.31,0.27}", "", "quote=lognormal"),
        ("{expiry,2,10;1,31%,27%}", "", "quote=lognormal"),
        ("{expiry,2,10;1,0.9,0.8}", "quote=normal", "units=percent"),
        ("{expiry,2,10;1,4.5,12}", "quote=normal", "units=basis_points"),
        ("{expiry,2,10;1,0.31,27}", "quote=lognormal", "units=decimal"),
        ("{expiry,2,10;1,0.009,0.008}", "quote=lognormal", "units=decimal"),
        ("{Normal vol,2,10;1,90,80}", "quote=lognormal", "both normal and lognormal"),
        ("{expiry,tenor,shifted_black_vol;1,2,0.2;1,10,0.15}", "", "shift="),
    ] {
        assert_mentions(&refused(quotes, options), &[words]);
    }
}

#[test]
fn a_stated_unit_is_used() {
    for (quotes, options) in [
        ("{expiry,2,10;1,0.9,0.8}", "quote=normal;units=percent"),
        ("{expiry,2,10;1,90,80}", "units=basis_points"),
        ("{Expiry (bp),2,10;1,90,80}", ""),
        ("{expiry,tenor,Normal vol (bp);1,2,90;1,10,80}", ""),
        ("{expiry (months),tenor,volatility;12,2,0.009;12,10,0.008}", ""),
        ("{Expiry (months),2Y,10Y;12,0.009,0.008}", ""),
        ("{90,80;85,75}", "expiries=1,2;tenors=2,10;units=basis_points"),
    ] {
        assert_near(entry(&fitted(&quotes.into(), options), "quote.1x10"), 0.008, 1e-15);
    }
    assert_mentions(&refused("{Expiry (months),24,120;12,0.009,0.008}", ""), &["labels"]);
}

#[test]
fn a_matrix_is_read_the_way_that_it_runs() {
    assert_eq!(fitted(&file("swaptions_tenor_expiry.csv"), ""), fitted(&"sample:swaptions".into(), ""));
    assert_near(entry(&fitted(&file("matrix_corner_tenor.csv"), "quote=normal"), "a"), 0.039220, 5e-7);
    for (corner, expiries_run_down) in [
        ("Expiry / Tenor", true),
        ("Option Tenor \\ Swap Tenor", true),
        ("Term \\ Tenor", true),
        ("Swap \\ Option", false),
        ("Tenor \\ Maturity", false),
    ] {
        let model = fitted(&format!("{{{corner},2Y,10Y;1Y,0.009,0.008}}").into(), "");
        assert_near(entry(&model, if expiries_run_down { "quote.1x10" } else { "quote.10x1" }), 0.008, 1e-15);
    }
    assert_near(entry(&fitted(&"{Tenor,6M,10Y;1Y,0.009,0.008}".into(), ""), "quote.10x1"), 0.008, 1e-15);
}

#[test]
fn a_matrix_that_may_run_either_way_is_refused() {
    for quotes in ["{Tenor,2Y,10Y;1Y,0.009,0.008}", "{Expiry,3M,10Y;1Y,0.009,0.008}"] {
        let message = refused(quotes, "");
        for (start, name) in [("matrix_rows=expiries", "quote.1x10"), ("matrix_rows=tenors", "quote.10x1")] {
            assert_near(entry(&fitted(&quotes.into(), &remedy(&message, start)), name), 0.008, 1e-15);
        }
    }
    assert_mentions(&refused("{Expiry / Tenor,2Y,10Y;1Y,0.009,0.008}", "matrix_rows=tenors"), &["other way"]);
}

#[test]
fn strikes_and_other_columns_are_not_dropped() {
    let struck = call!("fit", file("swaption_strikes.csv"), "hull-white", "quote=lognormal;fix.a=0.03", FLAT);
    assert_eq!(entry(&struck, "n") as usize, body(&file("swaption_strikes.csv")).count());
    let plain = fitted(&"{expiry,tenor,vol;1,2,0.009;1,10,0.008}".into(), "");
    assert_eq!(fitted(&"{expiry,tenor,strike,vol;1,2,ATM,0.009;1,10,ATM,0.008}".into(), ""), plain);
    assert_eq!(fitted(&"{expiry,tenor,offset,vol;1,2,0,0.009;1,10,0,0.008}".into(), ""), plain);
    let quotes = "{source,expiry,2,10,mean;x,1,0.009,0.008,0.0085}";
    assert_eq!(fitted(&quotes.into(), &remedy(&refused(quotes, ""), "ignore=")), plain);
    let weights = "{expiry,2,10;1,1,}";
    assert_refused(
        attempt!("fit", "{expiry,2,10;1,0.009,0.008}", "hull-white", "", FLAT, weights),
        ErrorKind::Data,
        &["tenor 10", "give 0"],
    );
}
