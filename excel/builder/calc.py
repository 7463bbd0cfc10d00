"""The LibreOffice extension, and the copy of a workbook that calls it."""

import re
import zipfile
from pathlib import Path

from calc.esgkit_cells import INTERFACE, NOTES, SERVICE, WHY, method_name, needs_document
from esgkit._binding import Function

from . import ROOT, unoidl

SOURCES = ROOT / "excel" / "calc"
CELL = "cell", "com.sun.star.table.XCellRange"
DOCUMENT = "calling_document", "com.sun.star.beans.XPropertySet"


def write_extension(path: Path, catalogue: list[Function], version: str, libraries: dict[str, Path]) -> None:
    """`libraries` has the library for each system, under that system's `system_name()`."""
    methods = {
        method_name(f.name): [DOCUMENT] * needs_document(f) + [(argument.name, "any") for argument in f.arguments]
        for f in catalogue
    }
    methods[method_name(WHY.name)] = [CELL]
    methods[method_name(NOTES.name)] = [CELL, ("warnings_only", "any")]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as extension:
        extension.writestr("esgkit.rdb", unoidl.type_library(INTERFACE, methods))
        description = (SOURCES / "description.xml").read_text(encoding="utf-8")
        extension.writestr("description.xml", description.replace("{version}", version))
        extension.write(SOURCES / "manifest.xml", "META-INF/manifest.xml")
        extension.write(SOURCES / "component.py", "component.py")
        for module in SOURCES.glob("esgkit_*.py"):
            extension.write(module, f"pythonpath/{module.name}")
        extension.write(ROOT / "python" / "esgkit" / "_binding.py", "pythonpath/esgkit_binding.py")
        for licence in ROOT.glob("LICENSE-*"):
            extension.write(licence, licence.name)
        for system, library in libraries.items():
            extension.write(library, f"lib/{system}")


def convert_workbook(source: Path, destination: Path) -> None:
    """Calc does not resolve the names that Excel stores for an XLL's functions, so this gives it the extension's."""

    def for_calc(match: re.Match[bytes]) -> bytes:
        return f"{SERVICE}.{method_name(match[1].decode().lower())}(".encode()

    with zipfile.ZipFile(source) as original, zipfile.ZipFile(destination, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in original.namelist():
            part = original.read(name)
            is_sheet = name.startswith("xl/worksheets/")
            copy.writestr(name, re.sub(rb"_xll\.ESG\.(\w+)\(", for_calc, part) if is_sheet else part)
