//! Damaged files and requests that a set cannot meet. Each refusal names the place.

use super::*;

fn rows() -> Vec<String> {
    let row = |at: i32| {
        format!("{},{},{},{}", 1 + at / 4, at % 4, 1.0 - 0.02 * f64::from(at % 4), 1.0 + 0.125 * f64::from(at % 4))
    };
    ["scenario,step,discount,shares".to_owned()].into_iter().chain((0..16).map(row)).collect()
}

#[track_caller]
fn refused(change: impl Fn(&mut Vec<String>), parts: &[&str]) {
    let mut rows = rows();
    change(&mut rows);
    let error = Scratch::new().import_text(rows.join("\n") + "\n", YEARLY_INDICES).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Data, "{error}");
    assert_mentions(&error.to_string(), parts);
}

#[test]
fn a_damaged_table_is_refused_at_its_place() {
    refused(|rows| rows[16].truncate(6), &["given.csv", "line 17", "cut off"]);
    refused(|rows| rows.truncate(15), &["scenario 4", "step 2"]);
    refused(|rows| drop(rows.remove(7)), &["scenario 2", "step 2"]);
    refused(|rows| drop(rows.drain(5..9)), &["scenario 2 is missing", "scenarios=3"]);
    refused(|rows| rows.push(rows[6].clone()), &["line 18", "repeats", "scenario 2 at step 1", "line 7"]);
    refused(|rows| rows.retain(|row| &row[1..4] != ",1,"), &["between 0 and 2"]);
    refused(|rows| rows[3] = "1,2,0.96,n/a".into(), &["line 4"]);
    refused(|rows| rows[3] = "1,2,0.96,-1".into(), &["line 4", "above 0"]);
    refused(|rows| rows[3].push_str(",7"), &["line 4", "4 fields"]);
    refused(|rows| rows.truncate(1), &["no rows"]);
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let scratch = Scratch::new();
    let text = rows().join("\n") + "\n";
    let whole = scratch.import_text(&text, YEARLY_INDICES).unwrap();
    let options = format!("{YEARLY_INDICES};scenarios=4");
    // A last line needs no line end, so the loss of its last digits cannot be seen.
    for length in 0..text.len() - 4 {
        let outcome = scratch.import_text(&text[..length], &options).map_err(|error| error.kind());
        assert_eq!(outcome, Err(ErrorKind::Data), "{:?}", &text[..length]);
    }
    assert_eq!(path_of(&whole, 4, 3, "shares")[2], 1.375);
}

#[test]
fn a_set_is_refused_what_it_does_not_hold() {
    let scratch = Scratch::new();
    let set = scratch.import_text(rows().join("\n") + "\n", YEARLY_INDICES).unwrap();
    let book = "{id,benefit,fund,guarantee,years,fee,mix;long,maturity,100,100,5,0.01,shares}";
    assert_refused(attempt!("value_policies", set, book), ErrorKind::Argument, &["step 3"]);
    assert_refused(attempt!("simulate_path", set, 0, 5, 1), ErrorKind::Argument, &["5"]);
    assert_refused(attempt!("simulate_path", set, 7, 1, 1), ErrorKind::Argument, &["seed"]);
    assert_mentions(&refusal!("simulate_path", set, 0, 1, 1, "rate=0.03"), &["rate"]);
    assert_refused(attempt!("funnel", set, 2, "", "scenarios=5"), ErrorKind::Argument, &["4"]);
    assert_refused(attempt!("put_price", set, 100, 100, 1, 0.03), ErrorKind::Unsupported, &["scenarios"]);
    assert_refused(attempt!("roll_forward", set, 0, 1, 1), ErrorKind::Unsupported, &["scenarios"]);
    assert_refused(
        attempt!("value_policies", set, book.replace(",5,", ",3,"), "", "greeks=true"),
        ErrorKind::Unsupported,
        &["scenarios"],
    );
}

#[test]
fn a_set_that_has_changed_is_refused() {
    let scratch = Scratch::new();
    let folder = scratch.export("hardy-tse --seed 1 --count 4 --steps 12");
    let path = format!("{folder}/scenarios.csv");
    let block = call!("model", folder);
    let text = std::fs::read_to_string(&path).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    for (changed, parts) in [
        (lines[..40].join("\n") + "\n", ["scenarios.csv", "scenario 3"]),
        ([&lines[..5], &lines[6..]].concat().join("\n") + "\n", ["scenarios.csv", "line 6"]),
        ([&lines[..5], &lines[4..]].concat().join("\n") + "\n", ["scenarios.csv", "line 6"]),
        (text.replace(lines[3], "0,3,1.5"), ["scenarios.csv", "checksum"]),
    ] {
        std::fs::write(&path, changed).unwrap();
        assert_mentions(&refusal!("funnel", folder, 1), &parts);
    }
    std::fs::remove_dir_all(&folder).unwrap();
    std::fs::rename(scratch.export("hardy-tse --seed 2 --count 4 --steps 12"), &folder).unwrap();
    assert_refused(attempt!("funnel", block, 1), ErrorKind::Model, &[&folder]);
}
