//! An economy is a value like any other model, and can be put together without a prefix.

use super::*;
use esgkit::Cell;

/// The blocks under their names, as a sheet has them.
fn sheet(blocks: &[(&str, &Table)], corners: &[(usize, usize)]) -> Table {
    let mut cells = vec![Cell::Empty; 120 * 9];
    for (&(name, block), &(top, left)) in blocks.iter().zip(corners) {
        cells[9 * top + left] = name.into();
        for row in 0..block.rows() {
            cells[9 * (top + 1 + row) + left..][..block.columns()].clone_from_slice(block.row(row));
        }
    }
    Table::new(9, cells)
}

#[test]
fn blocks_and_json_give_back_the_same_economy() {
    let fitted = json(&call!("model", "sample:us_market_rsln2"));
    let others = everything("measure=real_world");
    let whole = call!("economy", named_models(&[("model", &others.into()), ("regimes", &fitted.as_str().into())]));
    assert_eq!(entry(&whole, "regimes.se.mu1"), entry(&fitted.as_str().into(), "se.mu1"));
    assert_eq!(call!("model", json(&whole)), whole);
    assert_eq!(call!("model", whole), whole);
    assert_eq!(json(&json(&whole).into()), json(&whole));
    assert!(json(&whole).contains("\"format\": 3"));
}

#[test]
fn a_stored_economy_keeps_opening() {
    let stored = include_str!("format_2.json");
    let text = economy(
        HULL_WHITE,
        &[("shares", "hardy-tse"), ("half", "mix;weight.shares=0.5;weight.cash=0.5")],
        "correlation.shares.rates=0.2",
    );
    assert_eq!(call!("model", stored), call!("model", text));
}

#[test]
fn overrides_reach_a_part_and_either_order_of_a_pair() {
    let changed = call!(
        "model",
        everything(""),
        "shares.sigma=0.25;correlation.rates_y.shares=0.1;rates.curve.6m=0.001;measure=real_world"
    );
    assert_eq!(entry(&changed, "shares.sigma"), 0.25);
    assert_eq!(entry(&changed, "correlation.shares.rates_y"), 0.1);
    assert_eq!(entry(&changed, "rates.curve.0.5"), 0.001);
    assert!(attempt!("model_get", changed, "shares.sigma.2").is_err());
    let replaced = call!("model", changed, "shares=hardy-sp500");
    assert_eq!(entry(&replaced, "shares.p21"), 0.3798);
    assert!(attempt!("model_get", replaced, "shares.sigma").is_err());
}

#[test]
fn parts_may_be_laid_out_in_any_usual_way() {
    let rates = call!("model", "sample:hull_white");
    let shares = call!("model", "sample:us_market_rsln2");
    let matrix = "{shock,Shares,Rates;Shares,1,;Rates,0.3,1}";
    let rows = named_models(&[("rates", &rates), ("shares", &shares)]);
    let expected = call!("economy", rows, matrix);
    assert_eq!(entry(&expected, "correlation.rates.shares"), 0.3);
    let sorted = |block: &Table| {
        let mut rows: Vec<String> = block.cells().chunks(2).map(|row| format!("{row:?}")).collect();
        rows.sort();
        rows
    };
    for corners in [[(0, 0), (0, 2)], [(2, 1), (2, 5)], [(0, 0), (12, 0)]] {
        let parts = sheet(&[("Rates", &rates), ("Shares", &shares)], &corners);
        assert_eq!(sorted(&call!("economy", parts, "{shares,rates;1,0.3;0.3,1}")), sorted(&expected));
    }
    let with_preset = call!("economy", sheet(&[("rates", &rates), ("shares", &"hardy-tse".into())], &[(0, 0), (0, 3)]));
    assert_eq!(entry(&with_preset, "shares.mu1"), 0.0123);
    assert_refused(
        attempt!("economy", sheet(&[("rates", &rates), ("stray", &"x".into())], &[(0, 0), (40, 5)])),
        ErrorKind::Argument,
        &["outside its blocks"],
    );
}

