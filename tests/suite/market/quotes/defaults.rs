//! What a model of rates or inflation does where the user says nothing.

use super::*;
use crate::economies::{G2, Set, discount, economy};
use libm::log;

const STORED: &str = include_str!("files/real_world_format_2.json");
const INFLATION: &str = "jarrow-yildirim;a=0.02;sigma=0.008;sigma_cpi=0.01;rho=0.3;swap=0.02";

/// Rates are linear in the shocks, so that two mirrored scenarios average to their exact mean.
fn mirrored(model: &str, series: &str) -> Set {
    Set::yearly(model, 2, 60, series, "antithetic=true")
}

fn mean_log(set: &Set, year: usize, series: &str) -> f64 {
    mean(&set.at(year, series).into_iter().map(log).collect::<Vec<_>>())
}

#[test]
fn real_world_rates_follow_todays_forwards_unless_a_premium_is_stated() {
    for rates in ["hull-white;a=0.02;sigma=0.008", "hull-white;a=0;sigma.2=0.012;sigma.7=0.005", G2] {
        for per_year in [1, 12] {
            let model =
                economy(rates, &[("inflation", INFLATION)], &format!("measure=real_world;periods_per_year={per_year}"));
            let set = mirrored(&model, "discount,cpi,zero.0.001");
            for year in [2, 20, 60] {
                let years = year as f64;
                assert_near(mean_log(&set, year, "discount"), log(discount(years)), 1e-11);
                assert_near(
                    mean(&set.at(year, "zero.0.001")),
                    log(discount(years) / discount(years + 0.001)) / 0.001,
                    2e-6,
                );
                assert_near(mean_log(&set, year, "cpi"), years * (log(1.02) - 0.5e-4), 1e-11);
            }
        }
    }
    let flat = "economy;measure=real_world;rates=hull-white;rates.a=0.02;rates.sigma=0.008;rates.curve=0.03";
    let ten_year_yield = |model: &str| mean(&mirrored(model, "zero.10").at(60, "zero.10"));
    // What is left is the ten-year bond's own convexity: half the variance of its log price, over its term.
    let loading = -libm::expm1(-0.2) / 0.02;
    let variance = 0.008 * 0.008 * -libm::expm1(-2.4) / 0.04;
    assert_near(ten_year_yield(flat), 0.03 + 0.5 * loading * loading * variance / 10.0, 1e-12);
    // A premium of 0 is the risk-neutral drift, which carries the yield to 7.1%.
    let drift = 0.5 * libm::pow(0.008 * -libm::expm1(-1.2) / 0.02, 2.0);
    let risk_neutral = 0.03 + (0.5 * loading * variance + drift) * loading / 10.0;
    assert_near(ten_year_yield(&format!("{flat};rates.term_premium=0")), risk_neutral, 1e-12);
}

#[test]
fn a_stored_real_world_economy_keeps_its_scenarios() {
    let rewritten = call!("model_json", STORED);
    for model in [STORED.into(), rewritten] {
        let path = call!("simulate_path", model, 1, 1, 40, "series=discount,zero.10,cpi");
        let last = ["discount", "zero.10", "cpi"].map(|series| lookup(&path, "40", series));
        assert_eq!(last, [0.16517639319754232, 0.058194292946074144, 2.1816793355053217]);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_short_end_of_g2_stays_within_twice_the_nearest_quote() {
    for (date, quote) in [("2025-02-10", "normal"), ("2012-11-14", "lognormal")] {
        let quotes = data(&format!("market/eur_{date}_swaptions_{quote}.csv"));
        let curve = data(&format!("market/eur_{date}_discount.csv"));
        let [one, two] =
            ["hull-white", "g2"].map(|name| call!("fit", quotes, name, format!("quote={quote};strict=true"), curve));
        let nearest = entry(&two, "quote.0.08333333333x1");
        for expiry in [0.001, 1.0 / 12.0] {
            let month = scalar(&call!("swaption_price", two, expiry, 1.0 / 12.0, 0, "relative=true;quote=normal"));
            assert!(0.5 * nearest < month && month < 2.0 * nearest, "{month} against {nearest} on {date}");
        }
        assert!(entry(&two, "converged") == 1.0 && entry(&two, "rmse") < entry(&one, "rmse"));
    }
}

#[test]
fn inflation_is_not_fitted_with_invented_volatilities() {
    let message = refusal!("fit", "sample:inflation_swaps", "jarrow-yildirim", "fix.a=0.2");
    assert_mentions(&message, &["sigma, sigma_cpi and rho"]);
    let options = format!("fix.a=0.2;{}", remedy(&message, "fix.sigma="));
    assert_eq!(warnings!("fit", "sample:inflation_swaps", "jarrow-yildirim", options), [""; 0]);
    assert_refused(
        attempt!("fit", "sample:inflation_swaps", "jarrow-yildirim", options, FLAT),
        ErrorKind::Argument,
        &["curve"],
    );
}
