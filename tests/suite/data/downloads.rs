//! Files exactly as their publishers give them.

use crate::support::*;
use esgkit::Table;

fn download(name: &str) -> Table {
    data(&format!("downloads/{name}"))
}

/// The count of rows, and the first and last as text.
fn outline(table: &Table) -> (usize, String, String) {
    let line = |row: usize| table.row(row).iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    (table.rows() - 1, line(1), line(table.rows() - 1))
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn every_download_reads_as_it_is() {
    let expected = [
        ("fred_dgs30.csv", "dgs30", "1977-02-15,7.7", "2020-09-29,1.41"),
        ("french_factors.csv", "Mkt-RF", "1926-07,2.96", "2021-02,2.79"),
        ("investing_alsi.csv", "price", "2026-01-02,116091.98", "2026-02-06,120051.24"),
        ("investing_top40_ohlc.csv", "low", "2014-12-31,43921.52", "2026-03-27,102457.85"),
        ("sarb_usd_zar.csv", "value", "2025-04-29,18.5434", "2025-09-29,17.2734"),
        ("top40_daily.csv", "price", "1995-07-03,4718.44", "2024-11-18,76224.61"),
    ];
    assert_eq!(std::fs::read_dir(data_path("downloads")).unwrap().count(), expected.len());
    for (name, column, first, last) in expected {
        let text = std::fs::read_to_string(data_path("downloads").join(name)).unwrap();
        let is_quote = |line: &&str| line.trim_start_matches([' ', '"']).starts_with(|c: char| c.is_ascii_digit());
        let rows = text.lines().take_while(|line| !line.contains("Annual")).filter(is_quote);
        let count = rows.filter(|line| !line.ends_with(",.")).count();
        let found = outline(&call!("tidy", download(name), format!("column={column}").as_str()));
        assert_eq!(found, (count, first.into(), last.into()), "{name}");
        assert_eq!(call!("tidy", download(name)).rows() - 1, count, "{name}");
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_monthly_and_annual_factors_stay_apart() {
    let factors = download("french_factors.csv");
    let annual = call!("tidy", factors, "table_number=2;column=rf");
    assert_eq!(outline(&annual), (94, "1927,3.12".into(), "2020,0.44".into()));
    let fit = call!("fit", factors, "iln", "column=mkt-rf;input=simple_returns;units=percent");
    assert_eq!((entry(&fit, "n"), entry(&fit, "periods_per_year")), (1136.0, 12.0));
    // The publisher's annual bill returns are its monthly ones compounded, to within their rounding.
    let compounded = call!("tidy", factors, "column=rf;input=simple_returns;units=percent;frequency=annual");
    assert_eq!(column(&compounded, "date").len(), 94);
    for (ours, theirs) in column(&compounded, "rf").iter().zip(column(&annual, "rf")) {
        assert_near(100.0 * ours, theirs, 0.065);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_downloaded_top40_gives_the_surface_of_the_clean_file() {
    let surface = |prices: Table, options: &str| call!("bev_surface", prices, "1,5,15", "0.8,1,1.2", "", options);
    assert_eq!(surface(download("top40_daily.csv"), "to=2013-03-28"), surface(data("top40_1995_2013.csv"), ""));
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_dots_of_fred_are_gaps() {
    let week = call!("tidy", download("fred_dgs30.csv"), "from=1977-02-18;to=1977-02-22");
    assert_eq!(outline(&week), (2, "1977-02-18,7.76".into(), "1977-02-22,7.77".into()));
    let output = esgkit(&data_path("downloads"), &["tidy", "fred_dgs30.csv"]);
    let notes = String::from_utf8_lossy(&output.stderr);
    assert_mentions(
        &notes,
        &["with no value; the first is row 6 (1977-02-21)", "dgs30", "1977-02-15 to 2020-09-29, daily"],
    );
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn per_cent_changes_agree_with_the_prices_beside_them() {
    let returns = |options: &str| column(&call!("log_returns", download("investing_alsi.csv"), options), "log_return");
    for (from_prices, published) in returns("").iter().zip(&returns("column=Change %")[1..]) {
        assert_near(*from_prices, *published, 6e-5);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn june_yields_are_taken_from_a_monthly_table() {
    let options = "column.long_rate=bond_10y_plus_pct;column=long_rate;frequency=annual;month=6;from=1961;to=2018";
    let found = column(&call!("tidy", data("za_monthly.csv"), options), "long_rate");
    let text = std::fs::read_to_string(data_path("za_monthly.csv")).unwrap();
    let junes = text.lines().filter(|line| line[4..].starts_with("-06") && ("1961".."2019").contains(&&line[..4]));
    let expected: Vec<f64> = junes.map(|line| 0.01 * line.split(',').nth(2).unwrap().parse::<f64>().unwrap()).collect();
    assert_eq!((found.len(), found), (58, expected));
}
