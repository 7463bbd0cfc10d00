//! Historical estimators, yield curves, forwards and implied-to-historical ratios.

use super::*;
use crate::volatility::price_paths::*;

const NEED_AN_OPEN: [&str; 4] = ["garman_klass", "modified_garman_klass", "rogers_satchell", "yang_zhang"];

/// Days of 25% volatility, of whose variance a share falls overnight. Each has 26 steps, and the extremes between
/// steps are drawn from the Brownian bridge, so that the ranges are those of a continuous path.
fn bars(days: usize, overnight_share: f64) -> Table {
    let walk = logs(&lognormal(1.0, 1e4, 9, 81 * days as i32));
    let mut draws = walk.windows(2).map(|pair| 100.0 * (pair[1] - pair[0]));
    let mut normal = || draws.next().unwrap();
    let daily = 0.0625 / 252.0;
    let mut level = 0.0;
    let mut rows = Vec::new();
    let variance = daily * (1.0 - overnight_share) / 26.0;
    for _ in 0..days {
        level += (daily * overnight_share).sqrt() * normal();
        let [open, mut high, mut low] = [level; 3];
        for _ in 0..26 {
            let step = variance.sqrt() * normal();
            let mut reach = || 0.5 * (step * step - 2.0 * variance * libm::log(normal_cdf(normal()))).sqrt();
            high = high.max(level + 0.5 * step + reach());
            low = low.min(level + 0.5 * step - reach());
            level += step;
        }
        rows.extend([open, high, low, level].map(|log| libm::exp(log).into()));
    }
    Table::new(4, rows)
}

#[test]
fn each_estimator_recovers_the_volatility_of_intraday_paths() {
    let without_nights = bars(8000, 0.0);
    let with_nights = bars(8000, 0.3);
    for (bars, overnight_share, options) in [
        (&without_nights, 0.0f64, ""),
        (&with_nights, 0.3, ""),
        (&without_nights, 0.0, "return_periods=3;overlapping=true;"),
    ] {
        let found = call!("historical_volatility", bars, "all", format!("{options}decay=0.9999;{DAILY}"));
        for name in ["classical", "realised", "ewma"] {
            assert_near(lookup(&found, name, "volatility"), 0.25, 0.006);
        }
        for name in ["modified_garman_klass", "yang_zhang"] {
            assert_near(lookup(&found, name, "volatility"), 0.25, 0.003);
        }
        // These see only the trading day.
        for name in ["parkinson", "garman_klass", "rogers_satchell"] {
            assert_near(lookup(&found, name, "volatility"), 0.25 * (1.0 - overnight_share).sqrt(), 0.003);
        }
    }
}

#[test]
fn a_rolling_window_is_the_whole_sample_of_its_rows() {
    let bars = bars(60, 0.2);
    for options in [
        "periods_per_year=20",
        "periods_per_year=20;return_periods=5",
        "periods_per_year=20;return_periods=7;overlapping=1",
    ] {
        for (name, rows) in [("classical", 21), ("realised", 21), ("ewma", 21), ("yang_zhang", 21), ("parkinson", 20)] {
            let rolling = call!("rolling_volatility", bars, 1, name, options);
            let end = *column(&rolling, "observation").last().unwrap() as usize;
            let end = if options.ends_with('5') { end - (end + 20 - rows) % 5 } else { end };
            let whole = call!(
                "historical_volatility",
                Table::new(4, bars.cells()[4 * (end - rows)..4 * end].to_vec()),
                name,
                options
            );
            assert_near(*column(&rolling, name).last().unwrap(), lookup(&whole, name, "volatility"), 1e-12);
        }
    }
}

