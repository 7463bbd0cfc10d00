//! What a run writes, and what `verify` finds.

use super::*;
use sha2::{Digest, Sha256};

fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn a_run_gives_what_its_calls_give_alone_and_records_its_inputs() {
    let folder = laid_out(CLOSE);
    assert_mentions(&stdout(esgkit(folder.path(), &["run", "close.toml"])), &["results/value.csv", "pass"]);
    let run = folder.path().join("2025-12-31");
    assert_eq!(
        names_in(&run),
        ["close.toml", "inputs", "record.json", "report.html", "results", "results.xlsx", "sets"]
    );

    let economy = fs::read_to_string(run.join("results/economy.json")).unwrap();
    let book = read_file(folder.path().join("book.csv"));
    let alone = call!("value_policies", economy, book, "", "count=4096;seed=7;policies.ignore=branch");
    assert_eq!(column(&read_file(run.join("results/value.csv")), "net"), column(&alone, "net"));
    let sheet = read_file(run.join("results.xlsx#value"));
    assert_eq!(column(&sheet, "net"), column(&alone, "net"));
    assert_eq!(sheet.row(1)[0].text(), Some("007"));

    let record: serde_json::Value = serde_json::from_slice(&fs::read(run.join("record.json")).unwrap()).unwrap();
    let checksum = sha256(BOOK);
    assert_eq!(record["inputs"][1]["sha256"], checksum);
    for (key, value) in [("valuation_date", "2025-12-31"), ("seed", "7"), ("version", env!("CARGO_PKG_VERSION"))] {
        assert_eq!(record[key], value);
    }
    let report = fs::read_to_string(run.join("report.html")).unwrap();
    let places = ["<h1>Small", "Valuation date 2025-12-31", "class=\"verdict", &checksum, "Scenarios and their tests"];
    assert!(places.map(|text| report.find(text).expect(text)).is_sorted());
    assert!(!report.contains(".partial") && !report.contains(folder.path().to_str().unwrap()));
}

#[test]
fn a_run_verifies_wherever_it_is_moved_and_any_change_to_it_shows() {
    let folder = laid_out(CLOSE);
    let elsewhere = tempfile::tempdir().unwrap();
    run(folder.path(), elsewhere.path().join("made").to_str().unwrap());
    drop(folder);
    let folder = elsewhere.path();
    let run = elsewhere.path().join("moved");
    fs::rename(folder.join("made"), &run).unwrap();
    assert_mentions(&message(folder, &["verify", "moved"], 0), &["4 steps", "to the bit"]);
    for name in
        ["close.toml", "inputs/book/book.csv", "results/value.csv", "sets/scenarios/scenarios.csv", "report.html"]
    {
        let path = run.join(name);
        let kept = fs::read(run.join(name)).unwrap();
        fs::write(&path, [&kept[..], b"\n"].concat()).unwrap();
        assert_mentions(&message(folder, &["verify", "moved"], 1), &[name, "checksum"]);
        fs::write(&path, kept).unwrap();
    }
    // A value and its checksums are changed together, which only running again can show.

    let [result, record] = ["results/value.csv", "record.json"].map(|name| run.join(name));
    let before = fs::read_to_string(&result).unwrap();
    let after = before.replace("total,", "total,1");
    fs::write(&record, fs::read_to_string(&record).unwrap().replace(&sha256(&before), &sha256(&after))).unwrap();
    fs::write(&result, after).unwrap();
    assert_mentions(&message(folder, &["verify", "moved"], 1), &["other results in value"]);
}

#[test]
fn a_failed_test_gives_a_failing_status_and_a_whole_folder() {
    let folder =
        laid_out(&CLOSE.replace("count = 8192", "count = 128").replace("sobol_points = 256", "sobol_points = 32"));
    assert_mentions(&message(folder.path(), &["run", "close.toml", "-o", "run"], 3), &["was written", "step tests"]);
    let report = fs::read_to_string(folder.path().join("run/report.html")).unwrap();
    assert!(report.contains("class=\"verdict") && !report.contains("class=\"verdict pass"));
    assert!(folder.path().join("run/results/value.csv").is_file());
}

