"""Builds the C program that plays Excel, and runs it: natively on Windows, and under Wine elsewhere.

`python excel/tests/host.py` times a sheet of put formulas through the packaged add-ins.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / "dist" / "excel"
WORK = ROOT / "target" / "excel-tests"
SOURCES = Path(__file__).parent / "host"
MINGW = {64: "x86_64-w64-mingw32", 32: "i686-w64-mingw32"}


def run(*command: str | Path, cwd: Path | None = None) -> None:
    subprocess.run(command, check=True, cwd=cwd)


def unpack_wine32(root: Path) -> None:
    """Unpacks Debian's 32-bit Wine privately, because installing it would upgrade much of the system."""
    staging = root.with_name("wine32-download")
    shutil.rmtree(staging, ignore_errors=True)
    (staging / "lists" / "partial").mkdir(parents=True)
    (staging / "status").touch()
    settings = ["APT::Architecture=i386", "APT::Architectures::=i386", "APT::Sandbox::User=root"]
    settings += [f"Dir::State::Lists={staging}/lists", f"Dir::State::status={staging}/status", f"Dir::Cache={staging}"]
    apt = ["apt-get", "-qq", *(f"-o{setting}" for setting in settings)]
    run(*apt, "update")
    run(*apt, "download", "wine32", "libwine", "libc6", "libgcc-s1", cwd=staging)
    tree = staging / "tree"
    for package in staging.glob("*.deb"):
        run("dpkg", "-x", package, tree)
    for program in ("wine", "wineserver32"):
        run("patchelf", "--set-interpreter", root / "lib/i386-linux-gnu/ld-linux.so.2", tree / "usr/lib/wine" / program)
    shutil.copytree("/usr/share/wine", tree / "usr/share/wine", dirs_exist_ok=True, ignore_dangling_symlinks=True)
    # Wine takes a DLL as one of its own only if it carries this mark.
    zlib = bytearray(Path(f"/usr/{MINGW[32]}/lib/zlib1.dll").read_bytes())
    zlib[64:96] = b"Wine builtin DLL".ljust(32, b"\0")
    (tree / "usr/lib/i386-linux-gnu/wine/i386-windows/zlib1.dll").write_bytes(zlib)
    tree.rename(root)
    shutil.rmtree(staging)


class Host:
    """The stand-in for 64-bit or 32-bit Excel. Use it in a `with` block, which ends its Wine server."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.xll = DIST / f"esgkit{bits}.xll"
        self.folder = WORK / f"host{bits}"
        self.environment = dict(os.environ)
        self.launcher: list[str | Path] = []

    def __enter__(self) -> "Host":
        self.folder.mkdir(parents=True, exist_ok=True)
        self._compile("host.exe", "-municode", *(SOURCES / f"{n}.c" for n in ("main", "checks", "excel", "values")))
        if sys.platform != "win32":
            self._compile("bcryptprimitives.dll", "-shared", SOURCES / "process_prng.c")
            self._start_wine()
        return self

    def __exit__(self, *_: object) -> None:
        if self.launcher:
            subprocess.run([self.environment["WINESERVER"], "--kill"], env=self.environment, check=False)

    def _compile(self, output: str, *arguments: str | Path) -> None:
        flags = ["-std=c11", "-O1", "-Wall", "-Wextra", "-Werror", "-static", "-Wl,--kill-at"]
        # The x87 unit would keep more digits than a cell does.
        flags += ["-msse2", "-mfpmath=sse"]
        run(f"{MINGW[self.bits]}-gcc", *flags, *arguments, "-o", self.folder / output)

    def _start_wine(self) -> None:
        self.environment |= {"WINEPREFIX": str(self.folder / "prefix"), "WINEARCH": f"win{self.bits}"}
        self.environment |= {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe="}
        if self.bits == 64:
            self.launcher = ["/usr/lib/wine/wine64"]
            self.environment["WINESERVER"] = "/usr/lib/wine/wineserver64"
        else:
            root = WORK / "wine32"
            if not root.exists():
                unpack_wine32(root)
            self.launcher = [root / "usr/lib/wine/wine"]
            self.environment["WINESERVER"] = str(root / "usr/lib/wine/wineserver32")
            self.environment["LD_LIBRARY_PATH"] = f"{root}/lib/i386-linux-gnu:{root}/usr/lib/i386-linux-gnu"
        (self.folder / "prefix").mkdir(exist_ok=True)
        server = self.environment["WINESERVER"]
        # The null driver makes windows without a display, from the next start of the server.
        no_display = ["reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f"]
        steps: list[list[str | Path]] = [
            [*self.launcher, *no_display],
            [server, "--wait"],
            [server, "--persistent=120"],
        ]
        # Wine's services start here, where they have no pipe of ours to hold open.
        steps.append([*self.launcher, "cmd", "/c", "exit"])
        with (self.folder / "wine.log").open("w") as log:
            for command in steps:
                subprocess.run(command, env=self.environment, stdout=log, stderr=log, check=True, timeout=600)

    def windows(self, *words: str | Path) -> "subprocess.CompletedProcess[str]":
        """Runs one of Wine's own programs, and presses a key if it waits for one."""
        command = [*self.launcher, *words]
        return subprocess.run(command, env=self.environment, input="\n", capture_output=True, text=True, timeout=300)

    def run(self, mode: str, given: str = "") -> str:
        """What the host writes in one of the modes of host/main.c."""
        command = [*self.launcher, self.folder / "host.exe", self.xll, mode]
        done = subprocess.run(
            command, env=self.environment, input=given, capture_output=True, encoding="utf-8", timeout=300, check=False
        )
        if done.returncode != 0:
            raise RuntimeError(f"{mode} ended with status {done.returncode}:\n{done.stderr}{done.stdout[-500:]}")
        return done.stdout


if __name__ == "__main__":
    for width in MINGW:
        with Host(width) as host:
            print(f"{width}-bit\n{host.run('time')}")
