"""Compiles the two add-ins, and the library for this system."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from esgkit._binding import LIBRARY_NAME

from . import ROOT, version

PROCESSORS = {64: "x86_64", 32: "i686"}
DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src"]


class MissingToolError(Exception):
    """Says what to install."""


def install(packages: list[str], reason: str, may_install: bool) -> None:
    if not (may_install and shutil.which("apt-get")):
        raise MissingToolError(f"{reason}. On Debian, pass --install or run: apt-get install {' '.join(packages)}")
    apt = [*([] if os.geteuid() == 0 else ["sudo"]), "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], check=True)


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def built_file(command: list[str], name: str, settings: dict[str, str], profile: str = "release") -> Path:
    """Runs cargo, and finds the file of this name among what it built."""
    flags = [f"--profile={profile}", "--locked", "--message-format=json-render-diagnostics"]
    command = [*command[:2], *flags, *command[2:]]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, check=True, stdout=subprocess.PIPE)
    files = (Path(file) for line in done.stdout.splitlines() for file in json.loads(line).get("filenames", []))
    return next(file for file in files if file.name == name)


def library() -> Path:
    if not shutil.which("cargo"):
        raise MissingToolError("Rust is needed. Install it with rustup.")
    # With the default features this is the build that `make` uses, so the two share it.
    return built_file(["cargo", "build", "--package=esgkit"], LIBRARY_NAME, {})


def has_standard_library(target: str) -> bool:
    """Whether the usual compiler has this target, or rustup can add it."""
    if any(Path(output("rustc", "--print=target-libdir", f"--target={target}")).glob("libstd-*")):
        return True
    return (
        bool(shutil.which("rustup")) and subprocess.run(["rustup", "target", "add", target], cwd=ROOT).returncode == 0
    )


def debian_settings(target: str, may_install: bool) -> dict[str, str]:
    """The environment in which Debian's compiler builds the standard library from source."""
    sources = Path("/usr/lib/rustlib/src/rust/library")
    if not (sources.exists() and Path("/usr/bin/cargo").exists()):
        install(DEBIAN_RUST, f"rustup cannot add {target}, so Debian's Rust and its sources are needed", may_install)
    folder = ROOT / "target" / "debian-rust"
    settings = {"RUSTC_BOOTSTRAP": "1", "RUSTC": "/usr/bin/rustc", "CARGO_TARGET_DIR": str(folder)}
    if target.startswith("i686"):
        # This target links two start-up objects, which -Zbuild-std does not make.
        startup = folder / "startup"
        startup.mkdir(parents=True, exist_ok=True)
        for name in ("rsbegin", "rsend"):
            source = sources / "rtstartup" / f"{name}.rs"
            command = [settings["RUSTC"], f"--target={target}", "--emit=obj", str(source), f"-o{startup / name}.o"]
            subprocess.run(command, env=os.environ | settings, check=True)
        settings["CARGO_ENCODED_RUSTFLAGS"] = f"-L{startup}"
    return settings


def version_resource(bits: int) -> Path:
    """A file for the linker. Its name holds the version, so that cargo links again when that changes."""
    number = version.of_workspace()
    path = ROOT / "target" / f"version-{number}-{bits}.res"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(version.resource(number, bits))
    if sys.platform == "win32":
        return path
    subprocess.run([f"{PROCESSORS[bits]}-w64-mingw32-windres", path, path.with_suffix(".o")], check=True)
    return path.with_suffix(".o")


def sign(command: str, path: Path) -> None:
    """Runs a publisher's command, which signs in place the file that is named after it."""
    quoted = subprocess.list2cmdline([path]) if sys.platform == "win32" else shlex.quote(str(path))
    if status := subprocess.run(f"{command} {quoted}", shell=True, check=False).returncode:
        # The command may hold a password, so the error does not repeat it.
        raise subprocess.CalledProcessError(status, "--sign")


def add_in(bits: int, may_install: bool, use_debian_rust: bool, quick: bool) -> Path:
    processor = PROCESSORS[bits]
    cargo, settings = ["cargo", "rustc"], {}
    if sys.platform == "win32":
        target = f"{processor}-pc-windows-msvc"
        if not has_standard_library(target):
            raise MissingToolError(f"Rust's target {target} is needed. Run: rustup target add {target}")
        # Otherwise the add-in would need the Visual C++ runtime installed.
        settings["CARGO_ENCODED_RUSTFLAGS"] = "-Ctarget-feature=+crt-static"
    else:
        target = f"{processor}-pc-windows-gnu"
        if not shutil.which(linker := f"{processor}-w64-mingw32-gcc"):
            install([f"gcc-mingw-w64-{processor.replace('_', '-')}-win32"], f"{linker} is needed", may_install)
        if use_debian_rust or not has_standard_library(target):
            settings = debian_settings(target, may_install)
            cargo = ["/usr/bin/cargo", "rustc", "-Zbuild-std=std,panic_unwind"]
    if quick:
        # Flags reach only the target's code, where a change of profile would compile the build scripts again.
        flags = [settings.get("CARGO_ENCODED_RUSTFLAGS"), "-Copt-level=1", "-Clto=off"]
        settings |= {"ESGKIT_ONLY_SIMD": "avx2", "CARGO_ENCODED_RUSTFLAGS": "\x1f".join(filter(None, flags))}
    arguments = ["--package=esgkit-xll", f"--target={target}", "--crate-type=cdylib", "--", "-Cstrip=symbols"]
    arguments.append(f"-Clink-arg={version_resource(bits)}")
    return built_file([*cargo, *arguments], "esgkit_xll.dll", settings)
