//! Functions that want prices give the same answer from their returns.

use super::*;
use crate::volatility::price_paths::{lognormal, logs};

fn changes(prices: &[f64]) -> Vec<f64> {
    logs(prices).windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn hardys_moving_volatility_comes_from_her_returns() {
    let returns = data("sp500_1956_1999.csv");
    let rolling = call!("rolling_volatility", returns, 1, "classical");
    let expected: Vec<f64> =
        column(&returns, "log_return").windows(12).map(|year| std_dev(year) * 12f64.sqrt()).collect();
    assert_all_near(&column(&rolling, "classical"), &expected, 1e-12);
    assert_eq!([1, 516].map(|row| rolling.row(row)[0].to_string()), ["1957-01", "1999-12"]);
}

#[test]
fn every_volatility_is_the_same_from_prices_and_from_each_kind_of_return() {
    let prices = lognormal(0.2, 12.0, 5, 240);
    let returns = changes(&prices);
    let market = "rate=0.04;dividend_yield=0.01";
    let per_cent: Vec<f64> = returns.iter().map(|&value| 100.0 * libm::expm1(value)).collect();
    let figures = |data: &Table, options: &str| {
        let both = format!("{options};{market}");
        [
            column(&call!("historical_volatility", data, "all", options), "volatility"),
            column(&call!("rolling_volatility", data, 2, "ewma", options), "ewma"),
            column(&call!("forward_volatility", data, "1,5", "", both), "ftf"),
            column(&call!("bev_surface", data, "1,5", 0.9, "", both), "0.9"),
            column(&call!("cv_weights", data, 2, "", "", both), "weight"),
            column(&call!("scaled_volatility", data, "sample:option_quotes", "1,5", "", both), "scaled"),
            column(&call!("long_term_volatility", data, "1,5", "", "", format!("{both};replicates=0")), "historical"),
            column(&call!("forward_series", data, 5, "", both), "floating_term").into_iter().rev().take(240).collect(),
        ]
        .concat()
    };
    let expected = figures(&prices.as_table(), MONTHLY);
    for (data, options) in [
        (table_of(&[("log_return", &returns)]), ""),
        (returns.as_table(), "input=log_returns"),
        (table_of(&[("fund", &per_cent)]), "input=simple_returns;units=percent"),
    ] {
        assert_all_near(&figures(&data, &format!("{MONTHLY};{options}")), &expected, 1e-9);
    }
    assert_mentions(&refusal!("historical_volatility", returns), &["input=log_returns", MONTHLY]);
}

#[test]
fn a_column_of_total_returns_above_zero_may_be_an_index() {
    let prices = lognormal(0.2, 252.0, 5, 100);
    let total = table_of(&[("total_return", &prices)]);
    assert_mentions(&refusal!("historical_volatility", total, "all", DAILY), &["input=prices"]);
    assert_eq!(
        call!("historical_volatility", total, "all", format!("{DAILY};input=prices")),
        call!("historical_volatility", prices, "all", DAILY)
    );
}

#[test]
fn dated_returns_keep_their_dates_beside_quotes() {
    let months: Vec<String> = (0..=120).map(|month| format!("{}-{:02}", 2000 + month / 12, month % 12 + 1)).collect();
    let prices = lognormal(0.2, 12.0, 5, 120);
    let dated = |name: &str, months: &[String], values: &[f64]| {
        let rows = months.iter().zip(values).flat_map(|(month, &value)| [month.as_str().into(), value.into()]);
        Table::new(2, ["date".into(), name.into()].into_iter().chain(rows).collect())
    };
    let implied = "{date,1y;2004-03,0.2;2005-03,0.22;2006-03,0.25}";
    let [of_prices, of_returns] =
        [dated("close", &months, &prices), dated("log_return", &months[1..], &changes(&prices))]
            .map(|data| call!("implied_ratios", data, implied));
    assert_all_near(&column(&of_returns, "ratio"), &column(&of_prices, "ratio"), 1e-12);
    assert_eq!(of_returns.row(1)[0].to_string(), "2004-03");
}

#[test]
fn single_returns_compound_to_longer_horizons_beside_their_yields() {
    let monthly = call!("horizon_returns", "sample:dividends", 1);
    let returns = column(&monthly, "return");
    let yields = column(&monthly, "yield_pct");
    let rows =
        table_of(&[("log_return", &returns), ("yield", &yields.iter().map(|it| it / 100.0).collect::<Vec<_>>())]);
    let long = call!("horizon_returns", rows, 24, MONTHLY);
    let sums: Vec<f64> = returns.windows(24).step_by(12).map(|window| window.iter().sum()).collect();
    assert_all_near(&column(&long, "return"), &sums, 1e-12);
    assert_near(column(&long, "yield")[3], yields[36] / 100.0, 1e-15);
    let direct = call!("fit", rows, "regression", "horizon=24;periods_per_year=12");
    let by_hand = call!("fit", long, "regression");
    assert_all_near(
        &["beta", "se.beta"].map(|name| entry(&direct, name)),
        &["beta", "se.beta"].map(|name| entry(&by_hand, name)),
        1e-10,
    );
    let study = |data: &Table, options: &str| {
        attempt!("dividend_study", data, 1, format!("{MONTHLY};table=2.1;replicates=20;{options}"))
    };
    let slope = |data: &Table, options: &str| column(&study(data, options).unwrap(), "slope_per_point");
    assert_all_near(&slope(&rows, ""), &slope(&"sample:dividends".into(), ""), 1e-12);
    let mixed = table_of(&[("log_return", &returns), ("yield", &yields)]);
    assert_mentions(&study(&mixed, "").map(drop).unwrap_err().to_string(), &["units.yield=percent"]);
    assert_all_near(&slope(&mixed, "units.yield=percent"), &slope(&rows, ""), 1e-12);
    let returns: Vec<f64> = returns.iter().map(|it| it * 100.0).collect();
    let per_cent = table_of(&[("log_return", &returns), ("yield", &yields)]);
    assert_mentions(&study(&per_cent, "").map(drop).unwrap_err().to_string(), &["units=percent"]);
    assert_all_near(&slope(&per_cent, "units=percent"), &slope(&rows, ""), 1e-12);
}
