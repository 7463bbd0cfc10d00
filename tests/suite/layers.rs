//! Each folder of the library uses only those before it, as docs/architecture.md lists them.

use crate::support::root;
use std::path::Path;

const LAYERS: [&str; 8] = ["numerics", "data", "stats", "models", "volatility", "scenarios", "functions", "ffi"];

fn check(path: &Path, later: &[&str]) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| check(&entry.unwrap().path(), later));
    }
    let source = std::fs::read_to_string(path).unwrap();
    for layer in later {
        assert!(!source.contains(&format!("crate::{layer}")), "{} uses {layer}", path.display());
    }
}

#[test]
fn no_folder_uses_a_later_one() {
    for (index, layer) in LAYERS.iter().enumerate() {
        check(&root().join("src").join(layer), &LAYERS[index + 1..]);
    }
}
