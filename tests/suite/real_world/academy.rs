//! The Academy's generator against its own output.

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::{ErrorKind, Table};
use libm::{exp, log, pow};

const TERMS: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];
const COLUMNS: [&str; 10] = ["3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y"];
const FUNDS: [&str; 9] = ["US", "INT", "SMALL", "AGGR", "MONEY", "INTGOV", "LTCORP", "FIXED", "BALANCED"];

/// The workbook's model from the end of a month.
fn workbook(month: &str) -> Table {
    call!("fit", data("real_world/airg_history.csv"), "airg", format!("to={month};bounds=2014;stream=academy"))
}

/// The curves that follow from a starting curve and the normals, by the plain equations and the rule of 2016.
fn plain_curves(start: [f64; 10], point: f64, normals: [&[f64]; 3]) -> Vec<[f64; 10]> {
    let fitted = |short: f64, long: f64| {
        let loading = |term: f64| (1.0 - exp(-0.4 * term)) / (0.4 * term);
        let slope = (long - short) / (loading(20.0) - loading(1.0));
        TERMS.map(|term| long + slope * (loading(term) - loading(20.0)))
    };
    let mut level = log(start[8]);
    let mut spread = start[8] - start[2];
    let mut volatility = log(0.0287);
    let month = |t: usize| {
        let [n1, n2, n3] = normals.map(|normal| normal[t]);
        let rho = -0.19197f64;
        volatility += 0.04001 * (log(0.0287) - volatility) + 0.11489 * n3;
        let drifted = level + 0.00509 * (log(point) - level) + 0.25164 * (0.01 - spread);
        spread += 0.02685 * (0.01 - spread)
            + 0.0002 * (level - log(point))
            + 0.04148 * exp(level) * (rho * n1 + (1.0 - rho * rho).sqrt() * n2);
        level = drifted.clamp(log(0.0115), log(0.18)) + exp(volatility) * n1;
        let curve = fitted((exp(level) - spread).max(1e-4), exp(level).max(1e-4));
        let left = (11.0 - t as f64).max(0.0) / 12.0;
        std::array::from_fn(|i| (curve[i] + left * (start[i] - fitted(start[2], start[8])[i])).max(1e-4))
    };
    (0..normals[0].len()).map(month).collect()
}

