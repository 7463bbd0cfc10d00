//! A book that is too long to hold is read in pages, and gives what it would give whole.

use super::*;

const ROWS: usize = 40_000;
const OPTIONS: &str = "rate=0.03;count=40";

/// A file of many policies under a title, with these rows changed, by their numbers in it.
fn saved(folder: &tempfile::TempDir, changed: &[(usize, &str)]) -> String {
    let row = |row: usize| {
        format!("\"P {row:06}\";maturity;{},5;100;{};1,5;branch number {}", 80 + row % 41, 1 + row % 2, row % 3)
    };
    let mut lines: Vec<String> =
        ["In force", "", "id;benefit;fund;guarantee;years;Fee (%);branch"].map(String::from).into();
    lines.extend((0..ROWS).map(row).chain(["Total;;;;;;".into()]));
    changed.iter().for_each(|&(number, text)| lines[number - 1] = text.into());
    let path = folder.path().join("book.csv");
    std::fs::write(&path, lines.join("\r\n")).unwrap();
    assert!(path.metadata().unwrap().len() > 2 << 20);
    path.to_str().unwrap().into()
}

#[test]
#[ignore = "slow"]
fn a_file_in_pages_has_the_bits_of_the_whole_table() {
    let folder = tempfile::tempdir().unwrap();
    let path = saved(&folder, &[]);
    let whole = call!("read", path);
    for more in ["ignore=branch", "by=branch", "ignore=branch;by=scenario"] {
        let value = |book: &Table| call!("value_policies", LOGNORMAL, book, "", format!("{OPTIONS};{more}"));
        assert!(value(&path.as_str().into()) == value(&whole), "{more}");
    }
    let each = call!("value_policies", LOGNORMAL, path, "", format!("{OPTIONS};ignore=branch"));
    assert_eq!(each.rows(), ROWS + 2);
    let by_scenario = call!("value_policies", LOGNORMAL, path, "", format!("{OPTIONS};ignore=branch;by=scenario"));
    assert_near(mean(&column(&by_scenario, "net")), lookup(&each, "total", "net"), 1e-5);
    let shares =
        column(&call!("policy_risk", "hardy-tse", path, "", 0.9, "count=40;discount_rate=0;by=branch"), "reserve_cte");
    assert_near(shares[..3].iter().sum(), shares[3], 1e-4);
}

#[test]
fn bad_rows_on_every_page_are_named_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let changed =
        [(150, "a;maturity;x;1;1;1;b"), (20_000, "P 000003;maturity;1;1;1;1;b"), (39_999, "c;maturity;x;1;1;1;b")];
    let message = refusal!("value_policies", LOGNORMAL, saved(&folder, &changed), "", OPTIONS);
    assert_mentions(
        &message,
        &["row 150 (id a) and row 39999 (id c)", "repeats an earlier id", "row 20000", "ignore=branch"],
    );
}