#[test]
fn returns_of_any_term_match_their_definition() {
    let prices = lognormal(0.2, 252.0, 4, 500);
    for (options, stride) in [("return_periods=10", 10), ("return_periods=10;overlapping=true;unbiased=false", 1)] {
        let returns: Vec<f64> =
            logs(&prices).windows(11).step_by(stride).map(|window| window[10] - window[0]).collect();
        let found = call!("historical_volatility", prices, "classical", format!("{DAILY};{options}"));
        assert_near(lookup(&found, "classical", "volatility"), std_dev(&returns) * 25.2f64.sqrt(), 1e-13);
        assert_eq!(lookup(&found, "classical", "n"), returns.len() as f64);
    }
    let too_long = attempt!("historical_volatility", prices, "all", format!("{DAILY};return_periods=251"));
    assert_refused(too_long, ErrorKind::Data, &["251"]);
    assert_mentions(&refusal!("historical_volatility", prices, "parkinsen"), &["did you mean parkinson?"]);
    assert_refused(attempt!("rolling_volatility", prices, 3, "", DAILY), ErrorKind::Data, &["needs 756 returns"]);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn zero_opens_are_named_and_the_other_estimators_still_work() {
    let prices = data("sp500_daily.csv");
    let all = call!("historical_volatility", prices);
    for name in NEED_AN_OPEN {
        assert_mentions(
            &refusal!("historical_volatility", prices, name),
            &["row 2 (1962-01-02)", "open of 0", "1982-04-19"],
        );
        assert!(lookup(&all, name, "volatility").is_nan());
    }
    let returns: Vec<f64> = logs(&column(&prices, "Close")).windows(2).map(|pair| pair[1] - pair[0]).collect();
    let classical = std_dev(&returns) * 252f64.sqrt();
    assert_near(lookup(&all, "classical", "volatility"), classical, 1e-12);
    for name in ["realised", "ewma", "parkinson"] {
        assert!((0.1..0.2).contains(&lookup(&all, name, "volatility")), "{name}");
    }
    let later = call!("historical_volatility", prices, "yang_zhang", "from=1982-04-20");
    assert!((0.1..0.2).contains(&lookup(&later, "yang_zhang", "volatility")));
}

#[test]
fn a_high_below_a_low_is_named_by_row() {
    let prices = "{open,high,low,close;10,11,9,10;10,9,11,10.5;10,11,9,9.5;10,11,9,10}";
    for name in NEED_AN_OPEN.into_iter().chain(["parkinson"]) {
        assert_mentions(&refusal!("historical_volatility", prices, name, DAILY), &["row 3", "high below its low"]);
    }
    let all = call!("historical_volatility", prices, "all", DAILY);
    assert!(lookup(&all, "parkinson", "volatility").is_nan() && lookup(&all, "classical", "volatility") > 0.0);
    let outside = "{open,high,low,close;10,11,9,10;10,11,9,12;10,11,9,10}";
    assert_mentions(&refusal!("rolling_volatility", outside, 1, "rogers_satchell", DAILY), &["row 3", "close of 12"]);
    let estimate = |prices: &str| call!("historical_volatility", prices, "rogers_satchell", DAILY);
    assert_eq!(estimate("{10,11,9,10;10,11,9,11.1}"), estimate("{10,11,9,10;10,11.1,9,11.1}"));
}

#[test]
fn a_curve_is_linear_in_rate_times_term() {
    for curve in ["{term,rate;1,0.02;3,0.04}", "{date,12m,3_year;2020-01,0.1,0.1;2020-02,0.02,0.04}"] {
        let found = call!("yield_curve", curve, "0.5,2,4", "instrument=zero");
        let expected = [
            ("rate", [0.02, 0.035, 0.0425]),
            ("forward_rate", [0.02, 0.05, 0.05]),
            ("discount", [-0.01, -0.07, -0.17].map(libm::exp)),
        ];
        for (name, values) in expected {
            assert_all_near(&column(&found, name), &values, 1e-15);
        }
    }
}

#[test]
fn forwards_and_their_volatilities_match_their_definitions() {
    let market = Market::new(100);
    let series = call!("forward_series", market.table(), 2, "", Market::OPTIONS);
    for (month, left) in [(0, 24), (10, 14), (24, 0), (25, 23)] {
        assert_near(column(&series, "constant_term")[month], market.forward(month, 24), 1e-14);
        assert_near(column(&series, "floating_term")[month], market.forward(month, left), 1e-14);
    }
    let found = call!("forward_volatility", market.table(), "5,1", "", format!("{};unbiased=false", Market::OPTIONS));
    for (row, months) in [60, 12].into_iter().enumerate() {
        let growth = |t: usize| libm::log(market.forward(t + months, months) / market.forward(t, months));
        let terminal: Vec<f64> = (0..=100 - months).map(growth).collect();
        assert_near(column(&found, "ctf")[row], std_dev(&terminal) * (12.0 / months as f64).sqrt(), 1e-13);
        let realised = |start: usize| {
            let squares: Vec<f64> =
                logs(&market.window(start, months)).windows(2).map(|x| (x[1] - x[0]) * (x[1] - x[0])).collect();
            (12.0 * mean(&squares)).sqrt()
        };
        assert_near(column(&found, "ftf")[row], mean(&(0..=100 - months).map(realised).collect::<Vec<_>>()), 1e-13);
        assert_eq!(column(&found, "independent_windows")[row], 100.0 / months as f64);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn us_forwards_reach_thirty_years_and_reduce_to_the_spot_at_flat_rates() {
    let prices = data("us_monthly.csv");
    let curves = data("us_yield_curves_monthly.csv");
    let found = call!("forward_volatility", prices, "1:30", curves, "instrument=zero;unbiased=false");
    assert_eq!(column(&found, "windows")[29], 441.0);
    assert!([column(&found, "ctf"), column(&found, "ftf")].concat().iter().all(|value| (0.05..0.5).contains(value)));
    // Changes in rates add to the volatility of a long forward.
    assert!(column(&found, "ftf")[29] > 1.2 * column(&found, "spot_realised")[29]);
    let figures = |options: &str| call!("forward_volatility", prices, "1:30", "", options);
    let assert_same = |a: Vec<f64>, b: Vec<f64>| assert_all_near(&a, &b, 1e-12);
    let flat = figures("rate=0.05;dividend_yield=0.02");
    assert_same(column(&flat, "ctf"), column(&figures(""), "spot_terminal"));
    assert_same(column(&flat, "ftf"), column(&flat, "spot_realised"));
    let demeaned = figures("rate=0.05;dividend_yield=0.02;demean=true");
    assert_same(column(&demeaned, "ftf"), column(&figures("demean=true"), "spot_realised"));
}

#[test]
fn each_price_takes_the_latest_curve_by_its_date() {
    let prices = "{month,price,dividends_12m;2000-01,90,1;2000-02,100,2;2000-03,110,2;2000-04,120,3;2000-05,125,3}";
    let curves = "{date,1y,5y;2000-02,0.02,0.04;2000-03,,;2000-04,0.03,}";
    let expected = [
        100.0 * libm::exp(0.2) / libm::pow(1.02, 5.0),
        110.0 * libm::exp(0.2) / libm::pow(112.0 / 110.0, 5.0),
        120.0 * libm::exp(0.15) / libm::pow(1.025, 5.0),
    ];
    let found = column(&call!("forward_series", prices, 5, curves, "instrument=zero"), "constant_term");
    assert_all_near(&found, &expected, 1e-12);
    assert_mentions(
        &refusal!("forward_series", prices, 5, "{date,1y;2010-01,0.02;2010-02,0.02}", "instrument=zero"),
        &["curves", "overlap"],
    );
    assert_mentions(
        &refusal!("forward_series", prices, 5, "{date,1y;2000-01,2;2000-02,3}", "instrument=zero"),
        &["curves", "per cent"],
    );
    assert_mentions(&refusal!("forward_series", prices, 5, curves, "rate=0.03;instrument=zero"), &["not both"]);
}

#[test]
fn ratios_use_only_the_prices_known_at_their_dates() {
    let terminal =
        |term: f64, options: &str| column(&call!("forward_volatility", "sample:sp500", term, "", options), "ctf")[0];
    let implied = "{date,6m,1y;1999-03,0.3,0.3;2005-12,0.2,0.25;2012-06,0.22,}";
    let expected =
        [0.2 / terminal(0.5, "to=2005"), 0.22 / terminal(0.5, "to=2012-06"), 0.25 / terminal(1.0, "to=2005")];
    let found = column(&call!("implied_ratios", "sample:sp500", implied), "ratio");
    assert_all_near(&found, &expected, 1e-12);
    let ratio = (0.5 * (expected[0] + expected[1]) + expected[2]) / 2.0;
    assert_near(
        column(&call!("scaled_volatility", "sample:sp500", implied, 8), "scaled")[0],
        ratio * terminal(8.0, ""),
        1e-12,
    );
    let terms = [0.25, 1.0, 2.0];
    let quotes =
        table_of(&[("years", &terms), ("implied_vol", &terms.map(|t| 1.2 * libm::pow(t, 0.05) * terminal(t, "")))]);
    let power = call!("scaled_volatility", "sample:sp500", quotes, 10, "", "extrapolation=power");
    assert_near(column(&power, "ratio")[0], 1.2 * libm::pow(10.0, 0.05), 1e-9);
}

#[test]
fn an_estimator_that_is_named_twice_is_refused() {
    let twice = attempt!("historical_volatility", "sample:sp500", "classical,realised,Classical");
    assert_refused(twice, ErrorKind::Argument, &["classical twice"]);
}