#[test]
fn no_run_overwrites_another() {
    let folder = laid_out(CLOSE);
    (0..2).for_each(|_| _ = stdout(esgkit(folder.path(), &["run", "close.toml"])));
    let record = |name: &str| fs::read(folder.path().join(name).join("record.json")).unwrap();
    assert_eq!(record("2025-12-31"), record("2025-12-31_2"), "every file is the same, to the byte");
    assert_mentions(&message(folder.path(), &["run", "close.toml", "-o", "2025-12-31"], 1), &["exists"]);
    assert_mentions(&message(folder.path(), &["init", "2025-12-31"], 1), &["exists"]);
    for output in ["2025-12-31/results/value.csv", "2025-12-31_2/record.json"] {
        let words = ["compare-runs", "2025-12-31", "2025-12-31_2", "-o", output];
        assert_mentions(&message(folder.path(), &words, 1), &["would replace the input"]);
    }
    assert_eq!(names_in(folder.path()), ["2025-12-31", "2025-12-31_2", "book.csv", "close.toml", "curve.csv"]);
}

#[test]
fn a_killed_run_leaves_nothing_that_looks_finished() {
    let folder = laid_out(&CLOSE.replace("count = 4096", "count = 1000000000"));
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_esgkit"));
    let mut child = command.current_dir(folder.path()).args(["run", "close.toml", "-o", "run"]).spawn().unwrap();
    let has_started = |name: &String| folder.path().join(name).join("results/tests.csv").is_file();
    while partial(folder.path(), "run").filter(has_started).is_none() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    let left = partial(folder.path(), "run").unwrap();
    assert!(!folder.path().join("run").exists() && !folder.path().join(&left).join("report.html").exists());
    assert_mentions(&message(folder.path(), &["verify", &left], 1), &["not a finished run"]);
}

#[test]
fn users_text_stays_text_in_the_report_and_the_workbook() {
    let folder = laid_out(&CLOSE.replace("Small", "<script>alert(1)</script>"));
    fs::write(folder.path().join("book.csv"), BOOK.replace("007", "=1+1")).unwrap();
    run(folder.path(), "run");
    assert!(!fs::read_to_string(folder.path().join("run/report.html")).unwrap().contains("<script"));
    assert_eq!(read_file(folder.path().join("run/results.xlsx#value")).row(1)[0].text(), Some("=1+1"));
    assert!(!fs::read_to_string(folder.path().join("run/results/value.csv")).unwrap().contains("\n=1+1"));
}

#[test]
#[ignore = "slow"]
fn the_real_world_template_runs_without_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    stdout(esgkit(folder.path(), &["init", ".//own", "--measure", "real_world"]));
    let output = esgkit(folder.path(), &["run", "own/close.toml"]);
    assert!(!String::from_utf8_lossy(&output.stderr).contains("warning"));
    assert_mentions(&stdout(output), &["reserve", "sets/scenarios"]);
    let report = fs::read_to_string(folder.path().join("own/2025-12-31/report.html")).unwrap();
    assert_mentions(&report, &["reserve, CTE at 0.7", "Funnel of doubt"]);
}

#[test]
fn an_input_may_be_a_sheet_of_any_kind_of_workbook() {
    let rows = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>x</t></is></c></row>"#.to_owned()
        + &(2..6).map(|row| format!(r#"<row r="{row}"><c r="A{row}"><v>{row}</v></c></row>"#)).collect::<String>();
    let workbook = crate::data::saved_files::workbook(&[("Notes", String::new()), ("Data", rows)], false);
    let folder = laid_out(
        "valuation_date = 2025-12-31\nseed = 1\n[inputs]\nseries = 'macros.XLSM#Data'\n\
         [steps.moments]\ncall = 'describe'\ndata = '@series'\n",
    );
    fs::write(folder.path().join("macros.XLSM"), workbook).unwrap();
    run(folder.path(), "run");
    assert_eq!(lookup(&read_file(folder.path().join("run/results/moments.csv")), "mean", "value"), 3.5);
}
