//! No output replaces an input, a workbook or a file that is protected.

use super::{refused, run, word_for};
use crate::support::*;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// A folder with a table, a model and a workbook.
fn inputs() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    stdout(run(folder.path(), "read sample:us_market -o data.csv"));
    stdout(run(folder.path(), "model hardy-tse -o model.json"));
    fs::copy(root().join("tests/suite/data/layouts/files/unnamed_helper_column.xlsx"), folder.path().join("book.xlsx"))
        .unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    folder
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .map(|path| (path.clone(), fs::read(path).ok()))
        .collect()
}

/// Each line is refused for this reason, and no file changes.
#[track_caller]
fn assert_harmless(folder: &Path, reason: &str, lines: &[&str]) {
    let before = contents(folder);
    for line in lines {
        assert_mentions(&refused(run(folder, line)), &[reason]);
        assert!(contents(folder) == before, "{line}");
    }
}

#[test]
fn an_output_that_names_an_input_is_refused_before_the_work() {
    let folder = inputs();
    let whole_path = format!("describe data.csv -o {}", folder.path().join("data.csv").display());
    let lines = [
        // The unknown model shows that the work has not started.
        "fit data.csv no-such-model -o data.csv",
        "describe ./data.csv --output=sub/../data.csv",
        &whole_path,
        "read data.csv -o data.csv",
        "read book.xlsx#Sheet1 -o book.xlsx",
        "describe book.xlsx#Prices -o ./book.xlsx",
        "autocorrelation data.csv --chart data.csv",
        "model model.json;mu1=0.01 -o model.json",
        "economy rates=sample:hull_white shares=model.json;mu1=0.01 -o model.json",
        "economy model.json -o model.json",
        "value-policies sample:economy sample:policies --mortality data.csv -o data.csv",
        "value-policies sample:economy sample:policies mortality=data.csv -o data.csv",
        "report rsln2 data.csv -o data.csv",
        "report model.json;mu1=0.01 -o model.json",
        "describe data.csv --mapping mapping.txt -o mapping.txt",
        "describe data.csv --options=DATA.MAPPING=mapping.txt -o mapping.txt",
        "report rsln2 data.csv --mapping mapping.txt -o mapping.txt",
    ];
    fs::write(folder.path().join("mapping.txt"), "from=1990\n").unwrap();
    assert_harmless(folder.path(), "would replace the input", &lines);
}

#[test]
#[ignore = "slow"]
fn every_file_argument_of_every_function_is_protected() {
    use esgkit::internal::{Kind, catalogue};
    let folder = inputs();
    for function in catalogue() {
        let is_file = |kind| matches!(kind, Kind::Data | Kind::Model | Kind::Parts);
        for file in function.arguments.iter().filter(|argument| is_file(argument.kind)) {
            let mut words = vec![function.name.to_owned(), "--output=data.csv".into()];
            for argument in function.arguments.iter().filter(|it| it.default.is_none() || it.name == file.name) {
                words.push(word_for(argument, if argument.name == file.name { "data.csv" } else { "1" }));
            }
            assert_harmless(folder.path(), "would replace the input", &[&words.join(" ")]);
        }
    }
}

#[test]
fn a_result_and_its_chart_need_a_file_each() {
    let folder = inputs();
    let lines = [
        "autocorrelation data.csv -o new --chart sub/../new",
        "autocorrelation data.csv -o model.json --chart model.json",
    ];
    assert_harmless(folder.path(), "one file", &lines);
    for _ in 0..2 {
        stdout(run(folder.path(), "autocorrelation data.csv -o new.csv --chart sub/new.csv"));
    }
}

#[test]
fn text_never_replaces_a_workbook_or_a_file_of_a_set() {
    let folder = inputs();
    fs::copy(folder.path().join("book.xlsx"), folder.path().join("book.bak")).unwrap();
    let lines =
        ["book.xlsx", "book.bak", "book.xlsx#Results", "NEW.XLSX", "new.ods"].map(|name| format!("models -o {name}"));
    assert_harmless(folder.path(), "cannot be a workbook", &lines.each_ref().map(String::as_str));
    assert_harmless(folder.path(), "cannot be a workbook", &["report hardy-tse -o book.xlsx"]);
    stdout(run(folder.path(), "export hardy-tse --seed 1 --count 1 --steps 1 -o set"));
    assert_harmless(
        &folder.path().join("set"),
        "belongs to a set",
        &["models -o scenarios.csv", "models -o manifest.json"],
    );
    for _ in 0..2 {
        stdout(run(folder.path(), "models -o set/remarks.csv"));
    }
}

#[test]
fn what_cannot_be_written_is_refused_before_the_work() {
    let folder = inputs();
    for name in ["model.json", "esgkit-demo.html"] {
        let path = folder.path().join(name);
        fs::write(&path, "kept").unwrap();
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
    }
    let lines = ["fit data.csv no-such-model -o model.json", "report no-such-model -o model.json", "demo"];
    assert_harmless(folder.path(), "read-only", &lines);
    let lines = ["sub", "absent/", "absent/model.json"].map(|name| format!("fit data.csv no-such-model -o {name}"));
    assert_harmless(folder.path(), "cannot write", &lines.each_ref().map(String::as_str));
}

#[test]
#[cfg(unix)]
fn links_are_written_through_and_hide_no_input() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = inputs();
    let at = |name: &str| folder.path().join(name);
    symlink("../data.csv", at("sub/link.csv")).unwrap();
    symlink("sub", at("through")).unwrap();
    symlink("new.csv", at("dangling.csv")).unwrap();
    fs::hard_link(at("model.json"), at("hard.json")).unwrap();
    let lines =
        ["describe data.csv -o through/link.csv", "describe sub/link.csv -o data.csv", "model hard.json -o model.json"];
    assert_harmless(folder.path(), "would replace the input", &lines);
    assert_mentions(&refused(shell(folder.path(), "esgkit describe - -o data.csv < data.csv")), &["input"]);
    assert_harmless(folder.path(), "one file", &["autocorrelation data.csv -o dangling.csv --chart new.csv"]);

    fs::set_permissions(at("data.csv"), fs::Permissions::from_mode(0o640)).unwrap();
    let expected = stdout(run(folder.path(), "samples --format csv"));
    for (link, target) in [("through/link.csv", "data.csv"), ("dangling.csv", "new.csv"), ("hard.json", "model.json")] {
        stdout(run(folder.path(), &format!("samples --format csv -o {link}")));
        assert_eq!(fs::read_to_string(at(target)).unwrap(), expected);
    }
    assert!(at("sub/link.csv").is_symlink() && at("dangling.csv").is_symlink());
    assert_eq!(at("data.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(stdout(run(folder.path(), "samples --format csv -o /dev/stdout")), expected);
}
