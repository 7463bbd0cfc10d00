//! Small imitations of real files that were once misread.

use super::{classical, file, lines, saved};
use crate::support::*;
use esgkit::ErrorKind;

#[track_caller]
fn assert_fits(name: &str, options: &str, parameter: &str, expected: f64) {
    assert_near(entry(&call!("fit", saved(name), "iln", options), parameter), expected, 5e-7);
}

#[test]
fn a_stacked_header_keeps_its_dates_and_its_columns_apart() {
    let data = saved("stacked_header_cpi.csv");
    let tidy = call!("tidy", data);
    assert!(lines(&tidy).starts_with("date,p,d,cpi,real_share_price,real_total_price / 2001-01,51.1,1.5,100.44,"));
    assert_eq!((tidy.rows(), tidy.row(36)[0].text()), (37, Some("2003-12")));
    assert_mentions(&refusal!("fit", data, "iln"), &["choose p, d, cpi", "option column"]);
    assert_fits("stacked_header_cpi.csv", "column=P;input=prices", "mu", 0.009892);
    assert_fits("stacked_header_cpi.csv", "column=share market level p;input=prices", "sigma", 0.037885);
}

#[test]
fn a_unit_in_the_title_is_not_ignored() {
    let data = saved("unit_in_title.csv");
    let curve = call!("yield_curve", data, "1,10", "instrument=zero");
    assert_near(lookup(&curve, "1", "rate"), -0.00086, 1e-16);
    assert_near(lookup(&curve, "10", "discount"), libm::exp(-0.019), 1e-15);
}

#[test]
fn one_column_may_have_its_own_unit() {
    let data = saved("mixed_units.csv");
    let options = |more: &str| format!("long_rate_model=ar1;{more}");
    assert_mentions(&refusal!("fit", data, "wilkie", *options("")), &["units.long_rate=percent"]);
    assert_mentions(&refusal!("fit", data, "wilkie", *options("units=percent")), &["units.dividend_yield=decimal"]);
    for advice in ["units.long_rate=percent", "units=percent;units.dividend_yield=decimal"] {
        let fit = call!("fit", data, "wilkie", *options(advice));
        assert_near(entry(&fit, "state.dividend_yield"), 0.0291, 1e-16);
        assert_near(entry(&fit, "state.long_rate"), 0.0574, 1e-16);
    }
    assert_refused(attempt!("tidy", data, "units.long_rat=percent"), ErrorKind::Argument, &["units.long_rat"]);
}

#[test]
fn dividends_at_an_annual_rate_are_shared_among_the_months() {
    let returns = call!("horizon_returns", saved("annual_rate_dividend.csv"), 12, "dividends=annual_rate");
    assert_near(lookup(&returns, "2001-12", "yield"), 0.03895, 5e-6);
    assert_near(lookup(&returns, "2001-12", "return"), 0.12922, 5e-6);
}

#[test]
fn five_digits_are_quarters() {
    assert_refused(attempt!("tidy", file("yyyyq,x / 19903,1 / 19904,2 / 19905,3")), ErrorKind::Data, &["row 4"]);
    let tidy = call!("tidy", saved("yyyyq.csv"));
    assert_eq!((tidy.rows(), tidy.row(1)[0].text(), tidy.row(40)[0].text()), (41, Some("1990-03"), Some("1999-12")));
}

#[test]
fn a_price_out_by_a_hundred_is_named_by_every_reader() {
    let data = saved("price_100x.csv");
    let warned = [
        warnings!("historical_volatility", data),
        warnings!("fit", data, "iln"),
        warnings!("log_returns", data),
        warnings!("bev_surface", data, 0.02, 1),
        warnings!("horizon_returns", data, 2),
    ];
    warned.iter().for_each(|warnings| assert_mentions(&warnings.join("\n"), &["row 17", "misplaced decimal mark"]));
    let mut cells = data.cells().to_vec();
    cells[33] = (cells[33].number().unwrap() / 100.0).into();
    let mended = esgkit::Table::new(2, cells);
    assert!(warnings!("historical_volatility", mended).is_empty());
    assert_near(classical(&mended, ""), 0.1344, 5e-5);
}

#[test]
fn log_prices_are_differenced() {
    for options in ["", "input=prices", "input=log_prices", "column.x=log_price;column=x;input=log_prices"] {
        assert_fits("log_prices.csv", options, "sigma", 0.008318);
    }
    let named_otherwise = call!("log_returns", file("ln(P) / 4.5 / 4.6 / 4.4"), "input=prices");
    assert_eq!(lines(&named_otherwise), "observation,log_return / 2,0.1 / 3,-0.2");
    assert_near(classical(&saved("log_prices.csv"), ""), 0.1344, 5e-5);
}

#[test]
fn a_rate_holds_until_it_changes() {
    let data = saved("rate_changes.csv");
    let annual = call!("tidy", data, "frequency=annual");
    assert_eq!(lines(&annual), "date,rate / 2001-12,4.5 / 2002-12,4.5 / 2003-12,5.5 / 2004-12,4.25");
    let monthly = call!("tidy", data, "frequency=monthly;to=2005-06");
    assert_eq!(monthly.rows(), 47);
    assert_eq!(["2001-09", "2003-06", "2005-06"].map(|month| lookup(&monthly, month, "rate")), [3.75, 4.5, 4.0]);
}

