//! Data that could be meant in more than one way. Each is refused, and each remedy in the refusal is followed.

use super::{classical, file, lines};
use crate::support::*;
use esgkit::{Cell, Table};
use proptest::prelude::*;
use rand_distr::{Distribution, Normal};

fn closes(options: &str) -> Vec<f64> {
    column(&call!("tidy", "sample:sp500", *format!("column=close;{options}")), "close")
}

fn normal(seed: u64, count: usize, mean: f64, deviation: f64) -> Vec<f64> {
    let mut stream = crate::dice::Dice(seed);
    (0..count).map(|_| Normal::new(mean, deviation).unwrap().sample(&mut stream)).collect()
}

/// A function of data and options must be refused in these words, and be silent with each remedy that the refusal names.
#[track_caller]
fn assert_asks(function: &str, data: &Table, options: &str, words: &str, remedies: &[&str]) {
    let refusal = refusal!(function, data, options);
    assert_mentions(&refusal, &[words]);
    assert_mentions(&refusal, remedies);
    for remedy in remedies {
        assert_eq!(warnings!(function, data, format!("{options};{remedy}")), [""; 0], "{remedy}");
    }
}

fn ten_year_put(model: &Table) -> esgkit::Result<f64> {
    attempt!("put_price", model, 100, 100, 10, 0.06).map(|price| scalar(&price))
}

#[test]
fn a_volatility_of_undated_prices_needs_their_frequency() {
    let months = table_of(&[("close", &closes("frequency=monthly"))]);
    assert_mentions(&refusal!("historical_volatility", months), &["no dates", MONTHLY, DAILY]);
    assert_eq!(classical(&months, MONTHLY), classical(&"sample:sp500".into(), "frequency=monthly"));
    for function in ["bev_surface", "long_term_volatility", "horizon_returns"] {
        assert_mentions(&refusal!(function, months, "1"), &[MONTHLY]);
    }
}

#[test]
fn a_fit_to_undated_data_counts_in_steps_and_not_in_years() {
    let days = table_of(&[("close", &closes(""))]);
    let dated = call!("fit", "sample:sp500", "iln");
    let undated = call!("fit", days, "iln");
    assert!(warnings!("fit", days, "iln").is_empty());
    assert_eq!(call!("fit", days, "iln", DAILY), dated);
    assert_eq!(call!("model_get", undated, "periods_per_year"), "unknown".into());
    for stored in [undated.clone(), call!("model_json", undated)] {
        assert_eq!(call!("rsln_cdf", stored, 20, 1), call!("rsln_cdf", dated, 20, 1));
        assert_eq!(call!("simulate_path", stored, 1, 0, 5), call!("simulate_path", dated, 1, 0, 5));
        assert_mentions(&ten_year_put(&stored).unwrap_err().to_string(), &["without dates", DAILY]);
        assert_eq!(call!("model", stored, DAILY), dated);
    }
    assert_mentions(&refusal!("simulate_path", undated, 1, 0, 5, "rate=0.03"), &[DAILY]);
    assert_mentions(&refusal!("model", undated, "annual.mu=0.08"), &[DAILY]);
    for (model, options) in [("rsln2-continuous", ""), ("garch", "long_run_volatility=0.2")] {
        assert_mentions(&refusal!("fit", days, model, options), &[DAILY]);
    }
}

/// Whatever a function makes of a model of unknown frequency, it must make the same at every frequency.
#[test]
fn no_result_depends_on_a_frequency_that_is_unknown() {
    let returns = log_returns(&column(&call!("read", "sample:us_market"), "log_return")[..300]);
    for name in ["rsln2", "garch"] {
        let undated = call!("fit", returns, name);
        for function in esgkit::internal::catalogue() {
            let Some(place) = function.arguments.iter().position(|it| it.kind == esgkit::internal::Kind::Model) else {
                continue;
            };
            let run = |model: &Table| {
                let scratch = tempfile::tempdir().unwrap();
                let mut arguments = function.example(scratch.path());
                arguments[place] = model.clone();
                function.call(&arguments.iter().collect::<Vec<_>>())
            };
            let gives_the_model =
                |answer: &esgkit::internal::Answer| answer.model.is_some() || function.name == "model_json";
            if let Some(answer) = run(&undated).ok().filter(|answer| !gives_the_model(answer)) {
                // The examples' own data are monthly, so a model of weeks is refused beside them.
                let weekly = run(&call!("model", undated, "periods_per_year=52"));
                let agrees = |(own, other): (&Cell, &Cell)| own == other || *own == Cell::Missing;
                let is_same = weekly.as_ref().map_or_else(
                    |error| error.to_string().contains("periods a year"),
                    |it| answer.table.cells().iter().zip(it.table.cells()).all(agrees),
                );
                assert!(is_same, "{} of {name}", function.name);
            }
        }
    }
}

