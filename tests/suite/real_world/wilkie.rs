//! Şahin and Levitan's cascade: their tables, its long-run behaviour, and the recovery of every variant.

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::{Cell, ErrorKind, Table};
use libm::{exp, log};

const DATA_SERIES: &str = "series=inflation,share_price,dividend_yield,long_rate,short_rate,real_yield";

/// Between them, every variant of every part.
const VARIANTS: [&str; 5] = [
    "",
    "yield_model=moving_average_printed;dividend_model=inflation;long_rate_model=ar1;real_yield_model=short_rate",
    "yield_model=ar1;dividend_model=yield_only;real_yield_model=long_rate",
    "real_yield_model=both_rates",
    "real_yield_model=ar1",
];

#[test]
#[ignore = "slow"]
fn the_long_run_of_za_2018() {
    let in_the_long_run = |model: &str, series: &str| {
        let mut values = simulate(&Handle::new(model), 1, 0, 200_000, 80, &format!("series={series};every=80"));
        values.sort_by(f64::total_cmp);
        values
    };
    let inflation = in_the_long_run("za-2018", "inflation");
    assert_near(mean(&inflation), 0.0809, 3e-4);
    assert_near(std_dev(&inflation), 0.022 / f64::sqrt(1.0 - 0.8433 * 0.8433), 2e-4);
    let forms = [
        ("za-2018", [1.83, 3.48, 6.64]),
        ("za-2018;yield_model=moving_average_printed", [0.98, 1.58, 2.56]),
        ("za-2018;yield_model=ar1", [1.84, 3.56, 6.89]),
    ];
    for (model, percentiles) in forms {
        let yields = in_the_long_run(model, "dividend_yield");
        for (rank, expected) in [10_000, 100_000, 190_000].into_iter().zip(percentiles) {
            assert_near(100.0 * yields[rank], expected, 0.005 + 0.005 * expected);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn table_1_and_appendix_b() {
    let fit = call!("fit", data("za_inflation_1960_2018.csv"), "wilkie");
    let table_1 = [
        ("mu_q", 0.0809),
        ("a_q", 0.8433),
        ("sigma_q", 0.0220),
        ("se.mu_q", 0.0185),
        ("se.a_q", 0.0670),
        ("se.sigma_q", 0.0020),
    ];
    table_1.iter().for_each(|&(name, published)| assert_near(entry(&fit, name), published, 2e-4));
    assert_near(entry(&fit, "loglik"), 139.05, 0.005);
    for (name, expected) in [("autocorrelation", -0.119), ("kurtosis", 2.737), ("jarque_bera", 0.268)] {
        assert_near(entry(&fit, &format!("inflation.{name}")), expected, 5e-4);
    }
    let early = call!("fit", data("za_inflation_1960_2018.csv"), "wilkie", "to=2008");
    ["mu_q", "a_q", "sigma_q"]
        .iter()
        .for_each(|name| assert_near(entry(&early, name), entry(&"za-2008".into(), name), 2e-4));
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn table_4_from_the_reserve_banks_yields() {
    let options = "frequency=annual;month=6;from=1961;to=2018;column.long_rate=bond_10y_plus_pct;real_yield_model=none";
    let alone = call!("fit", data("za_monthly.csv"), "wilkie", options);
    for (name, expected, published, error) in
        [("mu_c", 0.1172, 0.1174, 0.0235), ("a_c", 0.9370, 0.9328, 0.0418), ("sigma_c", 0.0114, 0.0115, 0.0010)]
    {
        assert_near(entry(&alone, name), expected, 5e-5);
        assert_near(entry(&alone, name), published, error);
    }
    let june = column(&data("za_monthly.csv"), "bond_10y_plus_pct").into_iter().skip(12 + 5).step_by(12).take(59);
    let long_rate: Vec<f64> =
        june.enumerate().map(|(year, rate)| if year == 0 { f64::NAN } else { rate / 100.0 }).collect();
    let table = table_of(&[
        ("inflation", &column(&data("za_inflation_1960_2018.csv"), "force_of_inflation")),
        ("long_rate", &long_rate),
    ]);
    let fit = call!("fit", table, "wilkie");
    for (name, about, published, error) in
        [("ln_mu_c", -3.45, -3.3892, 0.1086), ("a_c", 0.53, 0.5665, 0.1117), ("sigma_c", 0.362, 0.3610, 0.0341)]
    {
        assert_near(entry(&fit, name), about, 0.006);
        assert_near(entry(&fit, name), published, error);
    }
    // Section 6.6 has 7.23% and 3.60%, from the JSE's own yields.
    let split = call!("long_rate_split", fit, table);
    assert_near(mean(&column(&split, "expected_inflation")), 0.0723, 0.001);
    assert_near(mean(&column(&split, "real_return")), 0.0360, 0.002);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_us_table_fits_and_names_the_years_that_do_not() {
    let us = data("us_annual.csv");
    let fit = call!("fit", us, "wilkie", "to=2011");
    assert_eq!((entry(&fit, "converged"), entry(&fit, "k")), (1.0, 20.0));
    assert_refused(
        attempt!("fit", us, "wilkie"),
        ErrorKind::Data,
        &["2012, 2016, 2020 and 2021", "long_rate_model=ar1"],
    );
    assert_eq!(entry(&call!("fit", us, "wilkie", "long_rate_model=ar1"), "converged"), 1.0);
    let comparison = call!("compare", us, "wilkie");
    assert!(lookup(&comparison, "long_rate_model=moving_average", "loglik").is_nan());
    assert!(lookup(&comparison, "long_rate_model=ar1", "loglik") > 0.0);
}

/// The errors of a fit to one simulated history, in standard errors, by parameter.
fn standard_errors_off(variant: &str, scenario: i32, years: i32) -> Vec<(String, f64)> {
    // A high mean keeps the long rate, whose logarithm the short rate needs, above zero for thousands of years.
    let truth = call!("model", format!("za-2018;{variant};mu_q=0.14"));
    let path = call!("simulate_path", truth, 1, scenario, years + 50, DATA_SERIES);
    // The rates start late, when the averages of inflation have forgotten their first value.
    let is_early_rate = |at: usize| (1..=50).contains(&(at / path.columns())) && at % path.columns() > 1;
    let cells =
        path.cells().iter().enumerate().map(|(at, cell)| if is_early_rate(at) { Cell::Empty } else { cell.clone() });
    let fit = call!("fit", Table::new(path.columns(), cells.collect()), "wilkie", variant);
    let estimated = body(&fit).filter_map(|row| Some((row[0].to_string(), row[1].number()?, row[2].number()?)));
    estimated.map(|(name, estimate, error)| (name.clone(), (estimate - entry(&truth, &name)) / error)).collect()
}

#[test]
#[ignore = "slow"]
fn every_variant_recovers_its_parameters() {
    for variant in VARIANTS {
        let errors = standard_errors_off(variant, 0, 2500);
        assert!(errors.len() >= 20 && errors.iter().all(|(_, z)| z.abs() < 3.7), "{variant}: {errors:?}");
    }
}

#[test]
#[ignore = "slow"]
fn intervals_cover_at_about_their_rate() {
    for variant in VARIANTS {
        let errors: Vec<_> = (0..40).flat_map(|scenario| standard_errors_off(variant, scenario, 400)).collect();
        let coverage = mean(&errors.iter().map(|(_, z)| f64::from(z.abs() < 1.96)).collect::<Vec<_>>());
        assert_near(coverage, 0.95, 0.025);
    }
}

#[test]
fn indices_follow_from_the_rates() {
    let model = "za-2018;state.inflation=0.05;state.dividend_yield=0.03;state.long_rate=0.09";
    let path = call!("simulate_path", model, 4, 0, 40);
    let series = |name: &str, before: f64| [vec![before], column(&path, name)].concat();
    let yields = series("dividend_yield", 0.03);
    let long = series("long_rate", 0.09);
    let price = series("share_price", 1.0);
    for t in 1..=40 {
        let growth = |name: &str| series(name, 1.0)[t] / series(name, 1.0)[t - 1];
        let now = |name: &str| series(name, 0.0)[t];
        assert_near(log(growth("cpi")), now("inflation"), 1e-13);
        assert_near(log(growth("cash_total_return")), now("short_rate"), 1e-13);
        assert_near(log(price[t] * yields[t] / (price[t - 1] * yields[t - 1])), now("dividend_growth"), 1e-13);
        assert_near(growth("share_total_return"), price[t] * (1.0 + yields[t]) / price[t - 1], 1e-13);
        let coupons: f64 = (0..20).map(|year| (exp(long[t - 1]) - 1.0) * exp(-long[t] * f64::from(year))).sum();
        assert_near(growth("bond_total_return"), coupons + exp(-19.0 * long[t]), 1e-13);
        for asset in ["share", "cash", "bond"] {
            assert_near(
                now(&format!("{asset}_real_return")) * now("cpi") / now(&format!("{asset}_total_return")),
                1.0,
                1e-14,
            );
        }
    }
    let negative = "za-2018;long_rate_model=ar1;mu_c=-0.01;sigma_c=0";
    assert_near(column(&call!("simulate_path", negative, 1, 0, 1), "bond_total_return")[0], exp(-0.01), 1e-15);
}

#[test]
fn a_projection_continues_the_data_that_it_was_fitted_to() {
    for variant in VARIANTS {
        // With every parameter fixed at the truth, the fit only recovers the state.
        let truth = call!("model", format!("za-2018;{variant};mu_q=0.14"));
        let rows = (7..truth.rows() - 1)
            .map(|row| truth.row(row))
            .filter(|row| row[1].text().is_none() && row[0].text() != Some("periods_per_year"));
        let fixed: String = rows.map(|row| format!(";fix.{}={}", row[0], row[1])).collect();
        let history = call!("simulate_path", truth, 8, 0, 301, DATA_SERIES);
        let first_300 = Table::new(history.columns(), history.cells()[..301 * history.columns()].to_vec());
        let calm = "sigma_q=0;sigma_y=0;sigma_d=0;sigma_c=0;sigma_b=0;sigma_r=0";
        let fits = [first_300, history].map(|data| call!("fit", data, "wilkie", format!("{variant}{fixed}")));
        let forecast = call!("simulate_path", call!("model", fits[0], calm), 1, 0, 1);
        let expected = |name| column(&forecast, name)[0];
        let found = |name: &str| entry(&fits[1], &format!("state.{name}"));
        assert_near(expected("inflation"), 0.14 + 0.8433 * (entry(&fits[0], "state.inflation") - 0.14), 1e-15);
        // Given next year's inflation instead, the forecast misses by exactly the shock that the longer fit finds.
        let known = call!("model", fits[0], format!("{calm};a_q=0;mu_q={}", found("inflation")));
        let missed =
            log(found("dividend_yield") / column(&call!("simulate_path", known, 1, 0, 1), "dividend_yield")[0]);
        assert_near(missed, found("yield_shock"), 1e-12);
    }
}

#[test]
fn a_lower_inflation_mean_carries_through_the_cascade() {
    let median = |model: &str| {
        column(
            &call!(
                "funnel",
                model,
                60,
                0.5,
                "series=inflation,long_rate,short_rate,dividend_yield;every=60;scenarios=20000"
            ),
            "p50",
        )
    };
    let published = median("za-2018");
    let targeted = median("za-2018;mu_q=0.045");
    assert_near(published[0] - targeted[0], 0.0359, 1e-12);
    assert_near(published[1] - targeted[1], 0.0359, 1e-12);
    assert!(targeted[2] < published[2] - 0.02);
    assert_near(log(published[3] / targeted[3]), 0.0359 / (1.0 - 0.6318), 1e-12);
    assert_refused(
        attempt!("simulate_path", "za-2018;state.long_rate=0.05", 1, 0, 1),
        ErrorKind::Model,
        &["state.long_rate", "state.cm"],
    );
}

#[test]
fn series_may_start_late_and_come_as_indices() {
    let path = call!("simulate_path", "za-2018", 1, 0, 60);
    let late = |name: &str, first: usize| [vec![f64::NAN; first], column(&path, name)[first..].to_vec()].concat();
    let fit = |prices: (&str, Vec<f64>), cash: (&str, Vec<f64>)| {
        let columns = [
            (prices.0, &prices.1[..]),
            ("long_rate", &late("long_rate", 5)),
            (cash.0, &cash.1),
            ("real_yield", &late("real_yield", 41)),
        ];
        call!("fit", table_of(&columns), "wilkie")
    };
    let from_rates = fit(("inflation", late("inflation", 1)), ("short_rate", late("short_rate", 10)));
    let from_indices = fit(("cpi", late("cpi", 0)), ("money_market", late("cash_total_return", 9)));
    assert_near(entry(&from_indices, "loglik"), entry(&from_rates, "loglik"), 1e-10);
    assert_eq!(
        ["inflation.n", "long_rate.n", "short_rate.n", "real_yield.n"].map(|name| entry(&from_rates, name)),
        [58.0, 54.0, 49.0, 18.0]
    );
}

#[test]
fn variants_are_compared_on_the_same_years_and_scale() {
    let winners = |variant: &str| {
        let table = call!(
            "compare",
            call!("simulate_path", format!("za-2018;mu_q=0.14;{variant}"), 2, 0, 600, DATA_SERIES),
            "wilkie"
        );
        assert_eq!(lookup(&table, "long_rate_model=ar1", "n"), lookup(&table, "long_rate_model=moving_average", "n"));
        body(&table)
            .filter(|row| row[7].to_string().contains("sbc"))
            .map(|row| row[0].to_string() + ";")
            .collect::<String>()
    };
    assert_mentions(
        &winners(""),
        &["yield_model=moving_average;", "dividend_model=moving_average", "long_rate_model=moving_average"],
    );
    assert_mentions(
        &winners("yield_model=ar1;dividend_model=yield_only"),
        &["yield_model=ar1", "dividend_model=yield_only"],
    );
}

#[test]
fn a_comparison_fixes_a_parameter_of_any_variant_and_refuses_one_of_none() {
    let free = call!("compare", "sample:cascade", "wilkie");
    let fixed = call!("compare", "sample:cascade", "wilkie", "fix.q_d=1");
    let saved = |variant: &str| lookup(&free, variant, "k") - lookup(&fixed, variant, "k");
    assert_eq!(["dividend_model=inflation", "dividend_model=yield_only"].map(saved), [1.0, 0.0]);
    assert_refused(attempt!("compare", "sample:cascade", "wilkie", "fix.mu_z=1"), ErrorKind::Argument, &["mu_z"]);
}

#[test]
fn per_cent_and_misnamed_columns_are_caught() {
    let path = call!("simulate_path", "za-2018", 1, 0, 60);
    for name in ["inflation", "dividend_yield", "long_rate", "real_yield"] {
        let per_cent: Vec<f64> = column(&path, name).iter().map(|rate| 100.0 * rate).collect();
        assert_refused(attempt!("fit", table_of(&[(name, &per_cent)]), "wilkie"), ErrorKind::Data, &[name, "per cent"]);
        let declared = call!("fit", table_of(&[(name, &per_cent)]), "wilkie", "units=percent");
        assert_near(
            entry(&declared, "loglik"),
            entry(&call!("fit", table_of(&[(name, &column(&path, name))]), "wilkie"), "loglik"),
            1e-10,
        );
    }
    let misnamed = table_of(&[("inflation", &column(&path, "inflation")), ("long_rat", &column(&path, "long_rate"))]);
    assert_refused(attempt!("fit", misnamed, "wilkie"), ErrorKind::Data, &["did you mean long_rate?"]);
}
