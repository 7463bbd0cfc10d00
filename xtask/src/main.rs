//! `cargo xtask` rewrites the files that derive from the code. `cargo xtask reset` also starts the record of the
//! interface afresh, which is right only with a new `ESG_ABI_VERSION`, or for names that no release has had.

use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// The `esgkit` command, whose help the reference quotes. It is built beside this program unless `ESGKIT_COMMAND` names one.
fn command() -> Result<PathBuf, Box<dyn Error>> {
    if let Some(path) = std::env::var_os("ESGKIT_COMMAND") {
        return Ok(path.into());
    }
    let build = ["build", "--quiet", "--package", "xtask", "--package", "esgkit", "--bin", "esgkit"];
    if !Command::new(env!("CARGO")).args(build).current_dir(xtask::root()).status()?.success() {
        return Err("the esgkit command could not be built".into());
    }
    Ok(std::env::current_exe()?.with_file_name(format!("esgkit{}", std::env::consts::EXE_SUFFIX)))
}

fn run() -> Result<(), Box<dyn Error>> {
    let is_reset = match std::env::args().nth(1).as_deref() {
        None => false,
        Some("reset") => true,
        Some(_) => return Err("usage: cargo xtask [reset]".into()),
    };
    let generated = xtask::Generated::new(&command()?)?;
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