fn significance(long_yields: impl Iterator<Item = f64>) -> f64 {
    let discount = |so_far: &mut f64, rate: f64| {
        *so_far *= pow(1.0 + rate / 2.0, -1.0 / 3.0);
        Some(*so_far)
    };
    long_yields.scan(1.0, discount).sum::<f64>().sqrt()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_funds_of_december_2013_to_five_decimals() {
    let model = workbook("2013-12");
    let published = data("real_world/airg_201312_funds.csv");
    for (block, scenario) in column(&published, "scenario").into_iter().step_by(361).enumerate() {
        let path = call!("simulate_path", model, 0, scenario, 360);
        for fund in FUNDS {
            let rounded: Vec<f64> =
                column(&path, &fund.to_lowercase()).iter().map(|it| (it * 1e5).round() / 1e5).collect();
            assert_eq!(rounded, column(&published, fund)[361 * block + 1..][..360], "{fund} of {scenario}");
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn scenario_1389_to_twelve_decimals() {
    let model = workbook("2013-12");
    let published = data("real_world/airg_201312_scenario_1389.csv");
    let pairs = ["n1", "n2", "n3"].map(|name| (name.to_owned(), name.to_owned()));
    for (series, name) in pairs.into_iter().chain(COLUMNS.map(|term| (format!("par.{term}"), format!("ust_{term}")))) {
        let path = column(&call!("simulate_path", model, 0, 1389, 360, format!("series={series}")), &series);
        path.iter().zip(&column(&published, &name)[1..]).for_each(|(&ours, &theirs)| assert_near(ours, theirs, 1e-12));
    }
    let ranked = call!("representative_scenarios", model, 0, 1389, 360, 1389);
    assert_near(lookup(&ranked, "1389", "significance"), 12.3159887, 1e-7);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_subsets_of_march_2014() {
    let model = workbook("2014-03");
    let published = data("real_world/airg_subsets_201403.csv");
    let mut ours = Vec::new();
    for size in [1000, 500, 200, 50] {
        let mut members = column(&call!("representative_scenarios", model, 0, 10_000, 360, size), "scenario");
        members.sort_by(f64::total_cmp);
        ours.extend(members);
    }
    assert_eq!(ours, column(&published, "scenario"));
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_plain_equations_give_the_sample_of_december_2019() {
    let published = data("real_world/airg_201912_given_shocks.csv");
    let normals = ["n1", "n2", "n3"].map(|name| column(&published, name));
    let yields = COLUMNS.map(|term| column(&published, &format!("ust_{term}")));
    let start = TERMS.map(|term| entry(&"airg-2019-12".into(), &format!("par.{term}")));
    assert_eq!(start, yields.each_ref().map(|series| series[0]));
    let curves = plain_curves(start, 0.035, normals.each_ref().map(|normal| &normal[1..]));
    for (month, curve) in (1..).zip(&curves) {
        curve.iter().zip(&yields).for_each(|(&ours, theirs)| assert_near(ours, theirs[month], 6e-8));
    }
    assert_near(significance(curves.iter().map(|curve| curve[8])), 12.03111627, 1e-7);
}

#[test]
fn the_rule_of_2016_is_those_equations_also_at_its_bounds() {
    let start = TERMS.map(|term| entry(&"airg-2019-12".into(), &format!("par.{term}")));
    let series = format!("series=n1,n2,n3,par.{}", COLUMNS.join(",par."));
    let mut lowest: f64 = 1.0;
    for path in simulate(&Handle::new("airg-2019-12"), 3, 0, 60, 360, &series).chunks(360 * 13) {
        let normals = [0, 1, 2].map(|series| nth(path, series, 13));
        for (ours, plain) in path.chunks(13).zip(plain_curves(start, 0.035, normals.each_ref().map(Vec::as_slice))) {
            ours[3..].iter().zip(plain).for_each(|(&ours, plain)| assert_near(ours, plain, 1e-13));
            lowest = lowest.min(plain[8]);
        }
    }
    assert!(lowest < 0.0115);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn every_mean_reversion_point_with_600_months_behind_it() {
    let history = data("real_world/airg_history.csv");
    let years = column(&history, "year");
    let months = column(&history, "month");
    let points = column(&history, "mrp");
    for row in (0..points.len()).filter(|&row| years[row] >= 2004.0) {
        let so_far = Table::new(history.columns(), history.cells()[..(row + 2) * history.columns()].to_vec());
        assert_eq!(
            entry(&call!("fit", so_far, "airg"), "mean_reversion_point"),
            points[row],
            "{}-{}",
            years[row],
            months[row]
        );
    }
    assert_refused(attempt!("fit", history, "airg", "from=1990"), ErrorKind::Data, &["600 months", "288"]);
    assert!(warnings!("fit", history, "airg").is_empty());
    assert_refused(attempt!("fit", history, "airg", "to=1953"), ErrorKind::Data, &["before 1953"]);
    let backtest = call!("backtest", history, "airg", 2012, "series=par.10;scenarios=1000");
    assert_eq!(column(&backtest, "actual")[14], 0.0273);
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_equity_statistics_of_2005() {
    let published = data("real_world/academy_2005_return_statistics.csv");
    let table = call!("realised_correlations", "airg-2019-12", 30, "series=us,int,small,aggr");
    for fund in &FUNDS[..4] {
        let ours = |name: &str| lookup(&table, &fund.to_lowercase(), name);
        assert_near(ours("mean") / 12.0, lookup(&published, "mean", fund), 0.0001);
        assert_near(ours("volatility") / 12f64.sqrt(), lookup(&published, "stdev", fund), 0.0002);
        for other in &FUNDS[..3] {
            assert_near(ours(&other.to_lowercase()), lookup(&published, &format!("correlation_{other}"), fund), 0.002);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_wealth_statistics_of_2005() {
    let published = data("real_world/academy_2005_wealth_statistics.csv");
    let values =
        simulate(&Handle::new("airg-2019-12;stream=academy"), 0, 1, 10_000, 240, "series=us,int,small,aggr;every=12");
    for (place, fund) in FUNDS[..4].iter().enumerate() {
        for (row, theirs) in (1..).zip(column(&published, fund)) {
            let years = published.row(row)[0].number().unwrap() as usize;
            let statistic = &published.row(row)[1];
            let mut wealth = nth(&values, 4 * (years - 1) + place, 80);
            wealth.sort_by(f64::total_cmp);
            let centre = mean(&wealth);
            let deviation = std_dev(&wealth);
            let (ours, error) = match statistic.number() {
                Some(p) => {
                    let rank = (p * 1e4) as usize;
                    let reach = (2.0 * (1e4 * p * (1.0 - p)).sqrt()) as usize;
                    assert!(!(0.025..=0.975).contains(&p) || (wealth[rank] / theirs - 1.0).abs() < 0.05);
                    (wealth[rank], (wealth[rank + reach] - wealth[rank - reach]) / 4.0)
                }
                None if statistic.to_string() == "mean" => (centre, deviation / 100.0),
                None => {
                    let squares: Vec<f64> = wealth.iter().map(|it| (it - centre) * (it - centre)).collect();
                    (deviation, std_dev(&squares) / (200.0 * deviation))
                }
            };
            assert_near(ours, theirs, 4.0 * 2f64.sqrt() * error);
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_us_file_starts_with_the_workbooks_bytes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.json"), json(&workbook("2013-12"))).unwrap();
    let line =
        "export m.json --seed 0 --first-scenario 1 --count 10000 --steps 360 --layout academy --only 31,67,204 -o set";
    stdout(esgkit(folder.path(), &line.split(' ').collect::<Vec<_>>()));
    let theirs = std::fs::read(data_path("real_world/airg_201312_US_as_written.csv")).unwrap();
    assert!(std::fs::read(folder.path().join("set/US.csv")).unwrap().starts_with(&theirs));
}

#[test]
fn the_exclusion_tests_reach_their_percentiles() {
    let test = |number: i32, series: &str| {
        column(
            &call!("simulate_path", "airg-2019-12", 0, number, 360, format!("stream=exclusion_tests;series={series}")),
            series,
        )
    };
    let total = |number: i32, series: &str, months: usize| test(number, series)[..months].iter().sum::<f64>();
    let equity_total = |number: i32, months: usize| {
        let index = [vec![1.0], test(number, "us")].concat();
        index[..=months]
            .windows(2)
            .map(|pair| (pair[1] / pair[0] - pow(1.0754, 1.0 / 12.0)) * 12f64.sqrt() / 0.151)
            .sum::<f64>()
    };
    let ninetieth = |months: f64| 1.282 * months.sqrt();
    for (offset, (rates, equity)) in (0..).zip([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]) {
        assert_near(total(1 + offset, "n1", 100), rates * ninetieth(100.0), 1e-12);
        assert_near(total(1 + offset, "n2", 100), -rates * ninetieth(100.0), 1e-12);
        assert_near(total(5 + offset, "n1", 180), rates * ninetieth(60.0), 1e-12);
        assert_near(total(13 + offset, "n1", 240), rates * ninetieth(240.0), 0.004);
        assert_eq!(total(13 + offset, "n1", 120), 0.0);
        [1, 5]
            .iter()
            .for_each(|first| assert_near(equity_total(first + offset, 100), equity * ninetieth(100.0), 1e-10));
        assert_near(equity_total(13 + offset, 240), equity * ninetieth(240.0), 0.004);
    }
    assert_near(test(9, "us")[119], pow(1.0754, 10.0), 1e-12);
    assert_near(total(10, "n2", 36), -72.0 / 24f64.sqrt(), 1e-12);
    assert_near(equity_total(11, 24), -24.0 / 12f64.sqrt(), 1e-10);
    assert_near(total(12, "n1", 360), -240f64.sqrt(), 1e-12);
    assert_eq!(total(1, "n3", 360), 0.0);
}

#[test]
fn the_stream_is_an_entry_or_an_option_and_knows_its_range() {
    let entry = "airg-2019-12;stream=academy";
    let option = "stream=academy";
    assert_eq!(call!("simulate", entry, 0, 9999, 2, 3), call!("simulate", "airg-2019-12", 0, 9999, 2, 3, option));
    assert_eq!(call!("simulate", entry, 5, 0, 2, 3, "stream=esgkit"), call!("simulate", "airg-2019-12", 5, 0, 2, 3));
    assert_refused(attempt!("simulate", entry, 0, 10_000, 2, 3), ErrorKind::Argument, &["1 to 10000", "stream=esgkit"]);
    assert_refused(
        attempt!("simulate_path", entry, 0, 17, 3, "stream=exclusion_tests"),
        ErrorKind::Argument,
        &["1 to 16"],
    );
    assert_refused(attempt!("funnel", entry, 1), ErrorKind::Argument, &["seed must be 0"]);
    assert_refused(attempt!("funnel", entry, 1, "", "seed=0"), ErrorKind::Argument, &["scenarios=10000"]);
    assert_refused(attempt!("simulate", entry, 0, 1, 2, 3, "antithetic=true"), ErrorKind::Argument, &["antithetic"]);
    assert_refused(attempt!("simulate", entry, 0, 0, 2, 3), ErrorKind::Argument, &["first_scenario=1"]);
    assert!(warnings!("simulate", entry, 0, 1, 2, 3).is_empty());
    // A summary of 10,000 is one of exactly the Academy's set.
    let funnel = call!("funnel", entry, 1, 0.5, "seed=0;scenarios=10000;series=us");
    assert_near(
        column(&funnel, "mean")[0],
        mean(&simulate(&Handle::new(entry), 0, 1, 10_000, 12, "series=us;every=12")),
        1e-13,
    );
}

#[test]
fn rates_and_funds_are_independent_and_entries_replace_the_academys() {
    let values = simulate(&Handle::new("airg-2019-12"), 1, 0, 20_000, 1, "series=par.20,us");
    assert_near(correlation(&nth(&values, 0, 2), &nth(&values, 1, 2)), 0.0, 0.025);
    let paths = ["", "us.a=0.045"].map(|more| call!("simulate_path", format!("airg-2019-12;{more}"), 1, 0, 24));
    assert_near(column(&paths[1], "us")[23] / column(&paths[0], "us")[23], exp(-0.02), 1e-13);
    assert_eq!(column(&paths[1], "int"), column(&paths[0], "int"));
    let between = call!("simulate_path", "airg-2019-12", 1, 0, 1, "series=par.10,par.15,par.20");
    assert!(between.row(1)[1..].iter().map(|cell| cell.number().unwrap()).is_sorted());
    // A restart adds to the months, and must not overflow.
    assert_refused(
        attempt!("roll_forward", "airg-2019-12;state.months=2e19", 1, 0, 3),
        ErrorKind::Model,
        &["state.months"],
    );
    assert_eq!(entry(&call!("roll_forward", "airg-2019-12;state.months=5", 1, 0, 3), "state.months"), 8.0);
    let mistakes = [
        ("par.10=1.92", "as a decimal"),
        ("par.15=0.02", "leave out par.15"),
        ("par=0.02", "par.0.25"),
        ("us.tua=0.1", "did you mean tau?"),
        ("periods_per_year=1", "monthly"),
        ("bounds=2015", "2016 or 2014"),
    ];
    mistakes.iter().for_each(|(entry, cause)| {
        assert_refused(attempt!("model", format!("airg-2019-12;{entry}")), ErrorKind::Model, &[cause])
    });
}
