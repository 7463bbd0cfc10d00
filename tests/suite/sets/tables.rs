//! Any long or wide table, as users really save one.

use super::*;
use proptest::prelude::*;

const STATED: &str = "measure=real_world;periods_per_year=1;input=index";
const CLEAN: &str = "scenario,step,shares\n1,0,100\n1,1,110\n1,2,121.5\n2,0,100\n2,1,90\n2,2,99\n";

fn checksum(set: &Table) -> String {
    call!("model_get", set, "values_checksum").cells()[0].to_string()
}

#[test]
fn every_spelling_of_a_table_gives_one_set() {
    let scratch = Scratch::new();
    let clean = scratch.import_text(CLEAN, STATED).unwrap();
    assert_eq!(path_of(&clean, 1, 2, "shares"), [1.1, 1.215]);
    let utf16: Vec<u8> =
        format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings: [Vec<u8>; 12] = [
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("\u{feff}{CLEAN}").into(),
        CLEAN.replace(',', ";").replace('.', ",").into(),
        CLEAN.replace(',', " , ").to_uppercase().into(),
        format!("Year-end scenarios\n\n{}", CLEAN.replace("\n2,0", "\n,,\n\n2,0")).into(),
        CLEAN.replace("121.5", "\"121.5\"").trim_end().into(),
        utf16,
        "Trial,Timestep,Shares\n2,2,99\n1,0,100\n2,0,100\n1,2,121.5\n2,1,90\n1,1,110\n".into(),
        "scenario,series,0,1,2\n2,shares,100,90,99\n1,shares,100,110,121.5\n".into(),
        ",scenario,year,shares\n0,1,0,100\n1,1,1,110\n2,1,2,121.5\n3,2,0,100\n4,2,1,90\n5,2,2,99\n".into(),
        CLEAN
            .replace("shares", "variable,value")
            .replace(",10", ",shares,10")
            .replace(",11", ",shares,11")
            .replace(",12", ",shares,12")
            .replace(",9", ",shares,9")
            .into(),
    ];
    for text in spellings {
        let shown = String::from_utf8_lossy(&text).into_owned();
        let set = scratch.import_text(text, STATED).unwrap_or_else(|error| panic!("{shown}: {error}"));
        assert_eq!(checksum(&set), checksum(&clean), "{shown}");
    }
    let range = call!("read", scratch.file("clean.csv", CLEAN));
    assert_eq!(checksum(&call!("import", range, scratch.path("of_range"), STATED)), checksum(&clean));
}

#[test]
fn points_group_thousands_where_the_decimal_mark_is_a_comma() {
    let scratch = Scratch::new();
    let text = "scenario;step;a\n1;0;1.000\n1;1;1.100,5\n1;2;990\n";
    let set = scratch.import_text(text, &format!("{STATED};decimal=comma")).unwrap();
    assert_eq!(path_of(&set, 1, 2, "a"), [1.1005, 0.99]);
}

#[test]
fn a_mark_that_may_group_thousands_is_read_only_as_the_other_numbers_show() {
    let scratch = Scratch::new();
    let file = |separator: &str, [start, end]: [&str; 2]| {
        format!("scenario|step|a\n1|0|{start}\n1|1|{end}\n").replace('|', separator)
    };
    for (separator, levels, mark, growth) in [
        (";", ["1.000", "1.100,5"], "comma", 1.1005),
        (";", ["1.000", "990"], "comma", 0.99),
        (";", ["1,000", "1,100.5"], "point", 1.1005),
        (";", ["1,000", "990.5"], "point", 0.9905),
        ("\t", ["1.000", "990,5"], "comma", 0.9905),
        ("\t", ["1.000", "990"], "comma", 0.99),
        (",", ["1.000", "\"1.100,5\""], "comma", 1.1005),
    ] {
        let text = file(separator, levels);
        let option = format!("decimal={mark}");
        assert_refused(scratch.import_text(&text, STATED), ErrorKind::Data, &[levels[0], &option]);
        let set = scratch.import_text(&text, &format!("{STATED};{option}")).unwrap();
        assert_near(path_of(&set, 1, 1, "a")[0], growth, 1e-15);
    }
    for (separator, levels) in [(";", ["1.000", "0.990"]), (";", ["1,000", "0,990"]), (",", ["1.000", "0.99"])] {
        assert_eq!(path_of(&scratch.import_text(file(separator, levels), STATED).unwrap(), 1, 1, "a"), [0.99]);
    }
    // The proof may come many blocks after the number.
    let rows: String = (1..=60_000).map(|scenario| format!("{scenario};0;1.000\n{scenario};1;990\n")).collect();
    let long = format!("scenario;step;a\n{rows}60001;0;1.000\n60001;1;990,5\n").replace(';', "\t");
    assert_refused(scratch.import_text(long, STATED), ErrorKind::Data, &["decimal=comma"]);
}

