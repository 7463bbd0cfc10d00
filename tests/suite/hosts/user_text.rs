//! Text from a user's files stays text in everything that the command writes.

use crate::support::*;
use esgkit::internal::report::commands::example_line;
use std::path::Path;

const MARKUP: &str = "<script>alert(1)</script>&";

fn write(folder: &Path, name: &str, text: &str) {
    std::fs::write(folder.join(name), text).unwrap();
}

#[test]
fn csv_output_holds_no_formula_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "in.csv", "=1+1,@SUM(A1),+cmd,\"\t=2\"\n-2+3,-0.5%,\"a,\"\"b\"\"\",-4\n");
    let written = stdout(esgkit(folder.path(), &["read", "in.csv", "--format", "csv"]));
    assert_eq!(written, "'=1+1,'@SUM(A1),'+cmd,'=2\n'-2+3,'-0.5%,\"a,\"\"b\"\"\",-4\n");
    write(folder.path(), "out.csv", &written);
    let [original, copy] = ["in.csv", "out.csv"].map(|name| read_file(folder.path().join(name)));
    assert_eq!(copy, original);
}

#[test]
#[ignore = "slow"]
fn no_chart_holds_markup_from_a_header() {
    let folder = tempfile::tempdir().unwrap();
    let mut charts = 0;
    for function in esgkit::internal::catalogue().iter().filter(|function| function.has_chart) {
        let Some(data) = function.arguments.first().filter(|first| first.example.starts_with("sample:")) else {
            continue;
        };
        if data.kind != esgkit::internal::Kind::Data {
            continue;
        }
        let sample = stdout(esgkit(folder.path(), &["read", data.example, "--format", "csv"]));
        let (header, rows) = sample.split_once('\n').unwrap();
        let (dates, names) = header.split_once(',').unwrap();
        let marked: Vec<String> = names.split(',').map(|name| format!("{name} ({MARKUP})")).collect();
        write(folder.path(), "data.csv", &format!("{dates},{}\n{rows}", marked.join(",")));
        let example = example_line(function).replacen(data.example, "data.csv", 1).replace('\'', "");
        let words: Vec<&str> = example.split_whitespace().skip(1).chain(["--chart", "chart.svg"]).collect();
        if esgkit(folder.path(), &words).status.success() {
            let svg = std::fs::read_to_string(folder.path().join("chart.svg")).unwrap();
            assert!(svg.contains("<svg") && !svg.contains("<script"), "{}", function.name);
            charts += 1;
        }
    }
    assert!(charts >= 4, "only {charts} charts were drawn");
}

#[test]
#[cfg(unix)]
fn a_report_escapes_the_names_of_files_and_the_words_of_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let model =
        format!(r#"{{"model": "iln", "params": {{"mu": 0.01, "sigma": 0.04}}, "fit": {{"status": "{MARKUP}"}}}}"#);
    write(folder.path(), "model.json", &model);
    let returns = stdout(esgkit(folder.path(), &["read", "sample:us_market", "--format", "csv"]));
    write(folder.path(), "<script>.csv", &format!("{returns}\n{MARKUP}\n"));
    stdout(esgkit(folder.path(), &["report", "model.json", "<script>.csv", "--years", "2", "--scenarios", "1000"]));
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(!page.contains("<script"));
    assert_mentions(&page, &["&lt;script&gt;.csv", "&lt;script&gt;alert(1)&lt;/script&gt;&amp;"]);
}
