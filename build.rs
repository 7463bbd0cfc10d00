//! Tells the tests whether the acceptance data are here, so that those that need them are otherwise reported as ignored.

fn main() {
    println!("cargo::rerun-if-env-changed=ESGKIT_DATA");
    println!("cargo::rustc-check-cfg=cfg(acceptance_data)");
    if std::env::var_os("ESGKIT_DATA").is_some() {
        println!("cargo::rustc-cfg=acceptance_data");
    }
}
