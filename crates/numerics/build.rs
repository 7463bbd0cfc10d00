//! Chooses the instruction sets for which kernels are compiled.

/// Each set compiles every kernel again, so a developer may name one in `ESGKIT_ONLY_SIMD` for a quicker build.
fn main() -> Result<(), std::env::VarError> {
    println!("cargo::rerun-if-env-changed=ESGKIT_ONLY_SIMD");
    println!(r#"cargo::rustc-check-cfg=cfg(simd, values("avx512", "avx2", "portable"))"#);
    let is_x86 = std::env::var("CARGO_CFG_TARGET_ARCH")?.starts_with("x86");
    let sets: &[&str] = if is_x86 { &["avx512", "avx2", "portable"] } else { &["portable"] };
    let only = std::env::var("ESGKIT_ONLY_SIMD").ok().filter(|only| sets.contains(&only.as_str()));
    for set in sets.iter().filter(|set| only.as_ref().is_none_or(|only| only == *set)) {
        println!(r#"cargo::rustc-cfg=simd="{set}""#);
    }
    Ok(())
}
