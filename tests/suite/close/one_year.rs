//! One-year capital, by a proxy, by nesting, and from another engine's values.

use crate::economies::{self, HULL_WHITE};
use crate::support::*;
use esgkit::Table;

/// The test problem, whose loss at 99.5% two quadratures agree on.
const ECONOMY: &str = "economy;measure=real_world;periods_per_year=1;rates=hull-white;rates.a=0.03;rates.sigma=0.008;\
    rates.curve=0.025;rates.term_premium=0;shares=lognormal;shares.sigma=0.2;shares.risk_premium=0.04;correlation.shares.rates=0.2";
const GUARANTEE: &str = "{benefit,fund,guarantee,years,fee;maturity,100,100,10,0.01}";
const VALUE: f64 = 16.251954;
const LOSS: f64 = 18.632403;
const TAIL_MEAN: f64 = 21.616574;

fn capital(model: &str, book: &(impl AsTable + ?Sized), options: &str) -> Table {
    call!("one_year_capital", model, book.as_table(), "", format!("liability=claims;{options}"))
}

fn loss(result: &Table) -> f64 {
    column(result, "loss")[0]
}

/// Asserts that the loss is within three standard errors of the expected one, and that the standard error is small.
#[track_caller]
fn assert_within_errors(result: &Table, expected: f64) {
    let std_error = column(result, "std_error")[0];
    assert!(std_error < 0.009 * expected, "a standard error of {std_error} would let almost any loss pass");
    assert_near(loss(result), expected, 3.0 * std_error);
}

/// Asserts that a column is within three of its standard errors of the expected value.
#[track_caller]
fn assert_column_within_errors(result: &Table, name: &str, expected: f64) {
    assert_near(column(result, name)[0], expected, 3.0 * column(result, &format!("{name}_std_error"))[0]);
}

/// The fitting points of a model, by step and series, as another engine would read them.
fn exported(model: &str, options: &str) -> impl Fn(usize, &str) -> Vec<f64> + use<> {
    let folder = tempfile::tempdir().unwrap();
    let words = ["export", model, "--seed=7", "--count=8192", "--inner=2", "-o", "set"];
    stdout(esgkit(folder.path(), &words.into_iter().chain(options.split(' ')).collect::<Vec<_>>()));
    let rows = read_file(folder.path().join("set/scenarios.csv"));
    move |step, name| {
        let pairs = column(&rows, "step").into_iter().zip(column(&rows, name));
        pairs.filter(|pair| pair.0 == step as f64).map(|pair| pair.1).collect()
    }
}