#[test]
fn a_start_that_would_have_no_effect_is_refused() {
    let scratch = Scratch::new();
    let started = |level: i32| scratch.import_text(CLEAN, &format!("{STATED};start.shares={level}"));
    assert_eq!(path_of(&started(100).unwrap(), 1, 1, "shares"), [1.1]);
    assert_refused(started(50), ErrorKind::Data, &["start.shares"]);
    let factors = scratch.import_text("scenario,year,a\n1,1,1.1\n", "measure=real_world;input=factors;start.a=50");
    assert_refused(factors, ErrorKind::Argument, &["start.a"]);
}

#[test]
fn returns_factors_and_income_accumulate() {
    let scratch = Scratch::new();
    let imported = |rows: &str, options: &str| {
        let options = format!("measure=real_world;periods_per_year=12;{options}");
        scratch.import_text(format!("scenario,step,{rows}"), &options).unwrap()
    };
    for (rows, options) in [
        ("a\n1,1,10\n1,2,-50", "input=simple_returns;units=percent"),
        ("a\n1,1,1.1\n1,2,0.5", "input=factors"),
        ("a\n1,1,0.09531017980432493\n1,2,-0.6931471805599453", "input=log_returns;units=decimal"),
        ("a\n1,1,220\n1,2,110", "input=index;start=200"),
        ("a\n1,0,0.1\n1,1,-0.5", "input=simple_returns;units=decimal;step_zero=first_step"),
        ("a,paid\n1,1,0.08,0.02\n1,2,-0.51,0.01", "input=simple_returns;units=decimal;income.a=paid"),
    ] {
        assert_all_near(&path_of(&imported(rows, options), 1, 2, "a"), &[1.1, 0.55], 1e-15);
    }
    let apart = imported("p,paid\n1,1,0.08,0.02", "map.a=p;input=simple_returns;units=decimal;income.a=paid");
    assert_all_near(&path_of(&apart, 1, 1, "a.price"), &[1.08], 1e-15);
}

#[test]
fn a_level_of_100_is_not_taken_to_start_at_1_and_a_column_of_remarks_is_named() {
    let scratch = Scratch::new();
    let text = "scenario,year,discount,cpi,remark\n1,1,0.98,103,checked\n";
    let imported = |options: &str| scratch.import_text(text, &format!("measure=real_world;{options}"));
    assert_mentions(&imported("").unwrap_err().to_string(), &["line 2", "ignore=remark"]);
    assert_mentions(&imported("ignore=remark").unwrap_err().to_string(), &["103", "start.cpi"]);
    for start in ["start=100", "start.cpi=100"] {
        let set = imported(&format!("ignore=remark;{start}")).unwrap();
        assert_eq!([path_of(&set, 1, 1, "cpi"), path_of(&set, 1, 1, "discount")], [[1.03], [0.98]]);
    }
}