#[test]
fn one_refusal_lists_every_question() {
    let per_cent = table_of(&[("Return", &normal(1, 120, 0.8, 4.5))]);
    let refusal = refusal!("historical_volatility", per_cent);
    assert_mentions(&refusal, &["3 things", "input=simple_returns", "units=percent", MONTHLY]);
    let growth: Vec<f64> = normal(1, 120, 0.8, 4.5).iter().map(|value| libm::log1p(value / 100.0)).collect();
    let found = classical(&per_cent, "input=simple_returns;units=percent;periods_per_year=12");
    assert_near(found, std_dev(&growth) * 12f64.sqrt(), 1e-14);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn returns_in_decimals_are_read_and_those_in_per_cent_are_asked_about(
        seed: u64,
        count in 40usize..800,
        periods in prop::sample::select(vec![1.0, 4.0, 12.0, 52.0, 252.0]),
        volatility in 0.04..0.6,
    ) {
        let returns = normal(seed, count, 0.08 / periods, volatility / f64::sqrt(periods));
        let fit = |returns: &[f64]| attempt!("fit", log_returns(returns), "iln", format!("periods_per_year={periods}"));
        assert_near(entry(&fit(&returns).unwrap(), "mu"), mean(&returns), 1e-15);
        let per_cent: Vec<f64> = returns.iter().map(|value| 100.0 * value).collect();
        assert_mentions(&fit(&per_cent).map(drop).unwrap_err().to_string(), &["units=percent"]);
    }
}

#[test]
fn the_steady_returns_of_cash_show_per_cent_by_their_mean() {
    assert_asks("log_returns", &log_returns(&normal(2, 60, 0.3, 0.1)), "", "very large", &["units=percent"]);
}

#[test]
fn a_price_beside_total_returns_needs_a_choice() {
    let prices = [100.0, 98.0, 103.0, 101.0, 104.0];
    let totals = [0.02, -0.017, 0.054, -0.016, 0.033];
    let data = table_of(&[("price", &prices), ("total_return", &totals)]);
    let remedies =
        ["column=total_return;input=simple_returns", "column=total_return;input=log_returns", "column=price"];
    assert_asks("log_returns", &data, "", "leaves out dividends", &remedies);
    let data = table_of(&[("close", &prices), ("Total Return Index", &prices)]);
    assert_asks("log_returns", &data, "", "leaves out dividends", &["column=total_return_index"]);
    assert!(warnings!("log_returns", table_of(&[("close", &prices), ("Adj Close", &prices)])).is_empty());
}

#[test]
fn a_series_is_never_taken_for_returns_by_its_size() {
    let dollars: Vec<f64> = closes("frequency=monthly").iter().map(|close| close / 5000.0).collect();
    let data = table_of(&[("zar_usd", &dollars)]);
    assert_asks("log_returns", &data, "", "say what", &["input=prices", "input=log_prices"]);
    let small = table_of(&[("Return", &[0.01, -0.02, 0.03])]);
    assert_asks("log_returns", &small, "", "say what", &["input=simple_returns", "input=log_returns"]);
    let stated = file("return,input / 0.1,simple_returns / -0.1,simple_returns");
    assert_near(column(&call!("log_returns", stated), "log_return")[0], libm::log(1.1), 1e-15);

    let yields = file("year,DGS30 / 2001,7.7 / 2002,7.6 / 2003,7.8");
    assert_mentions(&refusal!("log_returns", yields), &["yield or a rate"]);
    assert_mentions(&refusal!("historical_volatility", yields), &["yield or a rate"]);
    assert_mentions(&warnings!("log_returns", yields, "input=prices")[0], &["column.price=dgs30"]);
    assert!(warnings!("log_returns", yields, "column.price=dgs30").is_empty());

    let factors: Vec<f64> = normal(1, 60, 1.01, 0.04);
    assert_mentions(&refusal!("log_returns", *factors), &["growth factors", "input=simple_returns"]);
    assert_mentions(&refusal!("historical_volatility", *factors, "all", MONTHLY), &["growth factors"]);
}

#[test]
fn a_change_of_units_draws_a_warning_but_a_crash_and_a_hyperinflation_do_not() {
    let warnings = |prices: &[f64]| warnings!("log_returns", table_of(&[("close", prices)]));
    assert_mentions(&warnings(&[5010.0, 5030.0, 50.1, 50.4, 50.2])[0], &["row 4", "factor of 100"]);
    assert_mentions(&warnings(&[50.0, 51.0, 505.0, 52.0, 51.0])[0], &["row 4", "factor of 10"]);
    assert!(warnings(&[100.0, 101.0, 25.0, 26.0]).is_empty() && warnings(&[1.0, 3.0, 20.0, 300.0, 2000.0]).is_empty());
}

