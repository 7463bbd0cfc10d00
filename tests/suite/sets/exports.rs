//! Scenario files: their contents, their manifest, and what a failed run leaves behind.

use super::*;
use std::fs;
use std::process::Command;

const SMALL: &str =
    "export za-2018 --seed 7 --first-scenario 5 --count 40 --steps 6 --series inflation,cpi --threads 1";

#[test]
fn each_layout_holds_the_simulations_bits_and_regenerates() {
    let scratch = Scratch::new();
    let folder = scratch.root();
    for layout in ["long", "wide", "parquet"] {
        stdout(scratch.run(&format!("{SMALL} --layout {layout} -o {layout}")));
        stdout(scratch.run(&format!("verify {layout}")));
        stdout(scratch.run(&format!("regenerate {layout}/manifest.json -o again")));
        for name in names_in(&folder.join(layout)) {
            assert!(
                fs::read(folder.join(layout).join(&name)).unwrap()
                    == fs::read(folder.join("again").join(&name)).unwrap()
            );
        }
        fs::remove_dir_all(folder.join("again")).unwrap();
    }
    assert_eq!(names_in(&folder.join("wide")), ["cpi.csv", "inflation.csv", "manifest.json"]);
    let read = |name: &str| read_file(folder.join(name));
    let expected = call!("simulate", "za-2018", 7, 5, 40, 6, "series=inflation,cpi");
    assert_eq!(read("long/scenarios.csv").cells(), expected.cells());
    assert_eq!(
        read("wide/cpi.csv").cells(),
        call!("simulate", "za-2018", 7, 5, 40, 6, "series=cpi;layout=wide").cells()
    );
    assert_mentions(&scratch.refusal(&format!("{SMALL} -o long")), &["already exists"]);
}

#[test]
fn a_manifest_of_format_1_regenerates() {
    let scratch = Scratch::new();
    fs::write(scratch.root().join("manifest.json"), include_str!("manifest_format_1.json")).unwrap();
    stdout(scratch.run("regenerate manifest.json -o set"));
    assert_eq!(names_in(&scratch.root().join("set")), ["manifest.json", "scenarios.csv"]);
}

#[test]
fn any_tampering_is_found() {
    let scratch = Scratch::new();
    let folder = scratch.root();
    let checksum = |path: &Path| blake3::hash(&fs::read(path).unwrap()).to_string();
    stdout(scratch.run(&format!("{SMALL} -o set")));
    let file = folder.join("set/scenarios.csv");
    let manifest = folder.join("set/manifest.json");
    let sound = checksum(&file);
    let recorded = fs::read_to_string(&manifest).unwrap();
    fs::write(&file, fs::read_to_string(&file).unwrap().replace("\n9,3,0.", "\n9,3,1.")).unwrap();
    assert_mentions(&scratch.refusal("verify set"), &["scenarios.csv", "checksum"]);
    fs::write(&manifest, recorded.replace(&sound, &checksum(&file))).unwrap();
    assert_mentions(&scratch.refusal("verify set"), &["scenario 9, step 3"]);
    fs::write(&manifest, recorded.replace("0.0809", "0.0808")).unwrap();
    assert_mentions(&scratch.refusal("regenerate set -o again"), &["do not match"]);
    assert_eq!(names_in(folder), ["set"]);
}

#[test]
#[cfg(unix)]
fn a_full_disk_or_a_kill_leaves_nothing_that_looks_complete() {
    let scratch = Scratch::new();
    let folder = scratch.root();
    let program = env!("CARGO_BIN_EXE_esgkit");
    stdout(scratch.run(&format!("{SMALL} -o earlier")));
    let large = "export hardy-tse --seed 1 --count 1000000 --steps 360 -o set";
    for layout in ["wide", "parquet"] {
        let capped = format!("trap '' XFSZ; ulimit -f 200; exec '{program}' {large} --layout {layout}");
        let output = Command::new("sh").current_dir(folder).args(["-c", &capped]).output().unwrap();
        assert!(!output.status.success());
        assert_mentions(&String::from_utf8_lossy(&output.stderr), &["too large"]);
        assert_eq!(names_in(folder), ["earlier"]);
    }
    let mut child = Command::new(program).current_dir(folder).args(large.split(' ')).spawn().unwrap();
    let has_begun =
        |name: String| fs::metadata(folder.join(name).join("scenarios.csv.partial")).is_ok_and(|it| it.len() > 0);
    while !partial(folder, "set").is_some_and(has_begun) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let left = partial(folder, "set").unwrap();
    assert_eq!(names_in(folder), ["earlier", &left]);
    assert_eq!(names_in(&folder.join(left)), ["scenarios.csv.partial"]);
    stdout(scratch.run("verify earlier"));
    stdout(scratch.run(&format!("{SMALL} -o set")));
}

/// Exports a set, checks that it verifies and regenerates to the same bytes, and gives a reader of its files.
fn exported(line: &str) -> impl Fn(&str) -> String + use<> {
    let scratch = Scratch::new();
    for line in [&format!("{line} -o set"), "verify set", "regenerate set -o again"] {
        stdout(scratch.run(line));
    }
    let read = move |set: &str, name: &str| fs::read(scratch.root().join(set).join(name)).unwrap();
    move |name| {
        assert!(read("set", name) == read("again", name));
        String::from_utf8_lossy(&read("set", name)).into()
    }
}