#[test]
fn bond_prices_and_compounded_yields_become_continuous() {
    let scratch = Scratch::new();
    let rate = 0.04f64;
    for (value, options) in [
        (libm::exp(-5.0 * rate), "yields=bond_prices"),
        (100.0 * libm::expm1(rate), "yields=annual;units=percent"),
        (2.0 * libm::expm1(rate / 2.0), "yields=semiannual;units=decimal"),
    ] {
        let options = format!("measure=risk_neutral;map.zero.5=five;{options}");
        let set = scratch.import_text(format!("scenario,year,five\n1,1,{value}"), &options).unwrap();
        assert_near(path_of(&set, 1, 1, "zero.5")[0], rate, 1e-15);
        assert_near(path_of(&set, 1, 1, "bond.5")[0], libm::exp(-5.0 * rate), 1e-15);
    }
}

#[test]
fn uneven_steps_are_kept_or_filled_in_as_asked() {
    let scratch = Scratch::new();
    let text = "scenario,economy,date,a\n1,EUR,2025-12-31,1\n1,USD,2025-12-31,1\n1,EUR,2026-01-31,2\n1,USD,2026-01-31,9\n1,EUR,2026-03-31,8\n1,USD,2026-03-31,9";
    let options = "measure=real_world;input=index;economy=eur;valuation_date=2025-12-31";
    let kept = scratch.import_text(text, options).unwrap();
    assert_eq!(column(&call!("simulate_path", kept, 0, 1, 3), "step"), [1.0, 3.0]);
    assert_mentions(&refusal!("simulate_path", kept, 0, 1, 2), &["no step 2", "interpolate=true"]);
    let filled = scratch.import_text(text, &format!("{options};interpolate=true")).unwrap();
    assert_all_near(&path_of(&filled, 1, 3, "a"), &[2.0, 4.0, 8.0], 1e-14);
}

#[test]
fn the_same_import_may_be_repeated_and_no_other_replaces_it() {
    let scratch = Scratch::new();
    let file = scratch.file("a.csv", CLEAN);
    let folder = scratch.path("set");
    let first = call!("import", file, folder, STATED);
    assert_eq!(call!("import", file, folder, STATED), first);
    scratch.file("a.csv", CLEAN.replace("110", "111"));
    assert_refused(attempt!("import", file, folder, STATED), ErrorKind::File, &["exists"]);
    assert_eq!(path_of(&first, 1, 1, "shares"), [1.1]);
    let overwriting =
        scratch.run("import a.csv other --measure real_world --periods-per-year 1 --input index -o a.csv");
    assert_mentions(&String::from_utf8_lossy(&overwriting.stderr), &["would replace the input"]);
}

/// Such a file is read in several blocks, and sorted in several runs.
#[test]
#[ignore = "slow"]
fn a_large_file_keeps_its_values_and_its_line_numbers() {
    let scratch = Scratch::new();
    for (end, quote) in [("\n", ""), ("\r\n", ""), ("\r", ""), ("\r\n", "\"")] {
        let count = if end == "\n" { 900_000 } else { 200_000 };
        let row = |at: i32| format!("{quote}{}{quote},{},{at}.5{end}", at % 1000, 1 + at / 1000);
        let text = format!("scenario,year,a{end}{end}{}", (0..count).map(row).collect::<String>());
        let set = scratch.import_text(&text, "measure=real_world;input=values").unwrap();
        let expected: Vec<f64> = (0..count / 1000).map(|year| f64::from(1000 * year) + 777.5).collect();
        assert_eq!(path_of(&set, 777, count / 1000, "a"), expected);
        let repeated = scratch.import_text(text + &row(150_000), "measure=real_world;input=values").unwrap_err();
        assert_mentions(&repeated.to_string(), &[&format!("line {} of", count + 3), "which line 150003 gave"]);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_order_of_rows_changes_nothing(order in Just((0..60).collect::<Vec<i32>>()).prop_shuffle()) {
        let row = |at: &i32| format!("{},{},{}\n", 1 + at / 5, 1 + at % 5, 1 + at);
        let text = format!("scenario,year,a\n{}", order.iter().map(row).collect::<String>());
        let scratch = Scratch::new();
        let set = scratch.import_text(text, "measure=real_world;input=values").unwrap();
        let expected: Vec<f64> = (1..=60).map(f64::from).collect();
        prop_assert_eq!(column(&call!("simulate", set, 0, 1, 12, 5), "a"), expected);
    }
}