#[test]
fn series_that_follow_one_another_are_not_read_as_one() {
    let spliced = file("date,series,value / 2020-01,A,1 / 2020-02,A,2 / 2020-03,B,3 / 2020-04,B,4");
    assert_asks("tidy", &spliced, "", "several series", &["where.series=A", "spread_by=series", "ignore=series"]);
    let tickers = file("Date,Ticker,Close / 2020-01,AAA,10 / 2020-02,AAA,11 / 2020-03,BBB,30 / 2020-04,BBB,33");
    assert_asks("log_returns", &tickers, "", "several series", &["where.ticker=AAA"]);
    let scenarios = call!("simulate", "hardy-tse", 1, 0, 3, 4, "layout=long");
    assert_asks("log_returns", &scenarios, "", "several series", &["where.scenario=0"]);
}

#[test]
fn resampling_asks_about_what_may_belong_to_single_periods() {
    let rows = |row: &str| (1..=12).map(|month| format!(" / 2020-{month:02},{row}")).collect::<String>();
    let paid = file(&format!("month,price,dividend{}", rows("100,2")));
    assert_asks("tidy", &paid, "frequency=annual", "resampled", &["dividends=per_period", "dividends=annual_rate"]);
    let yearly = call!("tidy", paid, "frequency=annual;dividends=per_period");
    assert_eq!(lines(&yearly), "date,price,dividend / 2020-12,100,24");

    let inflation = file(&format!("month,inflation (%){}", rows("0.9")));
    let remedies = ["column=inflation_pct;input=simple_returns", "column=inflation_pct;input=prices"];
    assert_asks("tidy", &inflation, "frequency=annual", "resampled", &remedies);
    let year_on_year = file(&format!("month,cpi_yoy{}", rows("0.03")));
    assert_eq!(
        lines(&call!("tidy", year_on_year, "frequency=annual;column.inflation=cpi_yoy")),
        "date,inflation / 2020-12,0.03"
    );

    let uneven =
        file("date,x / 2020-01-09,1 / 2020-01-20,2 / 2020-02-19,3 / 2020-03-22,3 / 2020-11-12,4 / 2021-02-02,5");
    assert_asks("tidy", &uneven, "frequency=quarterly", "uneven", &["gaps=hold", "gaps=skip"]);
    let held = call!("tidy", uneven, "frequency=quarterly;gaps=hold");
    assert_eq!(lines(&held), "date,x / 2020-03,3 / 2020-06,3 / 2020-09,3 / 2020-12,4");
}

#[test]
fn a_small_rate_beside_per_cent_needs_its_own_unit() {
    let rates = file("year,short_rate,long_rate / 2012,0.09,2.9 / 2013,0.06,3.4");
    assert_asks(
        "tidy",
        &rates,
        "units=percent",
        "may be in decimals",
        &["units.short_rate=decimal", "units.short_rate=percent"],
    );
}

#[test]
fn one_days_prices_run_forward_in_time_and_need_a_frequency() {
    let day = file("date,close / 2024-03-04 12:00,49 / 2024-03-04 11:00,51 / 2024-03-04 10:00,50");
    assert_mentions(&refusal!("historical_volatility", day), &["periods_per_year"]);
    assert_near(column(&call!("log_returns", day), "log_return")[0], libm::log(1.02), 1e-15);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn real_series_give_their_right_values_or_are_refused() {
    let closes =
        |options: &str| table_of(&[("close", &column(&call!("tidy", data("top40_1995_2013.csv"), options), "close"))]);
    for (options, frequency, put) in [("frequency=weekly", "periods_per_year=52", 5.37), ("", DAILY, 5.41)] {
        let undated = call!("fit", closes(options), "iln");
        assert_mentions(&ten_year_put(&undated).unwrap_err().to_string(), &["periods_per_year"]);
        let stated = ten_year_put(&call!("model", undated, frequency)).unwrap();
        assert_eq!(Ok(stated), ten_year_put(&call!("fit", data("top40_1995_2013.csv"), "iln", options)));
        assert_near(stated, put, 0.005);
    }
    let assets = data("real_world/us_assets_monthly.csv");
    assert_asks("log_returns", &assets, "column=sp500", "say what", &["input=simple_returns"]);
    let remedies = ["column=total_return;input=simple_returns", "column=price"];
    assert_asks("log_returns", &data("us_monthly.csv"), "", "dividends", &remedies);
    for name in ["sp500_1956_1999.csv", "sp500_daily.csv", "tse_monthly.csv", "downloads/top40_daily.csv"] {
        assert_eq!(warnings!("fit", data(name), "iln"), [""; 0], "{name}");
    }
}
