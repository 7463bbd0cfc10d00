//! Input past a limit is refused with its message, and input within them never aborts for want of memory.

#![cfg(target_os = "linux")]

use crate::data::saved_files::workbook;
use crate::support::*;
use std::path::Path;
use std::process::{Command, Output};

const GIGABYTE: usize = 1 << 20;

/// Runs the command with ten seconds of processor time, and an address space of this many kilobytes.
fn capped(folder: &Path, kilobytes: usize, line: &str) -> Output {
    let script = format!("ulimit -v {kilobytes}; ulimit -t 10; exec \"$0\" {line}");
    Command::new("sh").current_dir(folder).args(["-c", &script, env!("CARGO_BIN_EXE_esgkit")]).output().unwrap()
}

#[track_caller]
fn assert_over_limit(folder: &Path, line: &str, limit: &str) {
    let output = capped(folder, GIGABYTE, line);
    assert_mentions(
        &format!("{line}: {}", String::from_utf8_lossy(&output.stderr)),
        &["more than the limit of", limit],
    );
    assert_eq!(output.status.code(), Some(1), "{line}");
}

#[test]
fn sizes_past_their_limits_are_refused() {
    let options: String = (0..1100).map(|index| format!("fix.p{index}=1;")).collect();
    let cases = [
        ("rsln-cdf hardy-tse --steps 1e12 --x 1", "steps"),
        ("rsln-cdf hardy-tse --steps 50000 --x 1", "two-regime"),
        ("simulate hardy-tse --seed 1 --count 4611686018427387904 --steps 12", "scenarios"),
        ("simulate hardy-tse --seed 1 --count 1000000 --steps 1000", "cells"),
        ("simulate-path hardy-tse --seed 1 --scenario 0 --steps 1e12", "steps"),
        ("simulate hardy-tse --seed 1 --count 10 --steps 12 --threads 100000", "threads"),
        ("put-price hardy-tse --spot 1 --strike 1 --years 1e12 --rate 0", "steps"),
        ("bev-surface sample:sp500 --terms 1:1000 --moneyness 1:1000", "surface"),
        ("bev-surface sample:sp500 --terms 1:1e15", "rows"),
        (&format!("fit sample:us_market iln --options '{options}'"), "options"),
    ];
    for (line, limit) in cases {
        assert_over_limit(root(), line, limit);
    }
}

#[test]
#[ignore = "slow"]
fn files_past_their_limits_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let far_cell = r#"<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    std::fs::write(folder.path().join("deep.json"), format!("{{\"model\":{}", "[".repeat(100_000))).unwrap();
    assert_mentions(
        &String::from_utf8_lossy(&capped(folder.path(), GIGABYTE, "model deep.json").stderr),
        &["recursion limit"],
    );
    let cases: [(&str, &str, Vec<u8>, &str); 6] = [
        ("model", "long.json", format!("{{\"model\":\"{}\"}}", "a".repeat(9_000_000)).into(), "bytes in one model"),
        ("tidy", "long.csv", "1\n".repeat(2_000_100).into(), "rows"),
        ("tidy", "wide.csv", (vec!["1"; 30_000].join(",") + "\n").repeat(2).into(), "columns"),
        ("tidy", "ragged.csv", ("1,".repeat(10_000) + &"\n1".repeat(10_000)).into(), "cells"),
        ("tidy", "sparse.xlsx", workbook(&[("Data", far_cell.into())], false), "cells"),
        ("tidy", "packed.xlsx", claiming_to_unpack_to_a_gigabyte(), "unpacked"),
    ];
    for (function, name, bytes, limit) in cases {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_over_limit(folder.path(), &format!("{function} {name}"), limit);
    }
    std::fs::File::create(folder.path().join("huge.csv")).unwrap().set_len(3 << 30).unwrap();
    for line in ["tidy huge.csv", "tidy - < huge.csv"] {
        assert_over_limit(folder.path(), line, "bytes in one file");
    }
}

fn claiming_to_unpack_to_a_gigabyte() -> Vec<u8> {
    let mut bytes = workbook(&[("Data", String::new())], false);
    let entry = bytes.windows(4).position(|signature| signature == b"PK\x01\x02").unwrap();
    bytes[entry + 24..][..4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    bytes
}

#[test]
#[ignore = "slow"]
fn a_shortage_of_memory_is_an_error_at_every_stage_of_reading() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..150_000).map(|row| format!("label,{}.5%\n", row % 7 - 3)).collect();
    std::fs::write(folder.path().join("long.csv"), format!("name,log_return\n{rows}")).unwrap();
    let smallest =
        (1..).map(|step| step << 12).find(|&cap| capped(folder.path(), cap, "version").status.success()).unwrap();
    for (refusals, cap) in (smallest..GIGABYTE).step_by(6 << 10).enumerate() {
        let output = capped(folder.path(), cap, "fit long.csv iln --threads 1");
        if output.status.success() {
            return assert!(refusals > 3);
        }
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("memory"), "{cap} kB: {message}");
    }
    panic!("a gigabyte should be enough");
}

#[test]
fn a_result_too_large_for_memory_is_an_error() {
    let output = capped(root(), GIGABYTE / 4, "simulate hardy-tse --seed 1 --count 30000 --steps 600");
    assert_eq!(output.status.code(), Some(1));
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains("could not be allocated") || message.contains("limit"), "{message}");
}

/// The text of every file with this extension in a folder and those within it.
fn contents(path: &Path, extension: &str) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| contents(&entry.unwrap().path(), extension)).collect(),
        Err(_) if path.extension().is_some_and(|own| own == extension) => std::fs::read_to_string(path).unwrap(),
        Err(_) => String::new(),
    }
}

#[test]
fn the_manual_states_every_limit() {
    let source = contents(&root().join("src"), "rs") + &contents(&root().join("crates"), "rs");
    let manual = std::fs::read_to_string(root().join("docs/limits.md")).unwrap();
    let limits: Vec<&str> = source.split("Limit { most: ").skip(1).collect();
    assert!(limits.len() > 10);
    for limit in limits {
        let most = limit.split(',').next().unwrap().replace('_', "");
        let of = limit.split('"').nth(1).unwrap();
        let row = format!("| {most} | {}", of.replace(',', ""));
        assert!(manual.replace(',', "").contains(&row), "docs/limits.md needs the row {row} |");
    }
}
