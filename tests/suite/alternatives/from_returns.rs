//! Functions that want prices give the same answer from their returns.

use super::*;
use crate::price_paths::{lognormal, logs};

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
    let (returns, market) = (changes(&prices), "rate=0.04;dividend_yield=0.01");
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
    let expected = figures(&prices.as_table(), "periods_per_year=12");
    for (data, options) in [
        (table_of(&[("log_return", &returns)]), ""),
        (returns.as_table(), "input=log_returns"),
        (table_of(&[("fund", &per_cent)]), "input=simple_returns;units=percent"),
    ] {
        assert_all_near(&figures(&data, options), &expected, 1e-9);
    }
    assert_mentions(&refusal!("historical_volatility", returns), &["no prices", "input=log_returns"]);
    let undeclared = |options: &str| {
        warnings!(
            "historical_volatility",
            table_of(&[("simple_return", &per_cent.iter().map(|x| x.max(-0.99)).collect::<Vec<_>>())]),
            "all",
            options
        )
    };
    assert_mentions(&undeclared("")[0], &["units=percent"]);
    assert!(undeclared("units=percent").is_empty() && undeclared("units=decimal").is_empty());
}

#[test]
fn a_total_return_index_is_still_a_price() {
    let prices = lognormal(0.2, 252.0, 5, 100);
    assert_eq!(
        call!("historical_volatility", table_of(&[("total_return", &prices)])),
        call!("historical_volatility", prices)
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
    let (returns, yields) = (column(&monthly, "return"), column(&monthly, "yield_pct"));
    let rows = table_of(&[("return", &returns), ("yield", &yields.iter().map(|it| it / 100.0).collect::<Vec<_>>())]);
    let long = call!("horizon_returns", rows, 24);
    let sums: Vec<f64> = returns.windows(24).step_by(12).map(|window| window.iter().sum()).collect();
    assert_all_near(&column(&long, "return"), &sums, 1e-12);
    assert_near(column(&long, "yield")[3], yields[36] / 100.0, 1e-15);
    let (direct, by_hand) =
        (call!("fit", rows, "regression", "horizon=24"), call!("fit", long, "regression", "overlap=2"));
    assert_all_near(
        &["beta", "se.beta"].map(|name| entry(&direct, name)),
        &["beta", "se.beta"].map(|name| entry(&by_hand, name)),
        1e-10,
    );
    let slope = |data: &Table| column(&call!("dividend_study", data, 1, "table=2.1;replicates=20"), "slope_per_point");
    assert_all_near(&slope(&rows), &slope(&"sample:dividends".into()), 1e-12);
    assert_all_near(&slope(&table_of(&[("return", &returns), ("yield", &yields)])), &slope(&rows), 1e-12);
    let per_cent =
        table_of(&[("return", &returns.iter().map(|it| it * 100.0).collect::<Vec<_>>()), ("yield", &yields)]);
    assert_mentions(&warnings!("dlm_path", per_cent, "predictor=none")[0], &["units=percent"]);
    assert!(warnings!("dlm_path", per_cent, "predictor=none;units=percent").is_empty());
}
