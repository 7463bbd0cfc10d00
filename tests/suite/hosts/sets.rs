//! A finished set is never lost, and its names do no harm elsewhere.

use super::{refused, run};
use crate::support::*;
use std::fs;

const SMALL: &str = "export hardy-tse --seed 7 --count 2 --steps 2";

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_rename_is_retried_and_a_set_that_cannot_be_named_is_kept() {
    use std::process::Command;
    const ACCESS_DENIED: &str = "13";
    const LASTING_FAULT: &str = "5";
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let scanner = folder.join("scanner.so");
    let source = root().join("tests/suite/hosts/scanner.c");
    stdout(Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&scanner, &source]).output().unwrap());
    let held = |name: &str, error: &str, line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_esgkit"));
        command.env("LD_PRELOAD", &scanner).envs([("HELD_NAME", name), ("HELD_TIMES", "3"), ("HELD_ERROR", error)]);
        command.current_dir(folder).args(line.split(' ')).output().unwrap()
    };
    for (name, set) in [("first", "first"), ("scenarios.csv", "second")] {
        stdout(held(name, ACCESS_DENIED, &format!("{SMALL} -o {set}")));
        stdout(run(folder, &format!("verify {set}")));
    }
    stdout(held("model.json", ACCESS_DENIED, "model hardy-tse -o model.json"));
    stdout(run(folder, "model model.json"));

    let message = refused(held("third", LASTING_FAULT, &format!("{SMALL} -o third")));
    assert_mentions(&message, &[&partial(folder, "third").unwrap(), "rename that folder"]);
    stdout(run(folder, &format!("verify {}", partial(folder, "third").unwrap())));
    let message = refused(held("manifest.json", LASTING_FAULT, "regenerate first -o fourth"));
    assert_mentions(&message, &[&partial(folder, "fourth").unwrap(), "take .partial off"]);
    let kept = folder.join(partial(folder, "fourth").unwrap());
    fs::rename(kept.join("manifest.json.partial"), kept.join("manifest.json")).unwrap();
    stdout(run(folder, &format!("verify {}", kept.display())));
}

#[test]
fn a_set_never_takes_the_name_of_a_file_however_that_is_spelt() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    stdout(run(folder, "model hardy-tse -o model.json"));
    stdout(run(folder, &format!("{SMALL} -o set")));
    for line in [
        "export model.json --seed 1 --count 1 --steps 1 -o model.json",
        "export model.json --seed 1 --count 1 --steps 1 -o ./model.json/",
        "regenerate set -o set/",
        "regenerate set/manifest.json -o set/manifest.json",
    ] {
        assert_mentions(&refused(run(folder, line)), &["already exists"]);
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
}

#[test]
fn a_new_name_is_text_in_every_header() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (layout, file, header) in [
        ("long", "scenarios.csv", "'@id,step,'=1+1\n"),
        ("keyed", "scenarios.txt", "1\n!3,'@id,step,'=1+1\n"),
        ("wide", "=1+1.csv", "'@id,1,2\n"),
    ] {
        stdout(run(
            folder,
            &format!("{SMALL} --rename index==1+1 --rename scenario=@id --layout {layout} -o {layout}"),
        ));
        stdout(run(folder, &format!("verify {layout}")));
        stdout(run(folder, &format!("regenerate {layout} -o {layout}2")));
        let [written, again] =
            ["", "2"].map(|end| fs::read_to_string(folder.join(format!("{layout}{end}/{file}"))).unwrap());
        assert!(written.starts_with(header) && written == again, "{written}");
    }
    assert_eq!(read_file(folder.join("long/scenarios.csv")).row(0)[2].to_string(), "=1+1");
}

#[test]
fn no_file_has_a_name_that_windows_reserves() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for name in ["con", "NUL", "Aux.fund", "com1", "LPT²", "conout$"] {
        for layout in ["wide", "academy"] {
            let line = format!("{SMALL} --rename index={name} --layout {layout} -o set");
            assert_mentions(&refused(run(folder, &line)), &["Windows", name]);
        }
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
    for (set, words) in ["console --layout wide", "com10 --layout wide", "con"].iter().enumerate() {
        stdout(run(folder, &format!("{SMALL} --rename index={words} -o {set}")));
    }
    stdout(run(
        folder,
        "economy rates=sample:hull_white con=lognormal;sigma=0.2 prn=lognormal;sigma=0.1 -o parts.json",
    ));
    let line = "export parts.json --seed 1 --count 1 --steps 1 --layout wide -o parts";
    let message = refused(run(folder, line));
    stdout(run(folder, &format!("{line} {}", message.trim_end().split_once("such as ").unwrap().1)));
    assert!(folder.join("parts/series_prn.csv").exists());
}

#[test]
#[cfg(unix)]
fn stored_sets_keep_the_names_that_they_were_written_with() {
    let folder = tempfile::tempdir().unwrap();
    for (set, manifest) in [("formula", include_str!("formula.json")), ("device", include_str!("device.json"))] {
        fs::write(folder.path().join("stored.json"), manifest).unwrap();
        stdout(run(folder.path(), &format!("regenerate stored.json -o {set}")));
        // The stored checksums of the files must hold for the new ones.
        fs::write(folder.path().join(set).join("manifest.json"), manifest).unwrap();
        stdout(run(folder.path(), &format!("verify {set}")));
    }
}
