//! The change in value between two runs.

use super::*;

const STEPS: [&str; 5] = ["curve", "volatilities", "correlations", "book", "scenarios"];

/// Each edit is a file, a text in it and what replaces that.
fn compared(edits: &[(&str, &str, &str)]) -> (esgkit::Table, [f64; 2]) {
    let short =
        format!("{}{}", &CLOSE[..CLOSE.find("[steps.scen").unwrap()], &CLOSE[CLOSE.find("[steps.val").unwrap()..]);
    let folder = laid_out(&short);
    let folder = folder.path();
    run(folder, "before");
    for (name, from, to) in edits {
        fs::write(folder.join(name), fs::read_to_string(folder.join(name)).unwrap().replace(from, to)).unwrap();
    }
    run(folder, "after");
    stdout(esgkit(folder, &["compare-runs", "before", "after", "-o", "change.csv"]));
    let total = |run: &str| lookup(&read_file(folder.join(run).join("results/value.csv")), "total", "net");
    (read_file(folder.join("change.csv")), ["before", "after"].map(total))
}

fn change(table: &esgkit::Table, section: &str, item: &str) -> Option<f64> {
    let row = body(table).find(|row| row[0].text() == Some(section) && row[1].text() == Some(item))?;
    Some(row[4].number().unwrap_or(f64::NAN))
}

const EDITS: [(&str, &str, &str); 5] = [
    ("curve.csv", "0.03", "0.025"),
    ("close.toml", "sigma=0.2", "sigma=0.22"),
    ("close.toml", "shares,0.2", "shares,0.4"),
    ("book.csv", "50,60", "50,70"),
    ("close.toml", "seed = 7", "seed = 8"),
];

#[test]
#[ignore = "slow"]
fn one_change_moves_its_own_step_alone() {
    for (changed, edit) in STEPS.into_iter().zip(EDITS) {
        let (table, [before, after]) = compared(&[edit]);
        assert!(after > before || changed == "scenarios" && after != before, "{changed}");
        for step in STEPS {
            assert_near(
                change(&table, "value", step).unwrap(),
                if step == changed { after - before } else { 0.0 },
                1e-10,
            );
        }
    }
}

#[test]
fn the_steps_add_up_and_the_inputs_and_parameters_that_changed_are_listed() {
    let (table, [before, after]) = compared(&EDITS);
    assert_near(STEPS.iter().map(|step| change(&table, "value", step).unwrap()).sum(), after - before, 1e-10);
    assert_near(change(&table, "value", "total").unwrap(), after - before, 1e-10);
    assert_near(change(&table, "parameter", "shares.sigma").unwrap(), 0.02, 1e-12);
    assert_near(change(&table, "parameter", "rates.curve.10").unwrap(), -0.005, 1e-12);
    for (section, item) in [("input", "curve"), ("input", "book"), ("run", "seed")] {
        assert!(change(&table, section, item).is_some(), "{item}");
    }
    assert!(change(&table, "parameter", "rates.sigma").is_none() && change(&table, "run", "valuation_date").is_none());
}
