"""Builds the Excel add-ins, the VBA module, the LibreOffice extension and the workbooks into dist/excel."""

import argparse
import hashlib
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

from calc.esgkit_cells import system_name
from esgkit._binding import Library

from . import ROOT, calc, native, vba

DIST = ROOT / "dist" / "excel"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="excel/package", description=__doc__)
    parser.add_argument("--install", action="store_true", help="install missing Debian packages instead of naming them")
    parser.add_argument("--calc-only", action="store_true", help="leave out the Windows files, which need MinGW")
    parser.add_argument("--debian-rust", action="store_true", help="use Debian's Rust even if rustup has the targets")
    parser.add_argument(
        "--libraries",
        type=Path,
        metavar="FOLDER",
        help="more libraries for the extension, each named for its system, such as darwin-arm64.dylib",
    )
    parser.add_argument("--quick", action="store_true", help="for tests: add-ins for AVX2 alone, lightly optimised")
    parser.add_argument("--sign", metavar="COMMAND", help="sign each add-in: its path is added to this command")
    return parser.parse_args()


def build(options: argparse.Namespace) -> None:
    if not all(map(importlib.util.find_spec, ("xlsxwriter", "markdown_it"))):
        command = f"{sys.executable} -m pip install xlsxwriter markdown-it-py"
        raise native.MissingToolError(f"XlsxWriter and markdown-it-py are needed. Run: {command}")
    from workbook import write_workbook
    from workbook.self_check import write_self_check
    from workbook.valuation import write_valuation

    from . import manual

    widths = [] if options.calc_only else list(native.PROCESSORS)
    own_library = native.library()
    add_ins = {bits: native.add_in(bits, options.install, options.debian_rust, options.quick) for bits in widths}
    library = Library(own_library)
    catalogue, version = library.catalogue(), str(library.call("version").rows[1][1])

    shutil.rmtree(DIST, ignore_errors=True)
    DIST.mkdir(parents=True)
    libraries = {system_name(): own_library}
    for bits, add_in in add_ins.items():
        xll = shutil.copyfile(add_in, DIST / f"esgkit{bits}.xll")
        if options.sign:
            native.sign(options.sign, xll)
        libraries[f"windows-{bits}.dll"] = shutil.copyfile(xll, xll.with_suffix(".dll"))
        manual.write_tips(xll, catalogue)
    if add_ins:
        vba.write(DIST, catalogue)
        script = (ROOT / "excel" / "install.cmd").read_text(encoding="ascii")
        (DIST / "install.cmd").write_text(script, encoding="ascii", newline="\r\n")
    (DIST / "esgkit-help.html").write_text(manual.html_file(catalogue, version), encoding="utf-8", newline="\n")
    if options.libraries:
        libraries |= {path.name: path for path in options.libraries.iterdir()}
    calc.write_extension(DIST / "esgkit.oxt", catalogue, version, libraries)
    library.set_sheet(1900)
    for name, write in (("examples", write_workbook), ("valuation", write_valuation), ("self-check", write_self_check)):
        write(DIST / f"esgkit-{name}.xlsx", library)
        calc.convert_workbook(DIST / f"esgkit-{name}.xlsx", DIST / f"esgkit-{name}-calc.xlsx")
    for licence in ROOT.glob("LICENSE-*"):
        shutil.copy(licence, DIST)

    sums = "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in sorted(DIST.iterdir()))
    (DIST / "SHA256SUMS").write_text(sums, encoding="ascii", newline="\n")
    print(f"{DIST}:\n{sums}", end="")


def main() -> None:
    try:
        build(parse_arguments())
    except (native.MissingToolError, subprocess.CalledProcessError) as error:
        sys.exit(f"excel/package: {error}")
