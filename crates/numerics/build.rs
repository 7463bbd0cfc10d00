//! Chooses the instruction sets for which kernels are compiled.

use std::env::{VarError, var};

/// The best set of the processor that is building.
fn best_here() -> &'static str {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        // The last of each level's features to have arrived: Ice Lake's, and Haswell's.
        if is_x86_feature_detected!("avx512vbmi2") && is_x86_feature_detected!("gfni") {
            return "avx512";
        }
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            return "avx2";
        }
    }
    "portable"
}

/// Each set compiles every kernel again. `ESGKIT_ONLY_SIMD` may name one, or be `all`.
fn main() -> Result<(), VarError> {
    println!("cargo::rerun-if-env-changed=ESGKIT_ONLY_SIMD");
    println!("cargo::rerun-if-env-changed=ESGKIT_DEBUG_SIMD");
    println!(r#"cargo::rustc-check-cfg=cfg(simd, values("avx512", "avx2", "portable"))"#);
    let is_x86 = var("CARGO_CFG_TARGET_ARCH")?.starts_with("x86");
    let sets: &[&str] = if is_x86 { &["avx512", "avx2", "portable"] } else { &["portable"] };
    let is_local = var("ESGKIT_DEBUG_SIMD").is_ok() && var("PROFILE")? == "debug" && var("HOST")? == var("TARGET")?;
    let only = var("ESGKIT_ONLY_SIMD").ok().or(is_local.then(|| best_here().into()));
    let only = only.filter(|only| sets.contains(&only.as_str()));
    for set in sets.iter().filter(|set| only.as_ref().is_none_or(|only| only == *set)) {
        println!(r#"cargo::rustc-cfg=simd="{set}""#);
    }
    Ok(())
}