#[test]
fn the_feds_export_details_give_the_units() {
    let tidy = call!("tidy", saved("fed_h15.csv"));
    assert!(lines(&tidy).starts_with("date,y01_n.b,y10_n.b / 2024-03-04,0.045,0.041 /"), "{}", lines(&tidy));
    assert_eq!(tidy.rows(), 16);
    let described = call!("tidy", saved("fed_h15.csv"), "column=Yield at 10 years");
    assert_eq!(column(&described, "y10_n.b"), column(&tidy, "y10_n.b"));
}

#[test]
fn years_followed_by_months_are_two_tables() {
    let values = |options: &str| column(&call!("tidy", saved("annual_then_monthly.csv"), options), "abcd");
    for options in ["", "frequency=annual", "table_number=1"] {
        assert_eq!(values(options), (0..10).map(|year| f64::from(100 + 2 * year)).collect::<Vec<_>>());
    }
    assert_eq!([values("table_number=2").len(), values("frequency=monthly").len()], [24, 24]);
    assert_eq!(values("month=6"), [115.8, 117.8]);
}

#[test]
fn close_last_is_the_close() {
    let found = call!("historical_volatility", saved("nasdaq_close_last.csv"), "yang_zhang");
    assert_near(lookup(&found, "yang_zhang", "volatility"), 0.169293, 5e-7);
}

#[test]
fn a_ticker_chooses_its_columns() {
    let data = saved("yfinance_two_tickers.csv");
    assert!(lines(&call!("tidy", data)).starts_with("date,close_aaa,close_bbb,high_aaa,high_bbb,"));
    for (options, expected) in [("column=BBB", 0.474861), ("column=close_bbb", 0.474861), ("column=AAA", 0.154691)] {
        assert_near(classical(&data, options), expected, 5e-7);
    }
    assert!(
        lines(&call!("tidy", data, "column=BBB")).starts_with("date,close,high,low,open,volume / 2024-03-04,39.94,")
    );
    assert_eq!(call!("log_returns", data, "column=close_bbb"), call!("log_returns", data, "column=bbb"));
    assert_refused(attempt!("log_returns", data, "column=high"), ErrorKind::Data, &["\"high\""]);
}

#[test]
fn months_across_are_one_series() {
    assert_fits("months_across.csv", "input=prices", "mu", 0.004053);
    let tidy = call!("tidy", saved("months_across.csv"));
    assert_eq!((tidy.rows(), tidy.row(1)[0].text(), tidy.row(36)[0].text()), (37, Some("2001-01"), Some("2003-12")));
    let junes = call!("tidy", saved("months_across.csv"), "column=jun");
    assert_eq!(lines(&junes), "date,jun / 2001,102.4 / 2002,107.4 / 2003,112.2");
}

#[test]
fn a_sign_tells_two_names_apart() {
    let data = saved("names_differ_by_star.csv");
    assert!(lines(&call!("tidy", data)).starts_with("date,gold_star,gold / 2000,0.01,-0.02 / 2001"));
    for (name, first) in [("Gold*", 0.01), ("gold_star", 0.01), ("Gold", -0.02)] {
        assert_eq!(call!("tidy", data, *format!("column={name}")).row(1)[1].number(), Some(first));
    }
}

#[test]
fn a_long_table_is_never_read_as_one_series() {
    let message = refusal!("fit", saved("long_form.csv"), "iln", "column=value;input=prices");
    assert_mentions(&message, &["\"series\" holds 2 series", "where.series=Composite", "spread_by=series"]);
    for advice in ["column=value;where.series=Composite", "spread_by=series;column=Composite"] {
        assert_fits("long_form.csv", &format!("input=prices;{advice}"), "sigma", 0.023319);
    }
}

#[test]
fn hours_are_not_duplicate_days() {
    assert_mentions(&refusal!("tidy", saved("hourly.csv")), &["intraday", "frequency=daily"]);
    let days = call!("tidy", saved("hourly.csv"), "frequency=daily");
    assert_eq!(lines(&days), "date,close / 2024-03-04,100.1 / 2024-03-05,101");
}

#[test]
fn expiry_dates_need_the_day_of_the_quotes() {
    let data = saved("chain_expiry.csv");
    for options in ["column.years=expiration_date", ""] {
        let message = refusal!("fit", data, "heston", options);
        assert_mentions(&message, &["\"expiration_date\" holds dates", "valuation_date", "constant.spot"]);
    }
    assert_mentions(&refusal!("fit", data, "heston", "valuation_date=2025-04-17"), &["constant.spot"]);
    let tidy = call!("tidy", data, "valuation_date=2025-04-17;constant.spot=100;constant.rate=0");
    assert_eq!(lines(&tidy), "years,moneyness,implied_vol / 1,0.9,0.22 / 1,1,0.19 / 1,1.1,0.17");
}
