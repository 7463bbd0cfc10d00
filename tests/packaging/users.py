"""What a user does with an installed esgkit."""

import json
import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HERE = Path(__file__).parent
WARNINGS = ["-Wall", "-Wextra", "-Werror", "-pedantic"]


def run(*words, cwd=None, **variables):
    """What a program printed, if it succeeded."""
    line = list(map(str, words))
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(line, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{shlex.join(line)}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def flags(prefix, *words):
    return shlex.split(run("pkg-config", *words, "esgkit", PKG_CONFIG_PATH=prefix / "lib" / "pkgconfig"))


def guarantee_with_pkg_config(prefix, folder, static=False):
    """What the C example prints."""
    program = folder / "guarantee"
    linking = ["-static", *flags(prefix, "--static", "--libs")] if static else flags(prefix, "--libs")
    run("cc", *WARNINGS, ROOT / "examples_c" / "guarantee.c", *flags(prefix, "--cflags"), *linking, "-o", program)
    assert ("[libesgkit.so.1]" in run("readelf", "-d", program)) != static
    return run(program, cwd=folder, LD_LIBRARY_PATH="" if static else prefix / "lib")


def guarantees_with_cmake(prefix, folder):
    """What the C example prints, linked to the shared library and to the static one."""
    examples = f"-DEXAMPLES={ROOT / 'examples_c'}"
    run("cmake", "-S", HERE / "cmake", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}", examples)
    run("cmake", "--build", folder)
    assert ["libesgkit" in run("readelf", "-d", folder / name) for name in ("shared", "static")] == [True, False]
    return [run(folder / name, cwd=folder) for name in ("shared", "static")]


def fit_and_simulate(command, folder):
    """The last scenario of a model that the command has fitted and saved."""
    run(command, "fit", "sample:us_market", "rsln2", "--output", "model.json", cwd=folder)
    words = ["simulate", "model.json", "--seed", 42, "--count", 100, "--steps", 12, "--format", "json"]
    return [row["index"] for row in json.loads(run(command, *words, cwd=folder))[-12:]]