const HARDY: &str = "export hardy-tse --seed 7 --count 2 --steps 24 --series index,log_return --year-ends";

#[test]
fn series_are_renamed_and_step_0_is_added_in_every_layout() {
    let values = call!("simulate_path", "hardy-tse", 7, 0, 12, "series=index,log_return");
    let index = column(&values, "index")[11];
    let log_return = column(&values, "log_return")[11];
    let shaped = |layout: &str, name: &str| {
        exported(&format!("{HARDY} --step-zero --rename index={name} --rename scenario=Trial --layout {layout}"))
    };
    let rows = format!("0,0,1.0,\n0,12,{index},{log_return}\n0,24,");
    let long = shaped("long", "Fund(A,1)");
    assert!(long("scenarios.csv").starts_with(&format!("Trial,step,\"Fund(A,1)\",log_return\n{rows}")));
    assert_mentions(&long("manifest.json"), &["\"format\": 3"]);
    let keyed = format!("2\n!3,Trial,step,EQ,log_return\n*,{}", rows.replace('\n', "\n*,"));
    assert!(shaped("keyed", "EQ")("scenarios.txt").starts_with(&keyed));
    let wide = shaped("wide", "EQ");
    assert!(wide("EQ.csv").starts_with(&format!("Trial,0,12,24\n0,1.0,{index},")));
    assert!(wide("log_return.csv").starts_with(&format!("Trial,0,12,24\n0,,{log_return},")));
    assert_mentions(&shaped("parquet", "EQ")("scenarios.parquet"), &["Trial", "EQ"]);
    let cascade = "export za-2018;state.inflation=0.04;state.long_rate=0.09 --seed 1 --count 1 --steps 1 --step-zero";
    assert_mentions(
        &exported(&format!("{cascade} --series inflation,cpi,zero.20,dividend_growth"))("scenarios.csv"),
        &["\n0,0,0.04,1.0,0.09,\n"],
    );
}

#[test]
fn two_spellings_of_a_request_give_one_manifest() {
    let manifest = exported(&format!("{HARDY} --step-zero=false"))("manifest.json");
    assert_eq!(manifest, exported(&HARDY.replace("--year-ends", "--every 12"))("manifest.json"));
}

#[test]
fn the_academys_layout_holds_a_subset_in_its_number_format() {
    let set = exported(
        "export airg-2019-12 --stream academy --seed 0 --first-scenario 1 --count 100 --steps 24 --layout academy --subset 5",
    );
    let mut members =
        column(&call!("representative_scenarios", "airg-2019-12", 0, 100, 24, 5, "stream=academy"), "scenario");
    members.sort_by(f64::total_cmp);
    assert_mentions(&set("manifest.json"), &[&members.iter().map(f64::to_string).collect::<Vec<_>>().join(",")]);
    for (file, series, start) in
        [("UST_3m.csv", "par.0.25", ".0155"), ("UST_30y.csv", "par.30", ".0239"), ("LTCORP.csv", "ltcorp", "1")]
    {
        assert_eq!(set(file).lines().count(), 5);
        for (line, scenario) in set(file).lines().zip(&members) {
            let spelt = |value: &f64| format!(",{}", format!("{value:.5}").trim_matches('0').trim_end_matches('.'));
            let path = column(&call!("simulate_path", "airg-2019-12;stream=academy", 0, scenario, 24), series);
            assert_eq!(line, start.to_owned() + &path.iter().map(spelt).collect::<String>());
        }
    }
    assert_mentions(&set("UST.csv"), &["\"// Scenario\",\"Month\",0.25,0.5,1,", "\n1,0,.0155,.016,", "\n5,24,"]);
    let signed = exported(
        "export iln;mu=-0.00002;sigma=0 --seed 0 --count 1 --steps 1 --series log_return --layout academy --decimals 6",
    );
    assert_eq!(signed("LOG_RETURN.csv"), ",-.00002\n");
}

#[test]
fn a_form_that_cannot_be_written_is_refused() {
    let scratch = Scratch::new();
    let cases = [
        ("--rename indx=a", "did you mean index?"),
        ("--rename index=LOG_RETURN", "both be written"),
        ("--layout wide --rename index=../a", "cannot hold '/'"),
        ("--every 6", "give one"),
        ("--only 1,2", "outside the scenarios 0 to 1"),
        ("--only 1,1", "twice"),
        ("--layout parquet --decimals 3", "decimals"),
        ("--subset 1 --rank-by log_return", "must be an index"),
    ];
    for (options, cause) in cases {
        assert_mentions(&scratch.refusal(&format!("{HARDY} {options} -o set")), &[cause]);
    }
    let unlabelled = "export airg-2019-12 --stream academy --seed 0 --count 10 --steps 1 --layout academy -o set";
    assert_mentions(&scratch.refusal(unlabelled), &["first_scenario=1"]);
    assert!(names_in(scratch.root()).is_empty());
}
