//! Data that can be read as asked, but are probably something else. Each warning's remedy is followed.

use super::{classical, file, lines};
use crate::support::*;
use esgkit::Table;
use rand_distr::{Distribution, Normal};

fn closes(options: &str) -> Vec<f64> {
    column(&call!("tidy", "sample:sp500", *format!("column=close;{options}")), "close")
}

fn normal(seed: u64, count: usize, mean: f64, deviation: f64) -> Vec<f64> {
    let mut stream = super::mixtures::Dice(seed);
    (0..count).map(|_| Normal::new(mean, deviation).unwrap().sample(&mut stream)).collect()
}

/// The call must warn in these words, and be silent with each of the remedies, which the warning must name.
#[track_caller]
fn assert_warns(function: &str, data: &Table, second: &str, options: &str, words: &str, remedies: &[&str]) {
    let warnings = |options: &str| match second {
        "" => warnings!(function, data, options),
        _ => warnings!(function, data, second, options),
    };
    let warning = warnings(options).join("\n");
    assert_mentions(&warning, &[words]);
    assert_mentions(&warning, remedies);
    for remedy in remedies {
        assert_eq!(warnings(&format!("{options};{remedy}")), [""; 0], "{remedy}");
    }
}

#[test]
fn an_assumed_frequency_that_looks_wrong_is_doubted() {
    let (days, months) = (table_of(&[("close", &closes(""))]), table_of(&[("close", &closes("frequency=monthly"))]));
    assert_warns("fit", &days, "iln", "", "daily", &["periods_per_year=252", "periods_per_year=12"]);
    assert_eq!(call!("fit", days, "iln", "periods_per_year=252"), call!("fit", "sample:sp500", "iln"));
    assert_warns("historical_volatility", &months, "classical", "", "monthly", &["periods_per_year=12"]);
    assert_eq!(classical(&months, "periods_per_year=12"), classical(&"sample:sp500".into(), "frequency=monthly"));
    let years = column(&call!("log_returns", "sample:us_market", "frequency=annual"), "log_return");
    assert_warns("fit", &table_of(&[("log_return", &years)]), "iln", "", "annual", &["periods_per_year=1"]);
    assert!(warnings!("fit", months, "iln").is_empty() && warnings!("historical_volatility", days).is_empty());
}

#[test]
fn ordinary_returns_are_not_doubted() {
    for seed in 0..300 {
        let returns = normal(seed, 10 + 7 * seed as usize, 0.008, 0.045);
        assert_eq!(warnings!("fit", *returns, "iln"), [""; 0], "{seed}");
    }
}

#[test]
fn prices_beside_total_returns_are_doubted() {
    let (prices, totals) = ([100.0, 98.0, 103.0, 101.0, 104.0], [0.02, -0.017, 0.054, -0.016, 0.033]);
    let data = table_of(&[("price", &prices), ("total_return", &totals)]);
    let remedies = ["column=total_return;input=simple_returns", "column=price"];
    assert_warns("log_returns", &data, "", "", "leaves out dividends", &remedies);
    let data = table_of(&[("close", &prices), ("Total Return Index", &prices)]);
    assert_warns("log_returns", &data, "", "", "leaves out dividends", &["column=total_return_index"]);
    assert!(warnings!("log_returns", table_of(&[("close", &prices), ("Adj Close", &prices)])).is_empty());
}

#[test]
fn levels_taken_as_returns_are_doubted() {
    let dollars: Vec<f64> = closes("frequency=monthly").iter().map(|close| close / 20_000.0).collect();
    let data = table_of(&[("zar_usd", &dollars)]);
    assert_warns("log_returns", &data, "", "", "level", &["input=prices", "input=log_prices", "input=log_returns"]);
    assert!(!warnings!("fit", *dollars, "iln").is_empty());
    assert_mentions(&warnings!("log_returns", file("long_rate / 0.04 / 0.05 / 0.03"))[0], &["yield"]);

    let yields = file("DGS30 / 7.7 / 7.6 / 7.8");
    assert_mentions(&refusal!("log_returns", yields), &["yield or a rate"]);
    assert_warns("log_returns", &yields, "", "input=prices", "not an asset's returns", &["column.price=dgs30"]);

    let factors: Vec<f64> = normal(1, 60, 1.01, 0.04);
    assert_mentions(&refusal!("log_returns", *factors), &["growth factors", "input=simple_returns"]);
    let simple: Vec<f64> = factors.iter().map(|factor| factor - 1.0).collect();
    let found = column(&call!("log_returns", *simple, "input=simple_returns"), "log_return");
    assert_near(found[0], libm::log(factors[0]), 1e-15);
}

