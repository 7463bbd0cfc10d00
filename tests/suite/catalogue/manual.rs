//! The manual points only at things that exist.

use crate::support::root;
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
    ] {
        let (text, folder) = (read_to_string(root().join(format!("{page}.md"))).unwrap(), tempfile::tempdir().unwrap());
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
