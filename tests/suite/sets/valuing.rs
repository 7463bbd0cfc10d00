//! A set goes wherever scenarios are wanted, and an exported one gives its model's bits.

use super::*;

const BOOK: [&str; 2] = ["sample:policies", "sample:mortality"];

#[test]
#[ignore = "slow"]
fn a_book_has_the_bits_that_it_has_on_the_model() {
    let scratch = Scratch::new();
    for (form, drawn) in [
        ("--layout long", ""),
        ("--layout wide --antithetic", "antithetic=true"),
        ("--layout keyed --series discount,cash,shares,bonds,balanced,zero.1:54", ""),
        ("--layout parquet --sampling sobol --sobol-points 32", "sampling=sobol;sobol_points=32"),
    ] {
        let set = scratch.export(&format!("sample:economy --seed 5 --count 64 --steps 648 {form}"));
        let options = format!("seed=5;count=64;{drawn}");
        for function in ["value_policies", "fair_fee"] {
            let on_model = call!(function, "sample:economy", BOOK[0], BOOK[1], options);
            assert_eq!(call!(function, set, BOOK[0], BOOK[1]), on_model, "{function} {form}");
        }
    }
}

#[test]
fn risk_and_summaries_have_the_models_bits() {
    let scratch = Scratch::new();
    let model = "sample:real_world_economy";
    let set = scratch.export(&format!("{model} --seed 5 --count 200 --steps 648 --layout parquet"));
    let risk = |model: &str, options: &str| call!("policy_risk", model, BOOK[0], BOOK[1], "0.7,0.9", options);
    assert_eq!(risk(&set, ""), risk(model, "seed=5;count=200"));
    let flows = |model: &str, options: &str| call!("policy_cash_flows", model, BOOK[0], BOOK[1], options);
    assert_eq!(flows(&set, ""), flows(model, "seed=5;count=200"));
    let model = "airg-2019-12";
    let drawn = "seed=5;scenarios=200";
    let set = scratch.export(&format!("{model} --seed 5 --count 200 --steps 240 --layout wide"));
    assert_eq!(call!("funnel", set, 20), call!("funnel", model, 20, "", drawn));
    assert_eq!(call!("wealth_factors", set), call!("wealth_factors", model, "", drawn));
    for function in ["realised_correlations", "yield_curve_statistics"] {
        assert_eq!(call!(function, set, 20), call!(function, model, 20, drawn), "{function}");
    }
    let subset = |model: &str| call!("representative_scenarios", model, 5, 200, 240, 10);
    assert_eq!(subset(&set), subset(model));
}

#[test]
fn an_imported_set_values_a_guarantee_as_brute_force_does() {
    let scratch = Scratch::new();
    let set = scratch.import("sample:scenarios", YEARLY_INDICES).unwrap();
    let table = call!("read", "sample:scenarios");
    let last = body(&table).filter(|row| row[1].number() == Some(10.0));
    let claims: Vec<f64> =
        last.map(|row| row[2].number().unwrap() * (120.0 - 100.0 * row[3].number().unwrap()).max(0.0)).collect();
    let valued = call!("value_policies", set, "{id,benefit,fund,guarantee,years,fee;a,maturity,100,120,10,0}");
    assert_near(lookup(&valued, "a", "claims"), mean(&claims), 1e-13);
}

#[test]
fn a_market_test_needs_only_a_curve_and_quotes() {
    let scratch = Scratch::new();
    let made = |model: &str| {
        let folder = scratch.export(&format!("{model} --rate 0.03 --seed 1 --count 40000 --antithetic --steps 2 --step-zero --series discount,index --layout parquet"));
        let options = "measure=risk_neutral;periods_per_year=1;antithetic=true";
        scratch
            .import(
                &scratch.file("bare.parquet", std::fs::read(format!("{folder}/scenarios.parquet")).unwrap()),
                options,
            )
            .unwrap()
    };
    let verdict = |set: &Table, curve: &str| {
        let quotes = "{term,moneyness,volatility;1,1,0.2;2,0.9,0.2}";
        let tests = call!("market_test", set, "", "", "", curve, "", quotes);
        tests.row(1).last().unwrap().to_string()
    };
    let sound = made("lognormal;sigma=0.2;periods_per_year=1");
    let calm = made("lognormal;sigma=0.1;periods_per_year=1");
    assert_eq!(verdict(&sound, "{term,discount;1,0.970445533548508;2,0.941764533584249}"), "pass");
    assert_eq!(verdict(&sound, "{term,discount;1,0.96;2,0.92}"), "fail");
    assert_eq!(verdict(&calm, "{term,discount;1,0.970445533548508;2,0.941764533584249}"), "fail");
    assert_mentions(&refusal!("market_test", sound), &["curve"]);
}

#[test]
fn the_report_takes_a_sets_own_horizon_and_count() {
    let scratch = Scratch::new();
    let page = || std::fs::read_to_string(scratch.path("report.html")).unwrap();
    let real = scratch.export("hardy-tse --seed 5 --count 200 --steps 240");
    stdout(scratch.run(&format!("report {real}")));
    assert_mentions(&page(), &["Funnel of doubt", "Wealth factors", "--years 20"]);
    let long = scratch.export("sample:real_world_economy --seed 5 --count 20 --steps 24 --series shares,zero.1:70");
    stdout(scratch.run(&format!("report {long}")));
    assert_mentions(&page(), &["shares,zero.1,zero.10,zero.30", "Not available: the set ends at step 24"]);
    assert_mentions(
        &String::from_utf8_lossy(&scratch.run(&format!("report {long}/scenarios.csv")).stderr),
        &["the folder"],
    );
    stdout(scratch.run("import sample:scenarios set --measure risk_neutral --periods-per-year 1 --input index"));
    assert_mentions(&String::from_utf8_lossy(&scratch.run("report set").stderr), &["rate=0.03"]);
    assert_eq!(scratch.run("report set --rate 0.08").status.code(), Some(3));
    assert_mentions(&page(), &["Market consistency", "--years 10"]);
}

#[test]
fn tail_risk_takes_a_funds_loss_from_a_set() {
    let scratch = Scratch::new();
    let set = scratch.export("hardy-tse --seed 3 --count 400 --steps 24");
    let paths = call!("simulate", "hardy-tse", 3, 0, 400, 12, "every=12;series=index;layout=long");
    let ends = column(&paths, "step").into_iter().zip(column(&paths, "index")).filter(|(step, _)| *step == 12.0);
    let losses = esgkit::Table::new(1, ends.map(|(_, index)| (1.0 - index).into()).collect());
    assert_eq!(call!("tail_risk", set, 0.9, "years=1"), call!("tail_risk", losses, 0.9));
}
