//! American and Bermudan options under the regime models.

use crate::support::*;
use esgkit::ErrorKind;
use libm::exp;
use proptest::prelude::*;

const HALF_YEARLY: &str = "exercise=bermudan;exercises_per_year=2";

#[test]
fn regimes_that_are_alike_give_quantlibs_prices() {
    // QuantLib 1.44: QdFpAmericanEngine at high precision, and FdBlackScholesVanillaEngine on 1500 by 1500 points.
    let cases = [
        ([100.0, 1.0, 0.06, 0.0, 0.2], 5.79894, 5.49769),
        ([110.0, 10.0, 0.05, 0.02, 0.16], 15.14975, 14.87888),
        ([80.0, 0.5, 0.03, 0.0, 0.3], 1.24315, 1.23091),
        ([100.0, 30.0, 0.06, 0.01, 0.15], 7.2049, 6.95977),
    ];
    for ([strike, years, rate, dividend_yield, volatility], american, bermudan) in cases {
        let model = format!("hardy-tse;annual.sigma1={volatility};annual.sigma2={volatility}");
        let price =
            |options: &str| scalar(&call!("put_price", model, 100, strike, years, rate, dividend_yield, options));
        assert_near(price("exercise=american") / american, 1.0, 3e-4);
        assert_near(price(HALF_YEARLY) / bermudan, 1.0, 1e-4);
    }
    let call = call!("call_price", "iln;mu=0;annual.sigma=0.2", 100, 100, 3, 0.02, 0.06, "exercise=american");
    assert_near(scalar(&call), 9.19229, 1e-4);
}

#[test]
fn one_early_date_equals_the_integral_over_the_first_period() {
    let sigma = [0.12, 0.3];
    let leave = [0.2, 0.4];
    let model = "rsln2;periods_per_year=1;mu1=0;sigma1=0.12;p12=0.2;mu2=0;sigma2=0.3;p21=0.4";
    let scores: Vec<f64> = (-1400..=1400).map(|step| f64::from(step) * 0.005).collect();
    for first in 0..2 {
        let levels: Vec<f64> =
            scores.iter().map(|z| 100.0 * exp(0.08 + sigma[first] * (z - 0.5 * sigma[first]))).collect();
        let mut value = 0.0;
        for second in 0..2 {
            let held = call!("put_price", model, levels, 110, 1, 0.08, 0, format!("regime={}", second + 1));
            let probability = if second == first { 1.0 - leave[first] } else { leave[first] };
            for ((z, level), held) in scores.iter().zip(&levels).zip(held.cells()) {
                value += probability * held.number().unwrap().max(110.0 - level) * exp(-0.5 * z * z);
            }
        }
        let expected = value * 0.005 * exp(-0.08) / std::f64::consts::TAU.sqrt();
        let options = format!("regime={};exercise=bermudan", first + 1);
        assert_near(scalar(&call!("put_price", model, 100, 110, 2, 0.08, 0, options)), expected, 1e-3);
    }
}

#[test]
fn continuous_switching_is_the_limit_of_daily_switching() {
    let daily = "rsln2;periods_per_year=1000;mu1=0;annual.sigma1=0.12;p12=0.0005;mu2=0;annual.sigma2=0.27;p21=0.0029";
    let price = |model: &str| scalar(&call!("put_price", model, 100, 100, 2, 0.05, 0, "exercise=american"));
    assert_near(price(super::continuous::MODEL), price(daily), 5e-4);
}

#[test]
fn other_models_and_idle_options_are_refused() {
    let put = |model: &str, options: &str| attempt!("put_price", model, 100, 100, 1, 0.05, 0, options);
    assert_refused(put(super::duan::MODELS[1], "exercise=american"), ErrorKind::Unsupported, &["gjr"]);
    assert_refused(
        put("hardy-tse", "exercise=american;exercises_per_year=4"),
        ErrorKind::Argument,
        &["exercises_per_year"],
    );
    assert_refused(put("hardy-tse", "exercise=bermudan;exercises_per_year=1e9"), ErrorKind::Limit, &["steps"]);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn more_dates_are_worth_more(strike in 70.0..130f64, years in 0.1..15f64, rate in 0.0..0.1f64) {
        let value = |function: &str, spot: f64, options: &str| {
            scalar(&call!(function, crate::scenarios::engine::RSLN3, spot, strike, years, rate, 0, options))
        };
        let prices = ["", HALF_YEARLY, "exercise=american"].map(|options| value("put_price", 100.0, options));
        prop_assert!(prices.is_sorted() && prices[2] >= strike - 100.0);
        let slope = value("put_price", 100.5, HALF_YEARLY) - value("put_price", 99.5, HALF_YEARLY);
        assert_near(value("put_delta", 100.0, HALF_YEARLY), slope, 5e-4);
        // A call on an index that pays nothing is never exercised early.
        assert_near(value("call_price", 100.0, "exercise=american"), value("call_price", 100.0, ""), 1e-10);
    }
}
