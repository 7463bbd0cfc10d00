//! Payments well beyond a curve's last quote.

use super::*;
use crate::economies::{G2, LMM};

const SHORT: &str = "{term,zero_rate;1,0.08;15,0.1}";

#[test]
fn a_price_well_beyond_the_curve_needs_the_users_choice() {
    let model = call!("economy", "model=sample:economy", "", SHORT);
    // The last forward rate of the short curve, continued by hand.
    let longer = format!("{{term,zero_rate;1,0.08;15,0.1;43,{}}}", (1.5 + 2.0 * 1.42) / 43.0);
    let longer = call!("economy", "model=sample:economy", "", longer);
    let prices: [fn(&Table) -> esgkit::Result<Table>; 5] = [
        |model| attempt!("swaption_price", model, 20, 10, 0.1),
        |model| attempt!("cap_price", model, 20, 10, 0.1, "resets_per_year=2"),
        |model| attempt!("bond_option_price", model, 20, 10, 0.4),
        |model| attempt!("contract_prices", model, "{contract,fund,expiry;put,shares,30}"),
        |model| attempt!("contract_prices", model, "{contract,expiry;zero_yield,30}"),
    ];
    for price in prices {
        let message = price(&model).unwrap_err().to_string();
        assert_mentions(&message, &["30 years", "smith_wilson"]);
        let chosen = price(&call!("model", model, remedy(&message, "rates.extrapolate_from=15"))).unwrap();
        for (found, expected) in chosen.cells().iter().zip(price(&longer).unwrap().cells()) {
            assert_near(found.number().unwrap_or(0.0), expected.number().unwrap_or(0.0), 1e-11);
        }
    }
    call!("swaption_price", model, 10, 10, 0.1);
    call!("swaption_price", format!("{RATES};curve=0.03"), 50, 50, 0.03);
}

#[test]
fn a_calibration_keeps_the_choice_and_a_shorter_curve_does_not() {
    let option = remedy(&refusal!("fit", "sample:swaptions", "hull-white", "", SHORT), "extrapolate_from=15");
    let model = call!("fit", "sample:swaptions", "hull-white", option, SHORT);
    call!("swaption_price", call!("model_json", model), 30, 30, 0.1);
    let shorter = call!("model", model, "curve=1:0.08,10:0.1");
    assert_refused(attempt!("swaption_price", shorter, 30, 30, 0.1), ErrorKind::Model, &["extrapolate_from=10"]);
    assert_refused(
        attempt!("model", RATES, "", SHORT, "extrapolate_from=10"),
        ErrorKind::Argument,
        &["extrapolate_from=15"],
    );
    call!("swaption_price", call!("model", RATES, "", SHORT, option), 30, 30, 0.1);
    let option = remedy(&refusal!("swaption_quote", SHORT, 20, 10, 0.1, 0.01), "extrapolate_from=15");
    call!("swaption_quote", SHORT, 20, 10, 0.1, 0.01, option);
}

#[test]
fn a_curves_reach_cannot_be_negative() {
    for rates in [RATES, G2, LMM] {
        let model = |reach: i32| attempt!("model", format!("{rates};curve=0.02;curve_reach={reach}"));
        assert_refused(model(-1), ErrorKind::Model, &["curve_reach"]);
        model(0).unwrap();
    }
}
