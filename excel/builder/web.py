"""The web add-in, as static files."""

import html
import json
import re
import shutil
import struct
import subprocess
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from calc.esgkit_cells import NOTES, WHY, sheet_name
from esgkit._binding import Argument, EsgError, Function, Library

from . import ROOT, native, wasm
from .fingerprints import FINGERPRINTS

SOURCES = ROOT / "excel" / "web"
LOCAL_SITE = "https://localhost:3000/"
OFFICE = "https://appsforoffice.microsoft.com"


class Template(NamedTuple):
    """A workbook that the pane offers. `file` is its name without an extension."""

    file: str
    title: str
    help: str


class Command(NamedTuple):
    """A button of the ribbon. src/addin.ts gives it its `action`."""

    action: str
    label: str
    tip: str


COMMANDS = [
    Command("functions", "Functions", "Find a function, fill it in, preview it and insert it."),
    Command("fan", "Fan chart", "Insert the percentiles of a model's future, with their chart."),
    Command("templates", "Templates", "Insert the sheets of a whole valuation."),
    Command("downloads", "Downloads", "Save scenario files or a report."),
]
ICON = "<Icon>" + "".join(f'<bt:Image size="{size}" resid="Icon{size}"/>' for size in (16, 32, 80)) + "</Icon>"
ESG_ERROR_UNSUPPORTED = 6


def status_of(library: Library, function: str, *arguments: str) -> int:
    try:
        library.call(function, *arguments)
    except EsgError as error:
        return error.status
    return 0


class Choices:
    """What to offer for each argument."""

    def __init__(self, library: Library) -> None:
        def names(function: str) -> list[str]:
            return [str(row[0]) for row in library.call(function).rows[1:]]

        models = [(str(row[0]), str(row[2]).startswith("a preset")) for row in library.call("models").rows[1:]]
        samples = [(name, library.call("read", name).rows[0][:2] == ["name", "value"]) for name in names("samples")]
        self.functions, self.tables = names("functions"), [name for name, is_model in samples if not is_model]
        self.models = [name for name, is_whole in models + samples if is_whole]
        families = [name for name, is_preset in models if not is_preset]
        self.families = [name for name in families if status_of(library, "fit", "{1}", name) != ESG_ERROR_UNSUPPORTED]

    def of(self, function: Function, argument: Argument) -> list[str]:
        if (argument.name, argument.kind) == ("model", "text"):
            named = [name for name in self.families if name in re.findall(r"[\w-]+", argument.help)]
            return named if len(named) > 1 else self.families
        if argument.name == "function":
            return self.functions
        by_kind = {"model": self.models, "data": self.tables}
        return self.tables if function.name == "read" else by_kind.get(argument.kind, [])


def metadata(catalogue: list[Function], choices: Choices, site: str) -> dict[str, Any]:
    """functions.json. Excel offers a list only for an argument that takes nothing but text."""
    enums: dict[str, list[str]] = {}

    def parameter(function: Function, argument: Argument) -> dict[str, Any]:
        described = argument.help + (f" Default {argument.default}." if argument.default else "")
        common = {"name": argument.name, "description": described, "optional": not argument.required}
        if argument.kind == "text" and function.name != "read" and (listed := choices.of(function, argument)):
            name = next((name for name, known in enums.items() if known == listed), f"CHOICES{len(enums) + 1}")
            enums[name] = listed
            return common | {"type": "string", "dimensionality": "scalar", "customEnumId": name}
        return common | {"type": "any", "dimensionality": "matrix"}

    def entry(function: Function) -> dict[str, Any]:
        name = sheet_name(function.name)
        return {
            "id": name,
            "name": name,
            "description": function.help,
            "helpUrl": f"{site}esgkit-help.html#{name}",
            "parameters": [parameter(function, argument) for argument in function.arguments],
            "result": {"type": "any", "dimensionality": "matrix"},
            "options": {"cancelable": True, "requiresAddress": True, "requiresParameterAddresses": True},
        }

    functions = [entry(function) for function in [*catalogue, WHY, NOTES]]
    listed = [
        {"id": name, "type": "string", "values": [{"name": re.sub(r"\W", "_", it), "stringValue": it} for it in values]}
        for name, values in enums.items()
    ]
    return {"allowErrorForDataTypeAny": True, "functions": functions, "enums": listed}


