//! The cascade's warnings, steps within the year, curves, mixes, residuals and market inflation.

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::ErrorKind;
use libm::{exp, log};

const LOWERED: &str = "za-2018;mu_q=0.045";
const MIXED: &str = "mix.balanced.shares=0.6;mix.balanced.bonds=0.3;mix.balanced.cash=0.1";

#[test]
fn south_africas_past_inflation_is_projected_with_a_warning() {
    for model in ["za-2018", "za-2008", "za-2018;state.inflation=0.04"] {
        assert_mentions(&warnings!("simulate_path", call!("model", model), 1, 0, 5)[0], &["section 10", "mu_q=0.045"]);
        assert!(warnings!("simulate_path", format!("{model};mu_q=0.045"), 1, 0, 500).is_empty());
        assert!(warnings!("model", model).is_empty() && warnings!("series_names", model).is_empty());
    }
    let fitted = call!("fit", "sample:cascade", "wilkie");
    for model in [fitted, "wilkie-canada".into(), "wilkie-us".into()] {
        assert_eq!(warnings!("simulate_path", model, 1, 0, 100), [""; 0]);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn a_volatile_short_rate_leaves_cash_no_mean_and_has_a_warning_whose_remedies_work() {
    let fit = |period: &str| call!("fit", data("us_annual.csv"), "wilkie", format!("long_rate_model=ar1;{period}"));
    let outcome = |model: &esgkit::Table, years: i32| {
        let funnel = call!("funnel", model, years, 0.5, format!("series=cash_total_return;every={years}"));
        (column(&funnel, "mean")[0] / column(&funnel, "p50")[0], warnings!("simulate_path", model, 1, 0, years))
    };
    let whole = fit("");
    let (ratio, warnings) = outcome(&whole, 10);
    assert!(ratio.is_nan() && warnings.len() == 1);
    assert!(matches!(outcome(&whole, 5), (ratio, early) if ratio.is_nan() && early.len() == 1));
    let calmer = call!("model", whole, remedy(&warnings[0], "sigma_b="));
    for (model, years) in [(calmer, 10), (fit("to=2007"), 10), (whole.clone(), 4)] {
        let (ratio, warnings) = outcome(&model, years);
        assert!(ratio < 1.15 && warnings.is_empty(), "{ratio} {warnings:?}");
    }
    assert!(warnings!("simulate_path", whole, 1, 0, 10, "series=cpi,share_total_return").is_empty());
}

#[test]
fn slips_in_units_leave_the_plausible_ranges() {
    let slips = [
        "mu_q=4.5",
        "sigma_q=0.22",
        "ln_mu_c=0.034",
        "long_rate_model=ar1;sigma_c=0.36",
        "sigma_r=0.3",
        "mu_y=3.5",
        "b_r=11",
    ];
    for slip in slips {
        assert_mentions(&warnings!("model", format!("za-2018;{slip}"))[0], &["outside the usual"]);
    }
    assert_mentions(&warnings!("model", "wilkie-us;median_y=4.3")[0], &["decimal"]);
    let variants = [
        "yield_model=ar1",
        "dividend_model=yield_only",
        "long_rate_model=ar1",
        "real_yield_model=both_rates",
        "real_yield_model=long_rate",
    ];
    variants.iter().for_each(|variant| assert!(warnings!("model", format!("za-2018;{variant}")).is_empty()));
}

#[test]
fn shorter_steps_leave_every_annual_value_as_it_is() {
    let curves = "series=zero.5,par.10,real_zero.3,balanced_real_return";
    let cases = [
        ("za-2018", "series=all"),
        ("za-2018", curves),
        ("za-2018;long_rate_model=ar1", "antithetic=true"),
        ("wilkie-canada;min_c=0.06", ""),
    ];
    for ((model, options), steps) in cases.into_iter().zip([12, 4, 2, 12]) {
        let annual = simulate(&Handle::new(&format!("{model};{MIXED}")), 9, 3, 35, 40, options);
        let finer = Handle::new(&format!("{model};{MIXED};periods_per_year={steps}"));
        assert!(bits(&annual) == bits(&simulate(&finer, 9, 3, 35, 40 * steps, &format!("{options};every={steps}"))));
    }
    assert_refused(attempt!("model", "za-2018;periods_per_year=2.5"), ErrorKind::Model, &["periods_per_year"]);
    assert_refused(attempt!("simulate_path", "za-2018;periods_per_year=12", 1, 0, 12_001), ErrorKind::Limit, &["1000"]);
}

#[test]
fn the_bridges_are_brownian_and_the_series_agree_with_each_other() {
    let monthly = "za-2018;periods_per_year=12";
    let values = simulate(&Handle::new(monthly), 1, 0, 40_000, 12, "series=cpi,long_rate,bond_total_return");
    let detour = |series: usize, month: usize, scale: fn(f64) -> f64, start: f64| -> Vec<f64> {
        let line = |path: &[f64]| start + month as f64 / 12.0 * (scale(path[33 + series]) - start);
        values.chunks(36).map(|path| scale(path[3 * (month - 1) + series]) - line(path)).collect()
    };
    let spring = detour(0, 3, log, 0.0);
    let autumn = detour(0, 9, log, 0.0);
    assert_near(std_dev(&spring), 0.022 * (0.25 * 0.75f64).sqrt(), 1.5e-4);
    assert_near(correlation(&spring, &autumn), 1.0 / 3.0, 0.02);
    assert_near(correlation(&spring, &nth(&values, 33, 36)), 0.0, 0.02);
    assert_near(correlation(&detour(1, 6, |rate| rate, 0.0), &detour(2, 6, log, 0.0)), -1.0, 1e-12);

    let path = call!("simulate_path", monthly, 1, 0, 60);
    let [cpi, inflation, price, yields, growth] =
        ["cpi", "inflation", "share_price", "dividend_yield", "dividend_growth"].map(|name| column(&path, name));
    for t in 12..60 {
        assert_near(log(cpi[t] / cpi[t - 12]), inflation[t], 1e-13);
        assert_near(log(price[t] * yields[t] / (price[t - 12] * yields[t - 12])), growth[t], 1e-13);
    }
}

#[test]
fn the_curves_pass_through_the_models_rates() {
    let zeros = (1..=5).map(|term| format!("zero.{term},")).collect::<String>();
    let series =
        format!("series={zeros}zero.20,par.5,real_zero.2,real_zero.20,short_rate,long_rate,real_yield,inflation");
    let path = call!("simulate_path", LOWERED, 2, 0, 20, series);
    for t in 0..20 {
        let at = |name: &str| column(&path, name)[t];
        for (curve, rate) in [("zero.1", "short_rate"), ("zero.20", "long_rate"), ("real_zero.20", "real_yield")] {
            assert_near(at(curve), at(rate), 1e-16);
        }
        let price = |term: i32| exp(-f64::from(term) * at(&format!("zero.{term}")));
        assert_near(at("par.5") * (1..=5).map(price).sum::<f64>() + price(5), 1.0, 1e-14);
        let expected = |years: i32| {
            (1..=years).map(|year| libm::pow(0.8433, year.into())).sum::<f64>() / f64::from(years)
                * (at("inflation") - 0.045)
        };
        let break_even = |term: i32| at(&format!("zero.{term}")) - at(&format!("real_zero.{term}"));
        assert_near(break_even(2) - break_even(20), expected(2) - expected(20), 1e-15);
    }
    assert_refused(
        attempt!("simulate_path", "wilkie-us", 1, 0, 1, "series=zero.5"),
        ErrorKind::Argument,
        &["short rate"],
    );
    assert_refused(
        attempt!("simulate_path", "za-2008", 1, 0, 1, "series=real_zero.5"),
        ErrorKind::Argument,
        &["real yield"],
    );
}

#[test]
fn a_mix_earns_its_assets_weighted_returns() {
    let path = call!("simulate_path", format!("{LOWERED};{MIXED}"), 1, 0, 30);
    for t in 1..30 {
        let growth = |name: &str| {
            column(&path, &format!("{name}_total_return"))[t] / column(&path, &format!("{name}_total_return"))[t - 1]
        };
        assert_near(growth("balanced"), 0.6 * growth("share") + 0.3 * growth("bond") + 0.1 * growth("cash"), 1e-14);
        assert_near(
            column(&path, "balanced_real_return")[t] * column(&path, "cpi")[t]
                / column(&path, "balanced_total_return")[t],
            1.0,
            1e-14,
        );
    }
    for (model, cause) in [
        ("za-2018;mix.a.shares=60", "60"),
        ("za-2018;mix.a.gold=1", "shares, cash or bonds"),
        ("wilkie-us;mix.a.cash=1", "leaves out"),
    ] {
        assert_refused(attempt!("model", model), ErrorKind::Model, &[cause]);
    }
}

#[test]
fn residuals_are_the_shocks_behind_the_fit_and_can_be_cross_correlated() {
    let fit = call!("fit", "sample:cascade", "wilkie");
    let residuals = call!("cascade_residuals", fit, "sample:cascade");
    let parts = ["inflation", "dividend_yield", "dividend_growth", "long_rate", "short_rate", "real_yield"];
    for (part, letter) in parts.into_iter().zip("qydcbr".chars()) {
        let squares: Vec<f64> =
            column(&residuals, part).into_iter().filter(|it| !it.is_nan()).map(|it| it * it).collect();
        assert_eq!(squares.len() as f64, entry(&fit, &format!("{part}.n")));
        assert_near(mean(&squares).sqrt() / entry(&fit, &format!("sigma_{letter}")), 1.0, 1e-8);
    }
    // Wilkie's long rate shares the dividend yield's shock, which the paper's form then leaves in its residuals.
    let history = call!(
        "simulate_path",
        "wilkie-canada;mu_q=0.1;y_c=0.9",
        1,
        0,
        3000,
        "series=inflation,dividend_yield,long_rate"
    );
    let residuals = call!("cascade_residuals", call!("fit", history, "wilkie", "fix.d_c=0.04;fix.w_c=0.5"), history);
    let by_lag = call!("cross_correlation", residuals, "long_rate", "dividend_yield", 2);
    assert!(lookup(&by_lag, "0", "correlation") > 0.4 && lookup(&by_lag, "-2", "correlation").abs() < 0.06);
}

#[test]
fn inflation_from_the_curves_makes_the_model_expect_the_break_even_rate() {
    let nominal = "{term,zero_rate;1,0.075;10,0.09}";
    let real = "{term,zero_rate;1,0.028;10,0.035}";
    assert_near(column(&call!("implied_inflation", nominal, real, 10), "mu_q")[0], 0.055, 1e-15);
    let today = "za-2018;state.inflation=0.03;sigma_q=0";
    let table = call!("implied_inflation", nominal, real, 10, today, "inflation_premium=0.005");
    let path = call!("simulate_path", format!("{today};mu_q={}", column(&table, "mu_q")[0]), 1, 0, 10);
    assert_near(log(column(&path, "cpi")[9]) / 10.0, 0.05, 1e-14);
}

#[test]
fn tidy_gives_the_series_of_the_papers_figures() {
    let data = "{date,inflation,share_price,dividend_yield,long_rate,short_rate;\
                2001,0.05,100,0.04,0.1,0.08;2002,0.06,120,0.035,0.09,0.09;2003,0.04,90,0.05,0.08,-0.01}";
    let series = call!("tidy", data, "show=cascade");
    let growth = column(&series, "dividend_growth");
    let spread = column(&series, "log_spread");
    assert!(growth[0].is_nan() && spread[2].is_nan());
    assert_near(growth[1], libm::log(120.0 * 0.035 / 4.0), 1e-15);
    assert_near(growth[2], libm::log(90.0 * 0.05 / (120.0 * 0.035)), 1e-15);
    assert_near(spread[0], libm::log(1.25), 1e-15);
}
