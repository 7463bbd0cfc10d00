//! Scenario files: their contents, their manifest, and what a failed run leaves behind.

use crate::support::*;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn run(folder: &Path, line: &str) -> Output {
    esgkit(folder, &line.split(' ').collect::<Vec<_>>())
}

#[track_caller]
fn complaint(output: Output) -> String {
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

const SMALL: &str =
    "export za-2018 --seed 7 --first-scenario 5 --count 40 --steps 6 --series inflation,cpi --threads 1";

#[test]
fn each_layout_holds_the_simulations_bits_and_regenerates() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for layout in ["long", "wide", "parquet"] {
        stdout(run(folder, &format!("{SMALL} --layout {layout} -o {layout}")));
        stdout(run(folder, &format!("verify {layout}")));
        stdout(run(folder, &format!("regenerate {layout}/manifest.json -o again")));
        for name in names(&folder.join(layout)) {
            assert!(
                fs::read(folder.join(layout).join(&name)).unwrap()
                    == fs::read(folder.join("again").join(&name)).unwrap()
            );
        }
        fs::remove_dir_all(folder.join("again")).unwrap();
    }
    assert_eq!(names(&folder.join("wide")), ["cpi.csv", "inflation.csv", "manifest.json"]);
    let read = |name: &str| call!("read", folder.join(name).to_str().unwrap());
    let expected = call!("simulate", "za-2018", 7, 5, 40, 6, "series=inflation,cpi");
    assert_eq!(read("long/scenarios.csv").cells(), expected.cells());
    assert_eq!(
        read("wide/cpi.csv").cells(),
        call!("simulate", "za-2018", 7, 5, 40, 6, "series=cpi;layout=wide").cells()
    );
    assert_mentions(&complaint(run(folder, &format!("{SMALL} -o long"))), &["already exists"]);
}

#[test]
fn a_manifest_of_format_1_regenerates() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("manifest.json"), include_str!("manifest_format_1.json")).unwrap();
    stdout(run(folder.path(), "regenerate manifest.json -o set"));
    assert_eq!(names(&folder.path().join("set")), ["manifest.json", "scenarios.csv"]);
}

#[test]
fn any_tampering_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, checksum) = (folder.path(), |path: &Path| esgkit::internal::export::checksum(path).unwrap());
    stdout(run(folder, &format!("{SMALL} -o set")));
    let (file, manifest) = (folder.join("set/scenarios.csv"), folder.join("set/manifest.json"));
    let (sound, recorded) = (checksum(&file), fs::read_to_string(&manifest).unwrap());
    fs::write(&file, fs::read_to_string(&file).unwrap().replace("\n9,3,0.", "\n9,3,1.")).unwrap();
    assert_mentions(&complaint(run(folder, "verify set")), &["scenarios.csv", "checksum"]);
    fs::write(&manifest, recorded.replace(&sound, &checksum(&file))).unwrap();
    assert_mentions(&complaint(run(folder, "verify set")), &["scenario 9, step 3"]);
    fs::write(&manifest, recorded.replace("0.0809", "0.0808")).unwrap();
    assert_mentions(&complaint(run(folder, "regenerate set -o again")), &["do not match"]);
    assert_eq!(names(folder), ["set"]);
}

#[test]
#[cfg(unix)]
fn a_full_disk_or_a_kill_leaves_nothing_that_looks_complete() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, program) = (folder.path(), env!("CARGO_BIN_EXE_esgkit"));
    stdout(run(folder, &format!("{SMALL} -o earlier")));
    let large = "export hardy-tse --seed 1 --count 1000000 --steps 360 -o set";
    for layout in ["wide", "parquet"] {
        let capped = format!("trap '' XFSZ; ulimit -f 200; exec '{program}' {large} --layout {layout}");
        assert_mentions(
            &complaint(Command::new("sh").current_dir(folder).args(["-c", &capped]).output().unwrap()),
            &["too large"],
        );
        assert_eq!(names(folder), ["earlier"]);
    }
    let mut child = Command::new(program).current_dir(folder).args(large.split(' ')).spawn().unwrap();
    while !fs::metadata(folder.join("set.1.partial/scenarios.csv.partial")).is_ok_and(|file| file.len() > 0) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(names(folder), ["earlier", "set.1.partial"]);
    assert_eq!(names(&folder.join("set.1.partial")), ["scenarios.csv.partial"]);
    stdout(run(folder, "verify earlier"));
    stdout(run(folder, &format!("{SMALL} -o set")));
}