#[test]
fn the_shell_joins_files_and_exports_what_verifies() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| stdout(esgkit(folder.path(), &line.split(' ').collect::<Vec<_>>()));
    std::fs::write(folder.path().join("curve.csv"), "term,discount\n1,0.98\n10,0.75\n").unwrap();
    std::fs::write(
        folder.path().join("matrix.csv"),
        "Assumed correlations\n\n;rates;shares\nrates;1\nshares;-0,25;1\n",
    )
    .unwrap();
    run("fit sample:us_market rsln2 --output shares.csv");
    run(&format!(
        "economy rates={HULL_WHITE} shares=shares.csv --curve curve.csv --correlations matrix.csv --output first.json"
    ));
    run("economy first.json bonds=bond-fund;term=5 --output economy.json");
    assert_eq!(run("model-get economy.json correlation.shares.rates").trim(), "-0.25");
    assert_near(
        run("model-get economy.json rates.curve.10 --format csv").trim().parse().unwrap(),
        -libm::log(0.75) / 10.0,
        1e-16,
    );
    run(
        "export economy.json;shares.sigma1=0.04 --seed 1 --count 40 --steps 24 --series discount,shares,zero.10 --layout wide --output set",
    );
    assert!(folder.path().join("set/zero.10.csv").exists());
    run("verify set");
    run("regenerate set --output again");
    assert!(run("funnel economy.json --years 2 --scenarios 100").contains("bonds"));
}

#[test]
fn the_nearest_matrix_is_highams() {
    let nearest = call!("nearest_correlation", "{x,a,b,c;a,1,1,0;b,1,1,1;c,0,1,1}");
    assert_near(lookup(&nearest, "a", "b"), 0.7607, 5e-5);
    assert_near(lookup(&nearest, "a", "c"), 0.1573, 5e-5);
    assert_eq!(call!("nearest_correlation", nearest), nearest);
    let held = call!("nearest_correlation", "{x,a,b,c;a,1,0.9,0.9;b,,1,-0.5;c,,,1}", "hold=b:c");
    assert_eq!(lookup(&held, "c", "b"), -0.5);
    assert_near(lookup(&held, "a", "b"), 0.5, 1e-11);
}

#[test]
fn step_0_holds_todays_curve_and_indices_of_1() {
    let folder = tempfile::tempdir().unwrap();
    let series = "discount,zero.10,par.2,real_zero.1,cpi,shares,shares.price,balanced,rates.x";
    let model = everything("");
    stdout(esgkit(
        folder.path(),
        &["export", &model, "--seed=1", "--count=1", "--steps=1", "--step-zero", "--series", series, "-o", "set"],
    ));
    let set = read_file(folder.path().join("set/scenarios.csv"));
    let par = (1.0 - discount(2.0)) / (discount(1.0) + discount(2.0));
    let expected = [1.0, 0.015, par, -0.004 - libm::log(1.015), 1.0, 1.0, 1.0, 1.0, 0.0];
    series.split(',').zip(expected).for_each(|(name, value)| assert_near(column(&set, name)[0], value, 1e-14));
}

#[test]
fn a_block_of_correlations_and_a_samples_overrides_are_read() {
    let model = call!("economy", "model=sample:economy", "{,rates_y,inflation_cpi;shares,0.1,0.25}");
    assert_eq!(
        ["shares.inflation_cpi", "inflation_cpi.shares"].map(|pair| entry(&model, &format!("correlation.{pair}"))),
        [0.25; 2]
    );
    assert_eq!(entry(&"sample:economy;shares.sigma=0.3".into(), "shares.sigma"), 0.3);
    assert_refused(attempt!("nearest_correlation", "{,a,b;a,1,0.5;bb,0.5,1}"), ErrorKind::Data, &["bb"]);
}