#[test]
#[ignore = "slow"]
fn the_proxy_meets_the_quadrature_on_every_seed_and_knows_its_error() {
    let results: Vec<Table> = (1..=12).map(|seed| capital(ECONOMY, GUARANTEE, &format!("seed={seed}"))).collect();
    let squares: Vec<f64> = results.iter().map(|it| loss(it) / LOSS - 1.0).map(|error| error * error).collect();
    assert!(mean(&squares).sqrt() <= 0.005, "{squares:?}");
    for result in &results {
        assert_within_errors(result, LOSS);
        assert!(column(result, "std_error")[0] < 0.005 * LOSS && result.row(1)[10].text() == Some("pass"));
        assert_column_within_errors(result, "value", VALUE);
        assert_column_within_errors(result, "tail_mean", TAIL_MEAN);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn all_nine_cases_meet_their_quadratures() {
    let cases = data("close/guarantee_capital.csv");
    assert_eq!(cases.rows(), 10);
    for case in body(&cases).map(|row| row[0].to_string()) {
        let at = |name: &str| lookup(&cases, &case, name);
        let entries = [
            ("rates.sigma", "sigma"),
            ("rates.term_premium", "term_premium"),
            ("shares.sigma", "fund_sigma"),
            ("shares.risk_premium", "risk_premium"),
            ("correlation.shares.rates", "rho"),
        ];
        let model =
            entries.iter().fold(ECONOMY.to_owned(), |model, (entry, name)| format!("{model};{entry}={}", at(name)));
        let book = format!("{{benefit,fund,guarantee,years,fee;maturity,100,{},10,{}}}", at("guarantee"), at("fee"));
        let found = capital(&model, book.as_str(), if case == "by_cash" { "discounting=cash" } else { "" });

        assert_within_errors(&found, at("loss_995"));
        assert_column_within_errors(&found, "tail_mean", at("tail_mean_995"));
    }
}

#[test]
#[ignore = "slow"]
fn nesting_and_monthly_steps_meet_the_quadrature() {
    let monthly = format!("{ECONOMY};periods_per_year=12");
    for found in [capital(ECONOMY, GUARANTEE, "method=nested"), capital(&monthly, GUARANTEE, "")] {
        assert_within_errors(&found, LOSS);
    }
}

#[test]
fn deaths_and_lapses_thin_the_guarantee_in_the_year_as_after_it() {
    let book = "{benefit,fund,guarantee,years,fee,age,lapse;maturity,100,100,10,0.01,60,0.05}";
    let table = table_of(&[("age", &(60..72).map(f64::from).collect::<Vec<_>>()), ("qx", &[0.02; 12])]);
    let thinned = call!("one_year_capital", ECONOMY, book, table, "liability=claims");
    // Ten years of deaths and lapses come before the maturity.
    let left = column(&thinned, "value")[0] / column(&capital(ECONOMY, GUARANTEE, ""), "value")[0];
    assert_near(left, libm::pow(0.98 * 0.95, 10.0), 1e-12);
    assert_within_errors(&thinned, left * LOSS);

    // A death benefit for one year is paid within it: half the lives get the fund's shortfall.
    let book = "{benefit,fund,guarantee,years,age;death,100,100,1,60}";
    let table = "{age,qx;60,0.5;61,0.5}";
    let fixed = format!("{ECONOMY};rates.sigma=0");
    let found = call!("one_year_capital", fixed, book, table, "liability=claims;method=nested;inner=32");
    let shortfall = 100.0 * (libm::exp(-0.025) - libm::exp(0.04 - 0.02 - 0.2 * 2.575829));
    // Black and Scholes, at 2.5% and a volatility of 20%.
    let put = 100.0 * (libm::exp(-0.025) * 0.490027 - 0.410990);
    assert_near(loss(&found), 0.5 * (shortfall - put), 0.05);
}

#[test]
#[ignore = "slow"]
fn a_large_book_that_is_sampled_has_the_capital_of_its_model_points() {
    let header = "{benefit,fund,guarantee,years,fee,count";
    let points = |count: usize| {
        format!(";maturity,100,100,10,0.01,{count};maturity,1000,700,6,0.02,{count};maturity,10,15,3,0,{count}")
    };
    let whole = capital(ECONOMY, format!("{header}{}}}", points(400)).as_str(), "");
    let sampled = capital(ECONOMY, format!("{header}{}}}", points(1).repeat(400)).as_str(), "");
    assert_within_errors(&sampled, loss(&whole));
}

#[test]
#[ignore = "slow"]
fn another_engine_gets_the_capital_from_the_fitting_points() {
    let folder = tempfile::tempdir().unwrap();
    let words = [
        "export",
        ECONOMY,
        "--seed=3",
        "--count=65536",
        "--steps=10",
        "--inner=2",
        "--series=discount,shares",
        "-o",
        "set",
    ];
    stdout(esgkit(folder.path(), &words));
    stdout(esgkit(folder.path(), &["verify", "set"]));
    let set = folder.path().join("set");
    let rows = read_file(folder.path().join("set/scenarios.csv"));
    let [scenarios, steps, discounts, shares] =
        ["scenario", "step", "discount", "shares"].map(|name| column(&rows, name));
    let at = |step: f64| (0..steps.len()).filter(|&row| steps[row] == step).collect::<Vec<_>>();
    assert!(at(1.0).chunks(2).all(|pair| shares[pair[0]] == shares[pair[1]]), "a pair shares its first year");
    let claim = |&row: &usize| discounts[row] * (100.0 - 100.0 * libm::exp(-0.1) * shares[row]).max(0.0);
    let numbers: Vec<f64> = at(10.0).iter().map(|&row| scenarios[row]).collect();
    let mut claims: Vec<f64> = at(10.0).iter().map(claim).collect();
    let values = |claims: &[f64]| table_of(&[("scenario", &numbers), ("value", claims)]);
    let found = call!("proxy_capital", set.to_str().unwrap(), values(&claims), VALUE);

    assert_within_errors(&found, LOSS);
    assert_eq!(found.row(1)[10].text(), Some("pass"));
    assert_eq!(found, call!("proxy_capital", ECONOMY, values(&claims), VALUE, "seed=3;inner=2"));

    // The points that the fit does not see are every eighth.
    claims.chunks_mut(16).for_each(|points| points[14..].iter_mut().for_each(|claim| *claim += 5.0));
    assert_eq!(call!("proxy_capital", set.to_str().unwrap(), values(&claims), VALUE).row(1)[10].text(), Some("fail"));
    assert_mentions(&refusal!("value_policies", set.to_str().unwrap(), GUARANTEE), &["proxy_capital"]);
}

#[test]
#[ignore = "slow"]
fn another_engines_liability_may_be_foreign_or_linked_to_prices() {
    let model = economies::worldwide_yearly() + ";measure=real_world;yen.risk_premium=0.02;regimes.risk_premium=0.03";
    let set = exported(&model, "--steps=2 --widen=1 --series=discount,yen,yen_prices.cpi,yen_rates.zero.10");
    let series = ["yen", "yen_prices.cpi", "yen_rates.zero.10"].map(|name| set(1, name));
    let owed = |at: usize| 1e4 * series[0][at] * series[1][at] * libm::exp(-10.0 * series[2][at]);
    let mut values: Vec<f64> =
        set(1, "discount").iter().enumerate().map(|(at, discount)| discount * owed(at)).collect();
    let table = table_of(&[("scenario", &(0..8192).map(f64::from).collect::<Vec<_>>()), ("value", &values)]);
    let found = call!("proxy_capital", model, table, 0, "seed=7;inner=2;widen=1;discounting=cash;levels=0.9");
    values.sort_by(f64::total_cmp);
    assert_near(loss(&found) / values[8192 * 9 / 10], 1.0, 0.002);
}

#[test]
fn every_kind_of_part_is_risk_neutral_after_the_first_year() {
    let lmm = economies::economy(economies::LMM, &[("bonds", "bond-fund;term=10")], "measure=real_world");
    let world = economies::worldwide("measure=real_world;yen.risk_premium=0.02");
    for (model, funds) in [(world, "shares,abroad,property,linkers,nikkei,rough,junk,world"), (lmm, "bonds")] {
        let set = exported(&model, &format!("--steps=48 --every=12 --series=discount,{funds}"));
        for fund in funds.split(',') {
            let deflated =
                |step| set(step, "discount").iter().zip(set(step, fund)).map(|(a, b)| a * b).collect::<Vec<_>>();
            let growth: Vec<f64> = deflated(48).iter().zip(deflated(12)).map(|(end, start)| end / start).collect();
            let pairs: Vec<f64> = growth.chunks(2).map(mean).collect();
            assert_near(mean(&pairs), 1.0, 3.0 * std_dev(&pairs) / 64.0);
        }
    }
}

#[test]
fn a_risk_neutral_economy_is_refused_with_the_entry_that_mends_it() {
    let model =
        economies::economy(HULL_WHITE, &[("shares", "lognormal;sigma=0.2;risk_premium=0.04")], "periods_per_year=1");
    let mended = format!("{model};{}", remedy(&refusal!("one_year_capital", model, GUARANTEE), "measure="));
    assert!(loss(&capital(&mended, GUARANTEE, "points=1024")) > 0.0);
}
