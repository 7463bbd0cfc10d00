//! `cargo xtask` rewrites the files that derive from the code. `cargo xtask reset` also starts the record of the
//! interface afresh, which is right only with a new `ESG_ABI_VERSION`, or for names that no release has had.

use std::error::Error;
use std::process::ExitCode;

fn run() -> Result<(), Box<dyn Error>> {
    let is_reset = match std::env::args().nth(1).as_deref() {
        None => false,
        Some("reset") => true,
        Some(_) => return Err("usage: cargo xtask [reset]".into()),
    };
    let generated = xtask::Generated::new()?;
    let broken = generated.broken_promises();
    if !broken.is_empty() && !is_reset {
        return Err(format!("callers rely on these, so restore them:\n{}", broken.join("\n")).into());
    }
    for (path, contents) in generated.stale() {
        std::fs::write(xtask::root().join(path), contents)?;
        println!("wrote {path}");
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("xtask: {error}");
    ExitCode::FAILURE
}