#[test]
fn a_change_of_units_is_doubted_but_a_crash_and_a_hyperinflation_are_not() {
    let warnings = |prices: &[f64]| warnings!("log_returns", table_of(&[("close", prices)]));
    assert_mentions(&warnings(&[5010.0, 5030.0, 50.1, 50.4, 50.2])[0], &["row 4", "factor of 100"]);
    assert_mentions(&warnings(&[50.0, 51.0, 505.0, 52.0, 51.0])[0], &["row 4", "factor of 10"]);
    assert!(warnings(&[100.0, 101.0, 25.0, 26.0]).is_empty() && warnings(&[1.0, 3.0, 20.0, 300.0, 2000.0]).is_empty());
}

#[test]
fn series_that_follow_one_another_are_doubted() {
    let spliced = file("date,series,value / 2020-01,A,1 / 2020-02,A,2 / 2020-03,B,3 / 2020-04,B,4");
    assert_warns("tidy", &spliced, "", "", "several series", &["where.series=A", "spread_by=series"]);
}

#[test]
fn resampling_doubts_what_belongs_to_single_periods() {
    let rows = |row: &dyn Fn(usize) -> String| {
        (1..=12).map(|month| format!(" / 2020-{month:02},{}", row(month))).collect::<String>()
    };
    let paid = file(&format!("month,price,dividend{}", rows(&|_| "100,0.25".into())));
    assert_warns(
        "tidy",
        &paid,
        "",
        "frequency=annual",
        "last value",
        &["dividends=per_period", "dividends=annual_rate"],
    );
    let yearly = call!("tidy", paid, "frequency=annual;dividends=per_period");
    assert_eq!(lines(&yearly), "date,price,dividend / 2020-12,100,3");

    let inflation = file(&format!("month,inflation{}", rows(&|_| "0.003".into())));
    let remedies = ["column=inflation;input=simple_returns", "input=prices"];
    assert_warns("tidy", &inflation, "", "frequency=annual", "last value", &remedies);

    let uneven =
        file("date,x / 2020-01-09,1 / 2020-01-20,2 / 2020-02-19,3 / 2020-03-22,3 / 2020-11-12,4 / 2021-02-02,5");
    assert_warns("tidy", &uneven, "", "frequency=quarterly", "uneven", &["gaps=hold", "gaps=skip"]);
    let held = call!("tidy", uneven, "frequency=quarterly;gaps=hold");
    assert_eq!(lines(&held), "date,x / 2020-03,3 / 2020-06,3 / 2020-09,3 / 2020-12,4");
}

#[test]
fn small_rates_beside_per_cent_and_one_days_prices_are_doubted() {
    let rates = file("year,short_rate,long_rate / 2012,0.09,2.9 / 2013,0.06,3.4");
    let remedies = ["units.short_rate=decimal", "units.short_rate=percent"];
    assert_warns("tidy", &rates, "", "units=percent", "looks like decimals", &remedies);
    let day =
        file("date,close / 2024-03-04 10:00,50 / 2024-03-04 11:00,51 / 2024-03-04 12:00,49 / 2024-03-04 13:00,50");
    assert_mentions(&warnings!("historical_volatility", day)[0], &["intraday", "periods_per_year"]);
    assert!(warnings!("historical_volatility", day, "all", "periods_per_year=1764").is_empty());
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn real_series_are_doubted_only_when_they_deserve_it() {
    let top40 = table_of(&[("close", &column(&data("top40_1995_2013.csv"), "close"))]);
    assert_warns("fit", &top40, "iln", "", "371.8 years", &["periods_per_year=252"]);
    assert_warns("fit", &data("us_monthly.csv"), "iln", "", "dividends", &["column=total_return;input=simple_returns"]);
    assert_mentions(&warnings!("fit", data("us_monthly.csv"), "iln", "column=long_yield")[0], &["level"]);
    for name in ["sp500_1956_1999.csv", "sp500_daily.csv", "tse_monthly.csv", "downloads/top40_daily.csv"] {
        assert_eq!(warnings!("fit", data(name), "iln"), [""; 0], "{name}");
    }
    let hardy = column(&data("sp500_1956_1999.csv"), "log_return");
    assert!(warnings!("fit", *hardy, "iln").is_empty() && warnings!("historical_volatility", top40).is_empty());
}
