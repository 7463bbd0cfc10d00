//! A close's file is checked whole, and each fault has its line.

use super::*;

/// The message for the close with one text changed. Nothing may have been written.
#[track_caller]
fn refused(from: &str, to: &str) -> String {
    assert!(CLOSE.contains(from), "{from}");
    let folder = laid_out(&CLOSE.replacen(from, to, 1));
    let message = super::message(folder.path(), &["run", "close.toml"], 1);
    assert_eq!(names_in(folder.path()), ["book.csv", "close.toml", "curve.csv"], "{message}");
    message
}

#[test]
fn each_fault_is_refused_with_its_line() {
    let cases: [(&str, &str, &[&str]); 19] = [
        ("title", "titel", &["line 1:", "titel", "title"]),
        ("2025-12-31", "\"the year's end\"", &["line 2:"]),
        ("seed = 7", "", &["needs a line such as seed"]),
        ("seed = 7", "seed = ", &["line 3:"]),
        ("curve.csv", "curves.csv", &["line 6:", "no file \"curves.csv\""]),
        ("ignore", "ignor", &["line 7:", "ignor"]),
        ("curve = \"@curve\"", "", &["line 6:", "no step uses the input curve"]),
        ("\"@curve\"", "\"curve.csv\"", &["line 11:", "under [inputs]"]),
        ("\"export\"", "\"exprot\"", &["line 17:", "export"]),
        ("\"export\"", "\"read\"", &["line 17:", "no call"]),
        ("model = \"@economy\"", "model = \"@value\"", &["line 18:", "comes later, on line 28"]),
        ("model = \"@economy\"", "model = \"@scenarios\"", &["line 18:", "cannot use itself"]),
        ("model = \"@economy\"", "model = \"@economi\"", &["line 18:", "economy"]),
        ("\"sobol\"", "\"sobel\"", &["line 21:", "sobol"]),
        ("count = 4096", "cuont = 4096", &["line 32:", "count"]),
        ("policies = \"@book\"", "", &["line 28:", "needs policies"]),
        ("[steps.value]", "[steps.\"../value\"]", &["line 28:", "small letters"]),
        ("[steps.value]", "[steps.nul]", &["line 28:", "taken"]),
        ("steps = 5", "steps = 5\nfolder = \"../outside\"", &["line 21:", "folder"]),
    ];
    for (from, to, parts) in cases {
        assert_mentions(&refused(from, to), parts);
    }
}

#[test]
fn one_message_has_every_fault_before_any_step_is_taken() {
    let endless = CLOSE.replace("count = 8192", "count = 2000000000").replace("book.csv", "books.csv");
    let folder = laid_out(&(endless + "sampeling = \"sobol\"\n"));
    assert_mentions(&message(folder.path(), &["run", "close.toml"], 1), &["line 7:", "line 33:"]);
}

#[test]
fn a_step_that_is_refused_names_its_line_and_leaves_no_folder() {
    assert_mentions(&refused(", ignore = \"branch\"", ""), &["line 28: step value:", "branch"]);
}
