"""Builds the shared library with cargo, and puts it in the wheel."""

import json
import os
import platform
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def platform_tag(target: str, library: bytes) -> str:
    """The systems on which a library for Rust's `target` runs. Python's own tag may claim more than that."""
    processor = target.partition("-")[0]
    if target.endswith("apple-darwin"):
        name, oldest = ("arm64", "11.0") if processor == "aarch64" else (processor, "10.12")
        major, minor, *_ = (*map(int, os.environ.get("MACOSX_DEPLOYMENT_TARGET", oldest).split(".")), 0)
        return f"macosx_{major}_{minor if major < 11 else 0}_{name}"
    needed = [int(minor) for minor in re.findall(rb"GLIBC_2\.(\d+)", library)]
    if target.endswith("linux-gnu") and needed:
        return f"manylinux_2_{max(17, *needed)}_{platform.machine()}"
    return re.sub("[-.]", "_", sysconfig.get_platform())


class LibraryHook(BuildHookInterface):  # type: ignore[misc, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("cargo") is None:
            raise OSError("building esgkit from source needs Rust, and cargo is not on the PATH")
        command = ["cargo", "rustc", "--release", "--locked", "--package=esgkit", "--lib", "--crate-type=cdylib"]
        # The wheel needs neither the command's dependencies nor the library's symbols.
        command += ["--no-default-features", "--features=parquet", "--message-format=json-render-diagnostics"]
        command += ["--", "-Cstrip=symbols"]
        messages = subprocess.run(command, cwd=self.root, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        built = (Path(name) for message in messages for name in json.loads(message).get("filenames", []))
        library = next(path for path in built if path.name in ("libesgkit.so", "libesgkit.dylib", "esgkit.dll"))
        build_data["force_include"][str(library)] = f"esgkit/{library.name}"
        # ctypes ties the wheel to a platform, but to no version of Python.
        build_data["pure_python"] = False
        target = subprocess.run(["rustc", "--print", "host-tuple"], capture_output=True, text=True, check=True).stdout
        build_data["tag"] = "py3-none-" + platform_tag(target.strip(), library.read_bytes())
