//! Generates the C header into the target folder. A test compares it with the committed `include/esgkit.h`.

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    // Tests that need the acceptance data are reported as ignored without them.
    println!("cargo::rerun-if-env-changed=ESGKIT_DATA");
    println!("cargo::rustc-check-cfg=cfg(acceptance_data)");
    if std::env::var_os("ESGKIT_DATA").is_some() {
        println!("cargo::rustc-cfg=acceptance_data");
    }
    let config = cbindgen::Config::from_file("cbindgen.toml")?;
    let header = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?;
    header.write_to_file(PathBuf::from(std::env::var("OUT_DIR")?).join("esgkit.h"));
    Ok(())
}
