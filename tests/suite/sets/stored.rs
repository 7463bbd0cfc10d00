//! Sets that release 0.1.0 wrote, each with something that a new set would compute differently or be refused for.

use super::*;
use std::fs;

#[test]
fn every_stored_set_regenerates_to_the_bit_and_verifies() {
    let scratch = Scratch::new();
    let stored = fs::read_dir(root().join("tests/suite/sets/manifests")).unwrap();
    let paths: Vec<_> = stored.map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= 15);
    for path in paths {
        let name = path.file_stem().unwrap().to_str().unwrap();
        for words in [&["regenerate", path.to_str().unwrap(), "-o", name][..], &["verify", name]] {
            let output = esgkit(scratch.root(), words);
            assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        }
        let old = manifest_at(&path);
        let new = manifest_at(scratch.root().join(name).join("manifest.json"));
        for field in ["values_sha256", "files_sha256"] {
            assert_eq!(old[field], new[field], "{field} of {name}");
        }
    }
}

#[test]
fn a_new_set_has_format_3_and_takes_no_old_default() {
    let scratch = Scratch::new();
    let export = |model: &str| format!("export {model} --seed=1 --count=2 --steps=3 -o set");
    assert_mentions(&scratch.refusal(&export("lognormal;sigma=0.2")), &["expected_return"]);
    stdout(scratch.run(&export("lognormal;sigma=0.2;expected_return=0.05")));
    assert_eq!(manifest_at(scratch.root().join("set/manifest.json"))["format"], 3);
}
