//! Tells the tests whether the acceptance data are here, so that those that need them are otherwise reported as ignored.
//! It also names the library on macOS.

fn main() {
    // Without this a program would look for the library at the absolute path where it was built.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libesgkit.dylib");
    }
    println!("cargo::rerun-if-env-changed=ESGKIT_DATA");
    println!("cargo::rustc-check-cfg=cfg(acceptance_data)");
    if std::env::var_os("ESGKIT_DATA").is_some() {
        println!("cargo::rustc-cfg=acceptance_data");
    }
}
