"""Builds the add-ins, the VBA module, the LibreOffice extension and the workbooks into dist/excel."""

import argparse
import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from calc.esgkit_cells import system_name
from esgkit._binding import Library

from . import ROOT, calc, fingerprints, native, vba, web

DIST = ROOT / "dist" / "excel"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="excel/package", description=__doc__)
    parser.add_argument("--install", action="store_true", help="install missing Debian packages instead of naming them")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--calc-only", action="store_true", help="build only the extension and the workbooks")
    only.add_argument("--web-only", action="store_true", help="build only the web add-in and the workbooks")
    only.add_argument("--no-web", action="store_true", help="leave out the web add-in, which needs Node.js")
    parser.add_argument(
        "--site", metavar="URL", help="where dist/excel/web will be published, for its manifest and help"
    )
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


def write_templates(library: Library, site: str | None) -> None:
    """Writes the workbooks, and for a `site` the web add-in, which carries them."""
    from workbook import write_workbook
    from workbook.south_africa import write_south_africa
    from workbook.valuation import write_valuation

    from . import web_sheets

    templates = [
        (
            web.Template(
                "esgkit-valuation", "Valuation", "From pasted quotes and policies to a tested economy and a reserve."
            ),
            write_valuation,
        ),
        (
            web.Template("esgkit-south-africa", "South Africa", "A rand curve, long-term volatility, and the cascade."),
            write_south_africa,
        ),
        (
            web.Template(
                "esgkit-examples", "Examples", "One sheet for each method, and a formula to copy for every function."
            ),
            write_workbook,
        ),
    ]
    books = {template.file: write(DIST / f"{template.file}.xlsx", library) for template, write in templates}
    if site is None:
        return
    folder = DIST / "web"
    web.write(folder, library, site, [template for template, _ in templates])
    for name, pages in books.items():
        (folder / f"{name}.json").write_text(json.dumps(web_sheets.template(pages)), encoding="ascii")
    for path in [*(DIST / f"{name}.xlsx" for name in books), DIST / "esgkit-help.html", *ROOT.glob("LICENSE-*")]:
        shutil.copy(path, folder)


def build(options: argparse.Namespace) -> None:
    if not all(map(importlib.util.find_spec, ("xlsxwriter", "markdown_it"))):
        command = f"{sys.executable} -m pip install xlsxwriter markdown-it-py"
        raise native.MissingToolError(f"XlsxWriter and markdown-it-py are needed. Run: {command}")
    from workbook.self_check import write_self_check

    from . import manual

    site = options.site.rstrip("/") + "/" if options.site else ""
    os.environ |= {"ESGKIT_SITE": site} if site else {}
    widths = [] if options.calc_only or options.web_only else list(native.PROCESSORS)
    own_library = native.library()
    add_ins = {bits: native.add_in(bits, options.install, options.debian_rust, options.quick) for bits in widths}
    library = Library(own_library)
    fingerprints.check(library)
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
    write_self_check(DIST / "esgkit-self-check.xlsx", library)
    write_templates(library, None if options.calc_only or options.no_web else site or web.LOCAL_SITE)
    for workbook in list(DIST.glob("*.xlsx")):
        calc.convert_workbook(workbook, workbook.with_stem(f"{workbook.stem}-calc"))
    for licence in ROOT.glob("LICENSE-*"):
        shutil.copy(licence, DIST)

    files = sorted(path for path in DIST.iterdir() if path.is_file())
    sums = "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in files)
    (DIST / "SHA256SUMS").write_text(sums, encoding="ascii", newline="\n")
    print(f"{DIST}:\n{sums}", end="")


def main() -> None:
    try:
        build(parse_arguments())
    except (native.MissingToolError, subprocess.CalledProcessError) as error:
        sys.exit(f"excel/package: {error}")
