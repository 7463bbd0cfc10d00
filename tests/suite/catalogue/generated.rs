//! The committed files that derive from the code are current, and the interface has only grown.

#[test]
fn no_generated_file_is_stale_and_no_promise_is_broken() {
    let generated = xtask::Generated::new(env!("CARGO_BIN_EXE_esgkit").as_ref()).unwrap();
    assert_eq!(generated.broken_promises(), [""; 0], "callers rely on these");
    let stale: Vec<&str> = generated.stale().map(|(path, _)| *path).collect();
    assert_eq!(stale, [""; 0], "run cargo xtask");
}