def catalogue_module(library: Library, choices: Choices, templates: list[Template]) -> str:
    """What src/catalogue.d.ts declares."""

    def described(function: Function) -> dict[str, Any]:
        arguments = [it._asdict() | {"choices": choices.of(function, it)} for it in function.arguments]
        return function._asdict() | {"arguments": arguments, "options": [it._asdict() for it in function.options]}

    ranked = sorted((float(row[3]), row[0]) for row in library.call("functions").rows[1:] if row[3])
    exports = {
        "functions": [described(function) for function in library.catalogue()],
        "first": [name for _, name in ranked],
        "fingerprints": [{"arguments": arguments, "sum": total} for arguments, total in FINGERPRINTS.values()],
        "templates": [template._asdict() for template in templates],
    }
    return "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in exports.items())


def manifest(version: str, site: str) -> str:
    def control(action: str) -> str:
        tip = f'<Supertip><Title resid="{action}"/><Description resid="{action}.tip"/></Supertip>'
        run = f'<Action xsi:type="ExecuteFunction"><FunctionName>{action}</FunctionName></Action>'
        return f'<Control xsi:type="Button" id="esgkit.{action}"><Label resid="{action}"/>{tip}{ICON}{run}</Control>'

    return (
        (SOURCES / "static" / "manifest.xml")
        .read_text("utf-8")
        .format(
            # Office refuses a version below 1.
            version=f"1.{version}",
            site=html.escape(site),
            icon=ICON,
            controls="\n".join(control(it.action) for it in COMMANDS),
            labels="\n".join(f'<bt:String id="{it.action}" DefaultValue="{it.label}"/>' for it in COMMANDS),
            tips="\n".join(
                f'<bt:String id="{it.action}.tip" DefaultValue="{html.escape(it.tip)}"/>' for it in COMMANDS
            ),
        )
    )


def icon(size: int) -> bytes:
    """A fan that opens to the right, as a PNG."""

    def pixel(x: int, y: int) -> bytes:
        reach = abs(2 * y + 1 - size) / size / ((x + 0.5) / size) ** 0.5
        return bytes.fromhex(next((shade for most, shade in shades if reach < most), "00000000"))

    def chunk(kind: bytes, contents: bytes) -> bytes:
        return struct.pack(">I", len(contents)) + kind + contents + struct.pack(">I", zlib.crc32(kind + contents))

    shades = [(0.2, "1f3864ff"), (0.55, "2e75b6ff"), (0.95, "9dc3e6ff")]
    rows = b"".join(b"\0" + b"".join(pixel(x, y) for x in range(size)) for y in range(size))
    head = struct.pack(">IIBBBBB", size, size, 8, 6, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def compile_scripts(folder: Path) -> None:
    if not (npm := shutil.which("npm")):
        raise native.MissingToolError("Node.js and npm are needed, to compile the web add-in's TypeScript")
    if not (SOURCES / "node_modules").exists():
        subprocess.run([npm, "ci", "--silent"], cwd=SOURCES, check=True)
    subprocess.run([npm, "exec", "--no", "--", "tsc", "--outDir", folder], cwd=SOURCES, check=True)


def write(folder: Path, library: Library, site: str, templates: list[Template]) -> None:
    compile_scripts(folder)
    choices, page = Choices(library), (SOURCES / "static" / "page.html").read_text("utf-8")
    own = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' blob:; form-action 'none'"
    office = f'<script src="{OFFICE}/lib/1/hosted/office.js"></script>\n'
    texts = {
        "index.html": page.format(policy=own, scripts='<script type="module" src="page.js"></script>'),
        "excel.html": page.format(
            policy=f"connect-src 'self' {OFFICE}; form-action 'none'",
            scripts=office + '<script type="module" src="addin.js"></script>',
        ),
        "manifest.xml": manifest(str(library.call("version").rows[1][1]), site),
        "functions.json": json.dumps(metadata(library.catalogue(), choices, site)),
        "catalogue.js": catalogue_module(library, choices, templates),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    shutil.copy(SOURCES / "static" / "pane.css", folder)
    for size in (16, 32, 64, 80):
        (folder / f"icon-{size}.png").write_bytes(icon(size))
    for build in wasm.FEATURES:
        shutil.copyfile(wasm.module(build), folder / f"esgkit-{build}.wasm")
