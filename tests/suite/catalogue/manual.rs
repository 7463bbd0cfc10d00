//! The manual points only at things that exist.

use crate::support::{lookup, root};
use esgkit::{Cell, Table};
use std::collections::HashMap;
use std::fs::read_to_string;

#[test]
fn the_validation_page_names_real_tests() {
    let page = read_to_string(root().join("docs/validation.md")).unwrap();
    let quoted = page.split('`').skip(1).step_by(2).filter(|text| !text.contains(' '));
    let tests: Vec<_> = quoted.filter_map(|text| text.split_once("::")).collect();
    assert!(!tests.is_empty());
    for (module, test) in tests {
        let source = read_to_string(root().join(format!("tests/suite/{module}.rs"))).expect(module);
        assert!(source.contains(&format!("fn {test}(")), "{module} has no test {test}");
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    let pages = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for page in pages.chain([root().join("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md")) {
        let prose: String = read_to_string(&page).unwrap().split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", page.display());
            let is_anchor = |heading: &str| {
                let kept = heading.replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "");
                kept.trim().replace(' ', "-").to_lowercase() == anchor
            };
            let has_heading =
                || read_to_string(&target).unwrap().lines().filter(|line| line.starts_with('#')).any(is_anchor);
            assert!(anchor.is_empty() || has_heading(), "{} links to {link}", page.display());
        }
    }
}

#[test]
#[cfg(unix)]
#[ignore = "slow"]
fn the_worked_examples_run_as_they_are_printed() {
    let mut reports = 0;
    for page in [
        "README",
        "docs/capital",
        "docs/close",
        "docs/economies",
        "docs/currencies",
        "docs/credit",
        "docs/market-consistent",
        "docs/policies",
        "docs/sets",
        "docs/smiles",
        "docs/tutorial-close",
        "docs/tutorial-engine",
        "docs/tutorial-reserves",
        "docs/tutorial-volatility",
    ] {
        let text = read_to_string(root().join(format!("{page}.md"))).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let blocks = text.split("```sh").skip(1).filter_map(|rest| rest.split("```").next());
        let script: String = blocks.filter(|block| !block.contains("cargo ")).collect();
        assert!(script.contains("esgkit "), "{page} has no commands");
        let output = crate::support::shell(folder.path(), &script);
        let notes = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !notes.contains("warning"), "{page}: {notes}");
        if script.contains("esgkit report") {
            reports += 1;
            let report = read_to_string(folder.path().join("report.html")).expect("the page's report is written");
            assert!(!report.contains("class=\"warning\""), "{page}");
            assert!(report.contains("class=\"pass\"") && !report.contains("class=\"fail\"") && report.contains("<svg"));
        }
    }
    assert!(reports > 0, "no page writes a report");
}

/// The row and the column of a cell such as `AB12`, counted from 1.
fn address(cell: &str) -> Option<(usize, usize)> {
    let (letters, digits) = cell.split_at(cell.find(|character: char| !character.is_ascii_uppercase())?);
    let column = letters.bytes().fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1);
    Some((digits.parse().ok()?, column)).filter(|_| column > 0)
}

#[test]
#[ignore = "slow"]
fn the_formulas_of_the_tutorial_run_and_spill_clear_of_each_other() {
    let page = read_to_string(root().join("docs/tutorial-sheet.md")).unwrap();
    let mut spills: HashMap<String, Table> = HashMap::new();
    let mut sheet: HashMap<(usize, usize), Cell> = HashMap::new();
    for (cell, rest) in page.lines().filter_map(|line| line.strip_prefix("| ")?.split_once(" | `")) {
        let referred_to = |word: &str| match word.split_once(':').and_then(|(from, to)| address(from).zip(address(to)))
        {
            Some(((top, left), (bottom, right))) => {
                assert!(sheet.keys().all(|&(row, column)| row <= bottom || !(left..=right).contains(&column)));
                let places = (top..=bottom).flat_map(|row| (left..=right).map(move |column| (row, column)));
                Table::new(
                    right - left + 1,
                    places.map(|place| sheet.get(&place).cloned().unwrap_or(Cell::Empty)).collect(),
                )
            }
            None => spills.get(word).cloned().unwrap_or_else(|| word.into()),
        };
        let typed = rest.split('`').next().unwrap();
        let result = match typed.strip_prefix("=ESG.").and_then(|call| call.strip_suffix(')')?.split_once('(')) {
            Some((name, listed)) => {
                let arguments = listed.split('"').enumerate().flat_map(|(place, piece)| match place % 2 {
                    0 => piece.split([',', ' ']).filter(|word| !word.is_empty()).map(referred_to).collect(),
                    _ => vec![Table::from(piece)],
                });
                let arguments: Vec<Table> = arguments.collect();
                let result = esgkit::call(&name.to_lowercase(), &Vec::from_iter(&arguments));
                result.unwrap_or_else(|error| panic!("{cell}: {error}"))
            }
            None => typed.into(),
        };
        let (top, left) = address(cell).unwrap();
        for (place, value) in result.cells().iter().enumerate() {
            let overwritten =
                sheet.insert((top + place / result.columns(), left + place % result.columns()), value.clone());
            assert!(overwritten.is_none(), "{cell} is in the way of another result");
        }
        spills.insert(format!("{cell}#"), result);
    }
    assert!(lookup(&spills["AR1#"], "total", "claims") > 0.0);
}
