//! Rules that hold for every function of the catalogue.

use crate::support::*;
use esgkit::ErrorKind;
use esgkit::internal::{Kind, catalogue};
use std::process::Command;

#[test]
#[ignore = "slow"]
fn every_example_runs_without_a_warning_and_draws_what_it_promises() {
    for function in catalogue() {
        let scratch = tempfile::tempdir().unwrap();
        let arguments = function.example(scratch.path());
        let answer = function.call(&arguments.iter().collect::<Vec<_>>());
        let answer = answer.unwrap_or_else(|error| panic!("{}: {error}", function.name));
        assert!(answer.table.rows() > usize::from(answer.table.has_header()), "{} gave nothing", function.name);
        assert_eq!(answer.chart.is_some(), function.has_chart, "{}", function.name);
        assert_eq!(answer.warnings().next(), None, "{}", function.name);
    }
}

#[test]
#[cfg(unix)]
#[ignore = "slow"]
fn the_example_in_every_help_page_runs() {
    let folder = tempfile::tempdir().unwrap();
    for function in catalogue() {
        let help = stdout(esgkit(folder.path(), &[function.name, "--help"]));
        let example = help.split("Example:").nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
        let chart = if function.has_chart { " --chart chart.svg && grep -q '<svg' chart.svg" } else { "" };
        let line = example.replacen("esgkit", env!("CARGO_BIN_EXE_esgkit"), 1) + chart;
        assert!(!stdout(Command::new("sh").current_dir(&folder).args(["-c", &line]).output().unwrap()).is_empty());
    }
}

#[test]
fn declarations_fit_excel_and_are_unambiguous() {
    for (index, function) in catalogue().iter().enumerate() {
        let name = function.name;
        assert!(catalogue()[..index].iter().all(|earlier| earlier.name != name), "{name} is declared twice");
        let names: Vec<&str> = function.arguments.iter().map(|argument| argument.name).collect();
        let helps = function.arguments.iter().map(|argument| argument.help).chain([function.help]);
        for help in helps.chain(function.keys().into_iter().map(esgkit::internal::option_help)) {
            assert!(help.len() <= 255 && help.ends_with('.'), "{name}: {help}");
        }
        assert!(names.join(",").len() <= 255 && names.len() <= 12, "{name}");
        assert!(
            function.keys().iter().all(|key| !names.contains(&key.name)),
            "{name} has an option named as an argument"
        );
        assert_eq!(names.contains(&"options"), !function.keys().is_empty(), "{name}");
        assert!(function.arguments.iter().all(|a| a.name != "options" || a.kind == Kind::Options), "{name}");
    }
}

#[test]
fn mistakes_in_a_call_are_named() {
    let cases: [(_, _, &[&str]); 9] = [
        (attempt!("put_prize"), ErrorKind::Argument, &["put_prize", "did you mean put_price?"]),
        (attempt!("put_price", "hardy-tse", 100), ErrorKind::Argument, &["strike"]),
        (attempt!("put_price", "hardy-tse", 100, 100, 1, 6), ErrorKind::Argument, &["rate", "decimal"]),
        (attempt!("put_price", "hardy-tse", 100, [90.0, -1.0], 1, 0), ErrorKind::Argument, &["row 2", "strike"]),
        (attempt!("put_price", "za-2018", 100, 100, 1, 0), ErrorKind::Unsupported, &["wilkie"]),
        (attempt!("simulate_path", "hardy-tse", 1, 0, 5, "SERIS=index"), ErrorKind::Argument, &["seris", "series?"]),
        (attempt!("simulate_path", "za-2018", 1, 0, 5, "regime=1"), ErrorKind::Argument, &["regime"]),
        (attempt!("tidy", "sample:cascade", "show=cascade;kind=curve"), ErrorKind::Argument, &["kind=curve"]),
        (attempt!("simulate_path", "hardy-tse", 1.5, 0, 5), ErrorKind::Argument, &["seed"]),
    ];
    for (outcome, kind, names) in cases {
        let error = outcome.map(drop).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert_mentions(&error.to_string(), names);
    }
}

#[test]
fn a_row_and_a_column_fill_a_grid() {
    let grid = call!("put_price", "hardy-tse", 100, "80,100,120", [1.0, 10.0], 0.06);
    assert_eq!((grid.rows(), grid.columns()), (2, 3));
    assert_eq!(grid.row(1)[2].number(), Some(scalar(&call!("put_price", "hardy-tse", 100, 120, 10, 0.06))));
    assert_mentions(&refusal!("put_price", "hardy-tse", 100, "80,100,120", "1,10", 0.06), &["years is 1 by 2"]);
}
