//! Hardy's published figures, and the exact results for the regime models.

use super::{assert_recovers, status};
use crate::scenarios::engine::RSLN3;
use crate::support::*;
use esgkit::ErrorKind;
use libm::{exp, log};
use proptest::prelude::*;

const PARAMETERS: [&str; 6] = ["mu1", "sigma1", "p12", "mu2", "sigma2", "p21"];

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn table_1_in_decimals_and_per_cent() {
    let returns = column(&data("sp500_1956_1999.csv"), "log_return");
    let per_cent: Vec<f64> = returns.iter().map(|value| 100.0 * value).collect();
    let fit = call!("fit", log_returns(&returns), "rsln2");
    assert_near(entry(&fit, "loglik"), 951.610, 5e-4);
    assert_eq!(entry(&fit, "converged"), 1.0);
    let per_cent = log_returns(&per_cent);
    let [declared, as_given] = ["units=percent", "units=decimal"].map(|units| call!("fit", per_cent, "rsln2", units));
    assert_near(entry(&as_given, "loglik") + 527.0 * log(100.0), entry(&fit, "loglik"), 1e-10);
    for (name, optimum) in PARAMETERS.into_iter().zip([0.0126, 0.0350, 0.0394, -0.0185, 0.0750, 0.378]) {
        let ours = entry(&fit, name);
        let unit = if name.starts_with('p') { 1.0 } else { 100.0 };
        assert_near(ours, optimum, if name == "p21" { 5e-4 } else { 5e-5 });
        // Her series differs a little from the public one.
        assert_near(ours / entry(&"hardy-sp500".into(), name), 1.0, 0.01);
        assert_near(entry(&declared, name), ours, 1e-12);
        assert_near(entry(&as_given, name) / unit, ours, 1e-12);
    }
    assert_mentions(&refusal!("fit", per_cent, "rsln2"), &["units=percent", "units=decimal"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn table_2() {
    let table = call!("compare", data("sp500_1956_1999.csv"));
    let loglik = |model| lookup(&table, model, "loglik");
    assert_near(loglik("iln"), 928.51, 0.005);
    assert_near(loglik("rsln2"), 951.61, 0.005);
    assert!(loglik("rsln3") >= 961.17);
    assert!(entry(&call!("fit", data("sp500_1956_1999.csv"), "rsln3"), "sigma1") > 0.01);
    assert_eq!(lookup(&table, "rsln2", "hardy_sbc"), column(&table, "hardy_sbc").into_iter().fold(0.0, f64::max));
    assert_near(lookup(&table, "rsar2", "lr_p_value"), exp(loglik("rsln2") - loglik("rsar2")), 1e-12);
    // Her series differs a little from the public one, which lowers every likelihood by 0.6 to 0.9.
    for (model, published) in
        [("ar1", 929.6), ("arch", 933.3), ("ar-arch", 933.4), ("garch", 938.9), ("ar-garch", 939.1), ("rsar2", 952.6)]
    {
        assert_near(published - loglik(model), 0.75, 0.15);
    }
}

#[test]
fn tables_3_and_4() {
    let contracts = [(1, 80), (1, 100), (1, 120), (10, 100), (10, 180), (10, 260)];
    let tables = [
        ("hardy-tse", [0.232, 3.275, 14.876, 1.800, 18.198, 50.212], [16.25, 14.79, 15.01, 15.27, 15.14, 15.18]),
        ("hardy-sp500", [0.130, 2.938, 14.563, 1.322, 16.803, 48.938], [14.67, 13.84, 13.95, 14.05, 13.99, 14.02]),
    ];
    for (model, prices, volatilities) in tables {
        for (index, (years, strike)) in contracts.into_iter().enumerate() {
            assert_near(scalar(&call!("put_price", model, 100, strike, years, 0.06)), prices[index], 5e-4);
            assert_near(
                100.0 * scalar(&call!("implied_volatility", model, 100, strike, years, 0.06)),
                volatilities[index],
                0.01,
            );
        }
    }
}

#[test]
fn the_guarantee_of_section_8() {
    let risk = call!("guarantee_risk", "hardy-tse", 100, 100, 10, 0.03);
    assert_near(lookup(&risk, "0.9", "no_cost_probability"), 0.88265, 1e-5);
    for (level, quantile, cte) in [("0.9", 5.812, 29.223), ("0.95", 25.946, 43.127), ("0.975", 40.441, 53.526)] {
        assert_near(lookup(&risk, level, "quantile"), quantile, 5e-4);
        assert_near(lookup(&risk, level, "cte"), cte, 5e-4);
    }
    let lognormal =
        call!("guarantee_risk", format!("iln;mu=0.00814;sigma={}", 0.1563 / 12f64.sqrt()), 100, 100, 10, 0.03);
    assert_near(lookup(&lognormal, "0.95", "no_cost_probability"), 0.9145, 5e-5);
    assert_near(lookup(&lognormal, "0.95", "quantile"), 12.7, 0.05);
}

#[test]
fn simulated_guarantees_agree_with_exact_ones_on_both_sides_of_the_mass_at_zero() {
    let risk = |options: &str| call!("guarantee_risk", "hardy-tse", 100, 100, 10, 0.03, "0.6,0.95", options);
    let exact = risk("");
    let simulated = risk("method=simulation;antithetic=true");
    assert_eq!(lookup(&exact, "0.6", "quantile"), 0.0);
    for level in ["0.6", "0.95"] {
        for (figure, error) in
            [("no_cost_probability", "no_cost_std_error"), ("quantile", "quantile_std_error"), ("cte", "cte_std_error")]
        {
            assert_near(
                lookup(&simulated, level, figure),
                lookup(&exact, level, figure),
                3.5 * lookup(&simulated, level, error),
            );
        }
    }
    assert!(lookup(&call!("guarantee_risk", "za-2018", 100, 300, 10, 0.01), "0.95", "cte_std_error") > 0.0);
}

#[test]
fn october_1987_and_the_out_of_sample_decade() {
    assert_near(scalar(&call!("crash_probability", "hardy-tse", 1, -0.2552)), 0.00016, 5e-6);
    assert_near(scalar(&call!("crash_probability", "hardy-tse", 527, -0.2552)), 0.08, 0.005);
    let before_1990 = "rsln2;mu1=0.0131;sigma1=0.0339;p12=0.0479;mu2=-0.0130;sigma2=0.0741;p21=0.2026";
    assert_near(scalar(&call!("rsln_cdf", before_1990, 120, 2.917)), 0.55, 0.005);
    let properties = call!("model_properties", "hardy-tse");
    assert_near(lookup(&properties, "regime2.expected_run_periods", "value"), 1.0 / 0.2101, 1e-12);
    assert_near(lookup(&properties, "regime1.long_run_probability", "value"), 0.2101 / (0.0371 + 0.2101), 1e-14);
}

#[test]
fn the_density_integrates_to_the_moments() {
    for model in ["hardy-tse", RSLN3, "iln;mu=0.01;sigma=0.05"] {
        let logs: Vec<f64> = (-500..=500).map(|step| f64::from(step) * 0.01).collect();
        let levels: Vec<f64> = logs.iter().map(|&log| exp(log)).collect();
        let density = call!("rsln_density", model, 24, levels);
        let weights: Vec<f64> =
            density.cells().iter().zip(&levels).map(|(f, x)| f.number().unwrap() * x * 0.01).collect();
        let moments = call!("rsln_moments", model, 24);
        for (name, values) in [("index", &levels), ("log_index", &logs)] {
            let mean = lookup(&moments, name, "mean");
            let deviation = lookup(&moments, name, "std_dev");
            let standard = |power: i32| {
                values
                    .iter()
                    .zip(&weights)
                    .map(|(x, w)| w * libm::pow((x - mean) / deviation, power.into()))
                    .sum::<f64>()
            };
            let expected = [1.0, 0.0, 1.0, lookup(&moments, name, "skewness"), lookup(&moments, name, "kurtosis")];
            (0..).zip(expected).for_each(|(power, expected)| assert_near(standard(power), expected, 1e-12));
        }
        let volatility = column(&call!("volatility_term_structure", model, 2), "volatility")[0];
        assert_near(volatility * 2f64.sqrt(), lookup(&moments, "log_index", "std_dev"), 1e-13);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn prices_and_quantiles_are_consistent(
        (sigma, p12, p21) in (0.04..0.15, 0.001..1.0, 0.001..1.0),
        (strike, years, rate, yield_) in (30.0..300f64, 0.01..40f64, -0.02..0.1f64, 0.0..0.05f64),
        probability in 1e-6..0.999_999f64,
    ) {
        let model = format!("hardy-tse;sigma2={sigma};p12={p12};p21={p21}");
        let value = |function: &str, spot: f64| scalar(&call!(function, model, spot, strike, years, rate, yield_));
        let parity = 100.0 * exp(-yield_ * years) - strike * exp(-rate * years);
        assert_near(value("call_price", 100.0) - value("put_price", 100.0), parity, 1e-10);
        assert_near(value("put_delta", 100.0), (value("put_price", 100.001) - value("put_price", 99.999)) / 0.002, 1e-8);
        assert_near(value("call_delta", 100.0) - value("put_delta", 100.0), exp(-yield_ * years), 1e-12);
        let steps = (12.0 * years).ceil();
        assert_near(scalar(&call!("rsln_cdf", model, steps, call!("rsln_quantile", model, steps, probability))), probability, 1e-12);
    }
}

#[test]
fn a_part_of_a_month_is_priced_exactly() {
    let implied = |model: &str, years: f64| scalar(&call!("implied_volatility", model, 100, 100, years, 0));
    assert_near(implied("hardy-tse;sigma2=0.0347", 0.3), 0.0347 * 12f64.sqrt(), 1e-12);
    assert_near(implied("hardy-tse", 1.0 - 1e-7), implied("hardy-tse", 1.0), 1e-8);
    assert_near(scalar(&call!("black_scholes_volatility", 10.4506, 100, 100, 1, 0.05, 0, "right=call")), 0.2, 1e-6);
}

#[test]
fn each_regime_model_recovers_its_parameters() {
    assert_recovers("iln;mu=0.008;sigma=0.045", 5000, "");
    assert_recovers("ar1;mu=0.008;a=0.3;sigma=0.045", 5000, "");
    assert_recovers("mixture2;mu1=0.012;sigma1=0.03;p1=0.8;mu2=-0.01;sigma2=0.08", 5000, "");
    assert_recovers("rsar2;mu1=0.01;a1=0.2;sigma1=0.03;p12=0.04;mu2=-0.02;a2=-0.3;sigma2=0.07;p21=0.2", 5000, "");
    let calm_and_middling = "mu1=0.01;sigma1=0.01;p12=0.05;p13=0.04;mu2=0.008;sigma2=0.035;p21=0.05;p23=0.04";
    assert_recovers(&format!("rsln3;{calm_and_middling};mu3=-0.03;sigma3=0.11;p31=0.06;p32=0.06"), 2500, "");
}

#[test]
fn smoothing_equals_the_enumeration_of_regime_paths() {
    let returns = [0.01, -0.12, 0.03, 0.09, -0.01, 0.02];
    let mu = [0.0123, -0.0157];
    let sigma = [0.0347, 0.0778];
    let leave = [0.0371, 0.2101];
    let joint = |path: usize, length: usize| {
        let regime = |t: usize| path >> t & 1;
        let density =
            |t: usize| exp(-0.5 * libm::pow((returns[t] - mu[regime(t)]) / sigma[regime(t)], 2.0)) / sigma[regime(t)];
        let step =
            |t: usize| if regime(t) == regime(t - 1) { 1.0 - leave[regime(t - 1)] } else { leave[regime(t - 1)] };
        leave[1 - regime(0)] * (0..length).map(density).product::<f64>() * (1..length).map(step).product::<f64>()
    };
    let wild = |t: usize, length: usize| {
        let total = |only_wild: bool| {
            (0..1 << length)
                .filter(|path| !only_wild || path >> t & 1 == 1)
                .map(|path| joint(path, length))
                .sum::<f64>()
        };
        total(true) / total(false)
    };
    let table = call!("regime_probabilities", "hardy-tse", log_returns(&returns));
    for t in 0..6 {
        assert_near(column(&table, "filtered_2")[t], wild(t, t + 1), 1e-13);
        assert_near(column(&table, "smoothed_2")[t], wild(t, 6), 1e-13);
    }
}

#[test]
fn forecasts_start_from_the_regime_at_the_end_of_the_data() {
    let fit = call!("fit", "sample:us_market", "rsln2", "to=2008-10");
    let calm = entry(&fit, "state.p1");
    let p12 = entry(&fit, "p12");
    let p21 = entry(&fit, "p21");
    assert!(calm < 0.01);
    assert_near(
        lookup(&call!("sojourn", fit, 1, "start=data"), "1", "regime_1"),
        calm * (1.0 - p12) + (1.0 - calm) * p21,
        1e-12,
    );
    assert_refused(attempt!("rsln_cdf", "hardy-tse", 12, 1, "start=data"), ErrorKind::Model, &["start=data"]);
}

#[test]
#[ignore = "slow"]
fn a_crash_is_survived_and_a_collapse_is_reported() {
    let mut returns = returns_of("hardy-tse", 3, 400).0;
    returns[200] = log(0.05);
    assert_eq!(column(&call!("regime_probabilities", "hardy-tse", log_returns(&returns)), "filtered_2")[200], 1.0);
    for row in body(&call!("compare", returns, "", "input=log_returns;periods_per_year=12")) {
        // A fit that collapses onto the crash has failed, and so has no figures.
        assert_eq!(row[3].number().is_some(), row[8].to_string().starts_with("converged"), "{row:?}");
        assert!(!row[8].to_string().starts_with("not fitted"), "{row:?}");
    }
    // Stale prices: most returns are exactly zero.
    returns.iter_mut().enumerate().filter(|(t, _)| t % 3 > 0 || *t == 200).for_each(|(_, value)| *value = 0.0);
    assert_mentions(&status(&call!("fit", log_returns(&returns), "mixture2")), &["sigma1", "bound"]);
}

#[test]
fn unusable_series_are_refused_by_name() {
    let prices = column(&call!("simulate_path", "hardy-tse", 3, 0, 100), "index");
    for model in ["iln", "rsln2", "gjr"] {
        assert_refused(attempt!("fit", prices, model), ErrorKind::Data, &["input=prices"]);
        assert_refused(attempt!("fit", log_returns(&[0.01; 100]), model), ErrorKind::Data, &["constant"]);
        assert_refused(attempt!("fit", log_returns(&[0.01, -0.02, 0.03]), model), ErrorKind::Data, &["3"]);
    }
    assert_refused(attempt!("fit", "sample:us_market", "rsln2", "fix.p22=0.5"), ErrorKind::Argument, &["p22"]);
    assert_refused(attempt!("fit", "sample:us_market", "rsln2", "dist=t"), ErrorKind::Argument, &["dist"]);
}
