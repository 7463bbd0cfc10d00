//! Credit, against a numerical solution of its backward equation, martingales and history.

use super::*;
use proptest::prelude::*;

/// A model whose ratings are `r0`, `r1` and so on. The last of each row is default.
fn of_matrix(rows: &[Vec<f64>], more: &str) -> String {
    let name = |place: usize| if place == rows.len() { "d".into() } else { format!("r{place}") };
    let entries = rows.iter().enumerate().flat_map(|(from, row)| {
        row.iter().enumerate().map(move |(to, value)| format!("transition.{}.{}={value}", name(from), name(to)))
    });
    format!("jlt;recovery=0.4;{more};{}", entries.collect::<Vec<_>>().join(";"))
}

/// Each rating's survival, from the backward equation for the coefficients of its Taylor series in the premium, by
/// Runge-Kutta steps. It shares nothing with the library but the generator.
fn survivals(model: &str, count: usize, years: f64) -> Vec<f64> {
    const POWERS: usize = 60;
    const STEPS: usize = 1500;
    let properties = call!("model_properties", model);
    let rate = |at: usize| lookup(&properties, &format!("generator.r{}.r{}", at / count, at % count), "value");
    let rates: Vec<f64> = (0..count * count).map(rate).collect();
    let [premium, speed, level, sigma] = ["premium", "speed", "mean", "sigma"].map(|name| entry(&model.into(), name));
    let slope = |values: &[f64]| -> Vec<f64> {
        let of = |at: usize| {
            let power = at / count;
            let from = at % count;
            let k = power as f64;
            let next = values.get(at + count).copied().unwrap_or(0.0);
            let lower = |to: usize| {
                power.checked_sub(1).map_or(0.0, |lower| rates[from * count + to] * values[lower * count + to])
            };
            (k + 1.0) * (speed * level + 0.5 * sigma * sigma * k) * next - speed * k * values[at]
                + (0..count).map(lower).sum::<f64>()
        };
        (0..values.len()).map(of).collect()
    };
    let step = years / STEPS as f64;
    let mut values: Vec<f64> = (0..POWERS * count).map(|at| f64::from(u8::from(at < count))).collect();
    for _ in 0..STEPS {
        let ahead = |by: &[f64], share: f64| {
            values.iter().zip(by).map(|(value, by)| value + share * step * by).collect::<Vec<_>>()
        };
        let first = slope(&values);
        let second = slope(&ahead(&first, 0.5));
        let third = slope(&ahead(&second, 0.5));
        let fourth = slope(&ahead(&third, 1.0));
        let average: Vec<f64> =
            (0..values.len()).map(|at| (first[at] + 2.0 * (second[at] + third[at]) + fourth[at]) / 6.0).collect();
        values = ahead(&average, 1.0);
    }
    (0..count).map(|rating| values.chunks(count).rev().fold(0.0, |later, row| later * premium + row[rating])).collect()
}

fn assert_solves_the_backward_equation(rows: &[Vec<f64>], more: &str) {
    let model = of_matrix(rows, more);
    let contracts: Vec<String> = (0..rows.len()).map(|rating| format!("survival,r{rating},3")).collect();
    let found = prices(model.as_str(), &format!("contract,rating,expiry;{}", contracts.join(";")), "").0;
    assert_all_near(&found, &survivals(&model, rows.len(), 3.0), 1e-10);
}

/// Ratings that can only fall to the next, each with this probability.
fn staircase(falls: &[f64]) -> Vec<Vec<f64>> {
    let row = |(from, &fall): (usize, &f64)| {
        let mut row = vec![0.0; falls.len() + 1];
        row[from..from + 2].copy_from_slice(&[1.0 - fall, fall]);
        row
    };
    falls.iter().enumerate().map(row).collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    #[ignore = "slow"]
    fn survival_solves_the_backward_equation_for_any_matrix(
        count in 1..7usize, draws in prop::collection::vec(-0.04..0.05f64, 49), speed in 0.0..1.0f64, sigma in -0.1..0.5f64,
    ) {
        let row = |from: usize| {
            let mut row: Vec<f64> = (0..=count).map(|to| if to == from { 0.0 } else { draws[7 * from + to].max(0.0) }).collect();
            row[from] = 1.0 - row.iter().sum::<f64>();
            row
        };
        let more = format!("premium=1.5;mean=2;speed={speed};sigma={}", sigma.max(0.0));
        assert_solves_the_backward_equation(&(0..count).map(row).collect::<Vec<_>>(), &more);
    }
}

