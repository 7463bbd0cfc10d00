"""Compiles the library to WebAssembly, with and without relaxed SIMD."""

import os
import shutil
import subprocess
from pathlib import Path

from . import ROOT, native

TARGET = "wasm32-unknown-unknown"
# Relaxed SIMD has the fused multiply-add. Safari lacks it, and gets the same bits from several operations.
FEATURES = {"relaxed": "+simd128,+relaxed-simd", "plain": "+simd128"}
STACK_BYTES = 8 << 20
# conda-forge has both packages at this version.
CONDA_RUST = "1.96"


def toolchain() -> dict[str, str]:
    """The environment in which cargo has the target: as it stands, or with conda-forge's Rust first on the path."""
    folder = Path(os.environ.get("ESGKIT_WASM_RUST", ROOT / "target" / "wasm-rust"))
    if not (folder / "bin" / "cargo").exists():
        if native.has_standard_library(TARGET):
            return {}
        if not shutil.which("micromamba"):
            raise native.MissingToolError(f"Rust's target {TARGET} is needed. Run: rustup target add {TARGET}")
        packages = [f"rust={CONDA_RUST}", f"rust-std-{TARGET}={CONDA_RUST}"]
        subprocess.run(["micromamba", "create", "-qy", "-p", folder, "-c", "conda-forge", *packages], check=True)
    return {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}", "RUSTC": str(folder / "bin" / "rustc")}


def module(build: str) -> Path:
    flags = [f"-Ctarget-feature={FEATURES[build]}", f"-Clink-arg=-zstack-size={STACK_BYTES}"]
    # Each has its own folder, so that neither makes the other compile again.
    settings = {"CARGO_ENCODED_RUSTFLAGS": "\x1f".join(flags), "CARGO_TARGET_DIR": str(ROOT / "target" / "web" / build)}
    command = ["cargo", "build", "--package=esgkit-web", f"--target={TARGET}"]
    return native.built_file(command, "esgkit_web.wasm", toolchain() | settings, profile="web")
