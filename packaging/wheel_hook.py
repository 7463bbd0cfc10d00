"""Builds the shared library with cargo, and puts it in the wheel."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[misc, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("cargo") is None:
            raise OSError("building esgkit from source needs Rust, and cargo is not on the PATH")
        command = ["cargo", "build", "--release", "--locked", "--package", "esgkit", "--lib"]
        command += ["--message-format", "json-render-diagnostics"]
        messages = subprocess.run(command, cwd=self.root, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        built = (Path(name) for message in messages for name in json.loads(message).get("filenames", []))
        library = next(path for path in built if path.name in ("libesgkit.so", "libesgkit.dylib", "esgkit.dll"))
        build_data["force_include"][str(library)] = f"esgkit/{library.name}"
        # ctypes ties the wheel to a platform, but to no version of Python.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