#[test]
fn matrices_with_repeated_eigenvalues_are_priced_too() {
    let near = [0.1, 0.1001, 0.1002, 0.1003, 0.1004, 0.1005];
    for falls in
        [&[0.1; 2][..], &[0.1; 7], &near, &[0.1, 0.11, 0.12, 0.13, 0.14, 0.15, 0.16], &[0.0, 0.05, 0.0, 0.05, 0.05]]
    {
        assert_solves_the_backward_equation(&staircase(falls), "premium=1.5;mean=2;speed=0.2;sigma=0.4");
    }
    assert_solves_the_backward_equation(&staircase(&[0.02, 0.1]), "premium=1.5;mean=2;speed=0;sigma=0");
}

const CURVES: &str = "spread.a.0.5=0.001;spread.a.3=0.01;spread.a.10=0.012;spread.c.2=0.09;spread.c.10=0.05";

#[test]
fn every_deflated_corporate_fund_averages_1_with_annual_and_monthly_steps() {
    let repeated = of_matrix(&staircase(&[0.1; 3]), "premium=1;mean=2;speed=0.1;sigma=1.5");
    let repeated = repeated.replace("r0", "a").replace("r1", "b").replace("r2", "c");
    let funds = [
        ("a", "bond-fund;term=10;rating=A"),
        ("b", "bond-fund;term=6.5;rating=b;coupon=par"),
        ("c", "bond-fund;term=10;rating=c"),
        ("short", "bond-fund;term=1;rating=c"),
    ];
    for credit in [JLT.into(), format!("{JLT};{CURVES}"), repeated] {
        for per_year in [1, 12] {
            // With fixed rates the sampling error is small enough to show a leak of a few basis points.
            let parts = [&[("credit", credit.as_str())], &funds[..]].concat();
            let model = economy("hull-white;a=0.1;sigma=0", &parts, &format!("periods_per_year={per_year}"));
            let set = Set::yearly(&model, 40_000, 6, "discount,a,b,c,short", "antithetic=true");
            for (fund, _) in funds {
                [1, 6].into_iter().for_each(|year| set.assert_price(year, set.at(year, fund), 1.0, fund));
            }
        }
    }
}

#[test]
fn own_curves_are_met_today_and_after_a_restart_and_other_ratings_keep_theirs() {
    let model = economy(HULL_WHITE, &[("credit", &format!("{JLT};{CURVES}"))], "");
    let contracts = "contract,rating,expiry;credit_spread,a,0.5;credit_spread,a,10;credit_spread,c,2;credit_spread,c,7;credit_spread,b,5";
    let today = prices(model.as_str(), contracts, "").0;
    assert_all_near(&today[..3], &[0.001, 0.012, 0.09], 1e-13);
    assert_eq!(today[4], prices(JLT, contracts, "").0[4]);
    let series = ["a.0.5", "a.10", "c.2", "c.7", "b.5"].map(|name| format!("credit.spread.{name}"));
    let path = call!("simulate_path", model, 4, 2, 30, format!("series={}", series.join(",")));
    let restarted = prices(&call!("roll_forward", model, 4, 2, 30), contracts, "").0;
    assert_all_near(&restarted, &series.map(|name| column(&path, &name)[29]), 1e-12);
}

#[test]
fn in_the_real_world_a_fund_earns_its_expected_excess_and_a_fixed_premium_gives_historys_defaults() {
    let funds = [
        ("rated", "bond-fund;term=5;rating=c"),
        ("riskless", "bond-fund;term=5"),
        ("short", "bond-fund;term=1;rating=c"),
    ];
    let real_world = |credit: &str| {
        let parts = [&[("credit", credit)], &funds[..]].concat();
        economy("hull-white;a=0.1;sigma=0", &parts, "measure=real_world;periods_per_year=1;rates.curve=0")
    };
    let credit = format!("{JLT};{CURVES};real_world_speed=0.5;real_world_mean=1.2");
    let set = Set::yearly(&real_world(&credit), 40_000, 1, "discount,rated", "");
    let excess = lookup(&call!("model_properties", credit), "excess_return.c.5", "value");
    set.assert_price(1, set.at(1, "rated"), 1.0 + excess, "rated");

    let fixed = format!("{JLT};sigma=0");
    let spread = prices(fixed.as_str(), "contract,rating,expiry;credit_spread,c,1", "").0[0];
    let gain = Set::yearly(&real_world(&fixed), 1, 1, "short", "").at(1, "short")[0];
    let generator_error = lookup(&call!("model_properties", fixed), "generator_error", "value");
    assert_near(gain * libm::exp(-spread), 1.0 - 0.6 * 0.05, generator_error + 1e-12);
}

#[test]
fn credit_and_its_funds_added_at_the_end_change_no_earlier_part() {
    let run = |model: &str| bits(&simulate(&Handle::new(model), 5, 0, 40, 40, "series=discount,balanced,abroad"));
    let added = [part("credit", JLT), part("corporate", "bond-fund;term=10;rating=b")].join(";");
    assert!(run(&everything("")) == run(&everything(&format!("{added};correlation.credit.shares=-0.2"))));
}

