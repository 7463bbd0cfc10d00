//! `import` reads back whatever `export` writes, with its manifest or without.

use super::*;
use std::fs;

const REQUEST: &str =
    "sample:economy --seed 3 --first-scenario 1 --count 5 --steps 24 --series discount,cpi,shares,zero.1,zero.10";
const SERIES: &str = "series=discount,cpi,shares,zero.1,zero.10";

fn values(set: &Table, seed: i32) -> Vec<f64> {
    let table = call!("simulate", set, seed, 1, 5, 24, SERIES);
    body(&table).flatten().map(|cell| cell.number().unwrap()).collect()
}

#[test]
fn every_layout_is_a_model_and_imports_with_or_without_its_manifest() {
    let scratch = Scratch::new();
    let expected = values(&"sample:economy".into(), 3);
    let stated = "measure=risk_neutral;periods_per_year=12;input=index";
    for (form, options, tolerance) in [
        ("long", "start=1", 0.0),
        ("long --step-zero", "", 0.0),
        ("wide --step-zero", "", 0.0),
        ("parquet --step-zero", "", 0.0),
        ("keyed --step-zero", "", 0.0),
        ("keyed --time-across", "", 1e-15),
        ("keyed --time-across --economy EUR --valuation-date 2026-12-31", "", 1e-15),
        ("long --step-zero --decimals 6", "", 5e-7),
        ("long --step-zero --rename shares=EQ --rename scenario=No", "map.shares=EQ;map.scenario=No", 0.0),
        ("academy", "layout=academy", 5e-6),
    ] {
        let folder = scratch.export(&format!("{REQUEST} --layout {form}"));
        let check = |set: esgkit::Result<Table>| {
            let found = values(&set.unwrap_or_else(|error| panic!("{form}: {error}")), 0);
            assert_all_near(&found, &expected, tolerance);
        };
        check(Ok(folder.as_str().into()));
        check(scratch.import(&folder, ""));
        fs::remove_file(format!("{folder}/manifest.json")).unwrap();
        // A keyed table with time across says what its funds hold.
        let stated = if form.contains("across") { stated.replace(";input=index", "") } else { stated.into() };
        check(scratch.import(&folder, &format!("{stated};{options}")));
    }
}

#[test]
fn the_academys_own_files_read_back() {
    let scratch = Scratch::new();
    let folder = scratch.export("airg-2019-12 --seed 1 --first-scenario 1 --count 3 --steps 12 --layout academy");
    fs::remove_file(format!("{folder}/manifest.json")).unwrap();
    let set = scratch.import(&folder, "layout=academy;input=index").unwrap();
    for series in ["us", "par.0.25", "par.20", "discount"] {
        let own = call!("simulate_path", "airg-2019-12", 1, 2, 12, format!("series={series}"));
        assert_all_near(&path_of(&set, 2, 12, series), &column(&own, series), 5.1e-6);
    }
}

#[test]
fn an_imported_set_exports_and_verifies_in_another_layout() {
    let scratch = Scratch::new();
    let set = call!("import", "sample:scenarios", scratch.path("set"), YEARLY_INDICES);
    let again = scratch.export("set --seed 0 --first-scenario 1 --count 100 --steps 10 --layout wide");
    assert_eq!(call!("funnel", again, 10), call!("funnel", set, 10));
    stdout(scratch.run("verify set"));
    stdout(scratch.run(&format!("verify {again}")));
    assert_mentions(&scratch.refusal("regenerate set -o copy"), &["imported"]);
}