fn fitted(options: &str) -> Table {
    let options = format!("fix.recovery=0.4;fix.speed=0.15;fix.sigma=0.6;{options}");
    call!("fit", "sample:spreads", "jlt", options, "", "", "sample:transitions")
}

#[test]
fn a_fit_recovers_the_premium_of_its_own_spreads() {
    let contracts = "contract,rating,expiry;credit_spread,A,2;credit_spread,A,10;credit_spread,BB,1;credit_spread,BB,7";
    let spreads = prices("jlt-1997;premium=0.8;mean=3.5", contracts, "").0;
    let table = format!(
        "{{rating,term,spread;A,2,{};A,10,{};BB,1,{};BB,7,{}}}",
        spreads[0], spreads[1], spreads[2], spreads[3]
    );
    let fit = call!("fit", table, "jlt-1997");
    assert_all_near(&[entry(&fit, "premium"), entry(&fit, "mean"), entry(&fit, "rmse.bb")], &[0.8, 3.5, 0.0], 1e-11);
}

#[test]
fn the_market_tests_show_each_spreads_error_and_an_exact_fit_passes() {
    let verdicts = |credit: &Table| {
        let parts = named_models(&[("rates", &"sample:hull_white".into()), ("credit", credit)]);
        let tests = call!(
            "market_test",
            call!("economy", parts),
            "1,10",
            "",
            "tests=spread,credit;spread_fit_tolerance=0.0005;sampling=sobol;scenarios=2048"
        );
        body(&tests).filter(|row| row[8].text() != Some("pass")).map(|row| row[0].to_string()).collect::<Vec<_>>()
    };
    let plain = fitted("");
    let exact = fitted("exact=true");
    let failed = verdicts(&plain);
    assert!(!failed.is_empty() && failed.iter().all(|kind| kind == "spread"));
    assert!(verdicts(&exact).is_empty());
    assert!(entry(&plain, "rmse.bbb") > 5e-4 && entry(&exact, "rmse.bbb") < 1e-13);
    assert!(call!("model", json(&exact)) == exact);
}

#[test]
fn a_bad_matrix_rating_spread_or_correlation_is_refused_with_its_cause() {
    for (more, kind, cause) in [
        ("transition.b.b=0.8", ErrorKind::Model, "0.93"),
        ("transition.b.b=87", ErrorKind::Model, "not 87"),
        ("transition.b.e=0", ErrorKind::Model, "\"e\""),
        ("transition.d.a=0.1", ErrorKind::Model, "leaves d"),
        ("transition.a.a=0;transition.a.b=0.988;transition.b.b=0;transition.b.a=0.88", ErrorKind::Model, "migration"),
        ("spread.bbb.5=0.01", ErrorKind::Model, "\"bbb\""),
        ("spread.c.20=0.05", ErrorKind::NoSolution, "its recovery"),
        ("spread.a.1=0.02;spread.a.2=0.005", ErrorKind::NoSolution, "0.01000"),
        ("spread.a.1=0.02;spread.a.1y=0.03", ErrorKind::Model, "two spreads"),
        ("recovery=35", ErrorKind::Model, "recovery"),
    ] {
        assert_refused(attempt!("model", format!("{JLT};{more}")), kind, &[cause]);
    }
    let with_fund = |fund: &str, more: &str| attempt!("model", economy(G2, &[("credit", JLT), ("bonds", fund)], more));
    assert_refused(with_fund("bond-fund;term=5;rating=AA", ""), ErrorKind::Model, &["\"AA\""]);
    assert_refused(
        with_fund("bond-fund;term=5;rating=a;linkage=index_linked", ""),
        ErrorKind::Unsupported,
        &["rating"],
    );
    for pair in ["credit.rates_y", "zero.10.credit.spread.b.5"] {
        assert_refused(
            with_fund("bond-fund;term=5", &format!("correlation.{pair}=0.2")),
            ErrorKind::Model,
            &["independent"],
        );
    }
    assert_refused(
        attempt!("model", economy(G2, &[("bonds", "bond-fund;term=5;rating=a")], "")),
        ErrorKind::Model,
        &["add a part jlt"],
    );
    assert_refused(attempt!("series_names", JLT, "series=spread.z.5"), ErrorKind::Model, &["\"z\""]);
    assert_refused(attempt!("fit", "sample:spreads", "jlt"), ErrorKind::Argument, &["transitions"]);
    let unfixed = refusal!("fit", "sample:spreads", "jlt", "", "", "", "sample:transitions");
    call!("fit", "sample:spreads", "jlt", remedy(&unfixed, "fix."), "", "", "sample:transitions");
}
